"""A user's program on the generated client. It calls every route, and prints what it saw as JSON."""

import io
import json
import sys

from gridcommit_client import AuthenticatedClient, models as m
from gridcommit_client.api.batches import (
    cancel_batch, delete_batch, delete_batches, get_batch, get_batch_csv, get_batch_report, get_batch_status,
    get_batch_table, list_batches, resend_batch_webhook, submit_batch,
)
from gridcommit_client.api.jobs import (
    cancel_job, delete_job, delete_jobs, get_job, list_jobs, resend_webhook, stream_job_events, submit_check,
    submit_explanation, submit_job, submit_simulation, submit_variant,
)
from gridcommit_client.api.operations import get_health, get_metrics, get_readiness
from gridcommit_client.api.results import (
    get_job_report, get_job_result, get_job_result_csv, get_job_result_xlsx, get_job_scenario,
)
from gridcommit_client.api.scenarios import convert_scenario, validate_scenario
from gridcommit_client.types import File

url, key, hook_url, fleet_path = sys.argv[1:]
client = AuthenticatedClient(url, token=key, raise_on_unexpected_status=True)
called = set()


def call(route, kind, *args, **named):
    """The route's parsed reply, which must be of this kind."""
    reply = route.sync_detailed(*args, client=client, **named)
    assert reply.status_code < 300 and isinstance(reply.parsed, kind), (route.__name__, reply.content[:500])
    called.add(route.__name__.split(".")[-1])
    return reply.parsed


with open(fleet_path, "rb") as file:
    fleet = call(convert_scenario, m.Conversion, body=File(payload=io.BytesIO(file.read()))).scenario
call(validate_scenario, m.Validation, body=m.JobRequest(scenario=fleet))
solved = call(submit_job, m.Job, body=m.JobRequest(scenario=fleet, options=m.SolveOptions(gap=0.01)), wait=90)
schedule = m.GivenSchedule.from_dict(solved.result.to_dict())
verdict = call(submit_check, m.Job, body=m.CheckRequest(scenario=fleet, schedule=schedule), wait=60).result.check

scenario = m.Scenario(demand_mw=[120, 260], units=[m.Unit(id="gas", max_mw=300, marginal_cost=45)])
changes = m.ScenarioChanges(units=[m.UnitChanges(id="gas", marginal_cost=50)])
webhook = m.Webhook(url=hook_url)
job = call(submit_job, m.Job, body=m.JobRequest(scenario=scenario, webhook=webhook), idempotency_key="first")
job = call(get_job, m.Job, job.id, wait=60)
variant = call(submit_variant, m.Job, job.id, body=m.VariantRequest(changes=changes), wait=60)
call(submit_explanation, m.Job, job.id, body=m.ExplanationRequest(unit="gas", period_index=1), wait=60)
stages = [m.Stage(id="ahead", step_minutes=120), m.Stage(id="now", step_minutes=60)]
simulated = call(submit_simulation, m.Job, body=m.SimulationRequest(scenario=scenario, stages=stages), wait=60).result
assert [stage.total_cost for stage in simulated.stages] == [job.result.totals.groups[0].cost] * 2
workbook = call(get_job_result_xlsx, File, job.id)
call(list_jobs, m.JobPage, label=["study"], limit=5)
for route, kind in [
    (stream_job_events, str), (get_job_scenario, m.Scenario), (get_job_result, m.Result), (get_job_result_csv, str),
    (get_job_report, str), (cancel_job, m.Job), (resend_webhook, m.JobSummary), (delete_job, type(None)),
]:
    call(route, kind, job.id)
call(delete_jobs, m.Deletion, status=m.DeleteJobsStatus.COMPLETED)

body = m.BatchRequest(scenario=scenario, cases=[m.CaseRequest(id="dear", changes=changes)], webhook=webhook)
batch = call(submit_batch, m.Batch, body=body, wait=60)
assert "dear" in call(get_batch_table, str, batch.id, table=m.GetBatchTableTable.UNITS)
call(list_batches, m.BatchPage)
for route, kind in [
    (get_batch, m.Batch), (get_batch_status, m.BatchHead), (get_batch_csv, str), (get_batch_report, str),
    (cancel_batch, m.Batch), (resend_batch_webhook, m.BatchHead), (delete_batch, type(None)),
]:
    call(route, kind, batch.id)
call(delete_batches, m.Deletion, status=m.DeleteBatchesStatus.COMPLETED)
for route, kind in [(get_health, m.Health), (get_readiness, m.Health), (get_metrics, str)]:
    call(route, kind)

print(json.dumps({
    "called": sorted(called),
    "fleet": [solved.summary.outcome, len(solved.result.units), verdict.valid],
    "fleetCost": solved.summary.total_cost,
    "costs": [job.result.total_cost, variant.result.total_cost, batch.cases[0].total_cost],
    "workbook": workbook.payload.read(2).decode(),
    "goneCode": get_job.sync(job.id, client=client).code,
}))
