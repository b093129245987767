// A user's program, compiled against the generated client. It calls every route.
import { client } from "./generated/gridcommit/client.gen.js";
import * as api from "./generated/gridcommit/index.js";

const scenario: api.Scenario = {
  demandMw: [120, 260],
  units: [{ id: "gas", maxMw: 300, marginalCost: 45 }],
  storage: [{ id: "battery", capacityMwh: 10, maxChargeMw: 5, maxDischargeMw: 5, chargeEfficiency: 0.9 }],
  markets: [{ id: "spot", price: 90, maxBuyMw: 10, maxSellMw: 0 }],
};
const changes: api.ScenarioChanges = {
  units: [{ id: "gas", marginalCost: 50 }],
  storage: [{ id: "battery", remove: true }],
  markets: null,
};
const query = { wait: 60 };
const strictly = { throwOnError: true } as const;

export async function useService(baseUrl: string, key: string, endless: api.JobRequest, hookUrl: string) {
  client.setConfig({ baseUrl, auth: key });
  const answered = new Set<string>();
  client.interceptors.response.use((response, request, { url }) => {
    if (response.ok) answered.add(`${request.method} ${url}`);
    return response;
  });
  const seen = { ...(await useJobs(endless, hookUrl)), ...(await useBatches(hookUrl)), ...(await useTheRest()) };
  // An event stream passes no interceptor.
  if (seen.lastEvent) answered.add("GET /v1/jobs/{id}/events");
  return { answered: [...answered].sort(), seen };
}

async function useJobs(endless: api.JobRequest, hookUrl: string) {
  const body = { scenario, labels: { study: "client" }, webhook: { url: hookUrl } };
  const submitted = await api.submitJob({ ...strictly, headers: { "idempotency-key": "first" }, body });
  const path = { id: submitted.data.id };
  const onJob = { ...strictly, path };
  const { data: job } = await api.getJob({ ...onJob, query });
  const outputMw: number[] | undefined = job.result?.units[0].mw;
  const listed = await api.listJobs({ ...strictly, query: { label: ["study=client"], limit: 5 } });
  let lastEvent: unknown;
  for await (const event of (await api.streamJobEvents({ path })).stream) lastEvent = event;
  await api.resendWebhook(onJob);

  const variant = await api.submitVariant({ ...onJob, query, body: { changes } });
  const explained = await api.submitExplanation({ ...onJob, query, body: { unit: "gas", periodIndex: 1 } });
  const schedule: api.GivenSchedule = {
    units: [{ id: "gas", on: [1, 1] }],
    storage: [{ id: "battery", chargeMw: [0, null] }],
    markets: [{ id: "spot", buyMw: [10, 0] }],
  };
  const check = (schedule: api.GivenSchedule) => api.submitCheck({ ...strictly, query, body: { scenario, schedule } });
  const checks = [await check(schedule), await check((await api.getJobResult(onJob)).data)];
  const downloads = {
    scenario: (await api.getJobScenario(onJob)).data.demandMw,
    csv: (await api.getJobResultCsv(onJob)).data.includes("gas"),
    workbook: await (await api.getJobResultXlsx(onJob)).data.slice(0, 2).text(),
    report: (await api.getJobReport(onJob)).data.includes("<html"),
  };

  const longPath = { id: (await api.submitJob({ ...strictly, body: endless })).data.id };
  await api.cancelJob({ ...strictly, path: longPath });
  const cancelled = await api.getJob({ ...strictly, path: longPath, query });
  // @ts-expect-error A unit needs its maxMw.
  const refused = await api.submitJob({ body: { scenario: { demandMw: [1], units: [{ id: "a" }] } } });
  // @ts-expect-error Changes have the fields of a scenario.
  await api.submitVariant({ path, body: { changes: { units: [{ id: "gas", maxMW: 1 }] } } });
  await api.deleteJob(onJob);
  return {
    outputMw,
    isListed: listed.data.items.some(({ id }) => id === path.id),
    lastEvent,
    variantCost: variant.data.summary?.totalCost,
    isExplained: explained.data.result?.explanation !== undefined,
    checks: checks.map(({ data }) => [data.result?.check?.valid, data.result?.totalCost]),
    downloads,
    cancelledStatus: cancelled.data.status,
    faultPointers: refused.error?.errors?.map(({ pointer }) => pointer),
    goneCode: (await api.getJobResult({ path })).error?.code,
    deletedJobs: (await api.deleteJobs({ ...strictly, query: { status: "cancelled" } })).data.deleted,
  };
}

async function useBatches(hookUrl: string) {
  const body = { scenario, cases: [{ id: "dear", changes }], webhook: { url: hookUrl } };
  const onBatch = { ...strictly, path: { id: (await api.submitBatch({ ...strictly, body })).data.id } };
  const { data: batch } = await api.getBatch({ ...onBatch, query });
  for (const call of [
    api.getBatchStatus,
    api.getBatchCsv,
    api.getBatchReport,
    api.cancelBatch,
    api.resendBatchWebhook,
  ]) {
    await call(onBatch);
  }
  await api.getBatchTable({ ...onBatch, query: { table: "units" } });
  const batchCount = (await api.listBatches(strictly)).data.items.length;
  await api.deleteBatch(onBatch);
  await api.deleteBatches({ ...strictly, query: { status: "completed" } });
  return { caseCost: batch.cases[0].totalCost, batchCount };
}

async function useTheRest() {
  for (const call of [api.getHealth, api.getReadiness, api.getMetrics]) await call(strictly);
  await api.submitSimulation({ ...strictly, query, body: { scenario, stages: [{ id: "now", stepMinutes: 60 }] } });
  await api.validateScenario({ ...strictly, body: { scenario } });
  const packed = new Blob([JSON.stringify(scenario)]).stream().pipeThrough(new CompressionStream("gzip"));
  const { data } = await api.convertScenario({ ...strictly, body: await new Response(packed).blob() });
  return { convertedUnit: data.scenario.units[0].id };
}
