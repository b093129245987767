import { beforeAll, expect, test } from "vitest";
import { apiAt, onEachBackend, useSandbox } from "./support/api.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  let api: ReturnType<typeof apiAt>;
  const ended = async (path, body) => (await api.post(`${path}?wait=100`).send(body).expect(202)).body;
  const pointers = async (path, body) =>
    (await api.post(path).send(body).expect(422)).body.errors.map(({ pointer }) => pointer);
  const halfHours = (fields = {}) => ({
    ...smallScenario(),
    periodMinutes: 30,
    demandMw: [90, 110, 190, 260],
    ...fields,
  });
  beforeAll(async () => {
    api = apiAt((await sandbox.splitStack(backend)).url);
  });

  test("a check is a job whose result has the cost and the violations, and whose report shows them", async () => {
    const units = [
      { id: "cheap", mw: [100, 250] },
      { id: "dear", on: [0, 0] },
    ];
    const { id, result } = await ended("/v1/checks", { scenario: smallScenario(), schedule: { units } });
    const violation = { rule: "maxMw", ids: ["cheap"], periodIndex: 1, value: 250, limit: 200 };
    expect(result).toMatchObject({
      outcome: "infeasible",
      totalCost: 7000,
      check: { valid: false, violations: [violation] },
    });
    expect((await api.get(`/v1/jobs/${id}/report.html`).expect(200)).text).toContain("250 MW, above 200 MW");

    const solved = await api.solve();
    const again = await ended("/v1/checks", { scenario: smallScenario(), schedule: solved.result });
    expect(again.result).toMatchObject({ outcome: "feasible", totalCost: smallCost(), check: { valid: true } });
    const bad = {
      scenario: smallScenario(),
      schedule: { units: [{ id: "cheap", mw: [1] }] },
      options: { window: { periods: 1 } },
    };
    expect(await pointers("/v1/checks", bad)).toEqual(["/options/window", "/schedule/units/0/mw", "/schedule/units"]);
    expect(await pointers("/v1/checks", { scenario: smallScenario() })).toEqual(["/schedule"]);
  });

  test("an explanation is the variant with the status reversed", async () => {
    const base = await api.solve();
    const path = `/v1/jobs/${base.id}/explanations`;
    const job = await ended(path, { unit: "dear", periodIndex: 0 });
    expect(job).toMatchObject({ baseJobId: base.id, result: { comparison: { costChangeBounds: [300, 300] } } });
    expect(job.result.explanation).toMatchObject({ unit: "dear", periodIndex: 0, on: 0, reason: "cheaper" });
    expect((await api.get(`/v1/jobs/${job.id}/scenario`)).body.units[1].commitment).toEqual([1, null]);
    expect((await ended(path, { unit: "dear", periodIndex: 1 })).result.explanation.reason).toBe("needed");

    expect(await pointers(path, { unit: "deer", periodIndex: 2 })).toEqual(["/unit", "/periodIndex"]);
    expect(await pointers(path, { unit: "dear" })).toEqual(["/periodIndex"]);
    const infeasible = await api.solve({ scenario: smallScenario(900) });
    expect(await pointers(`/v1/jobs/${infeasible.id}/explanations`, { unit: "dear", periodIndex: 0 })).toEqual([""]);
  });

  test("commitmentFrom fixes the commitment, and a repeat outlives the job that it names", async () => {
    const earlier = await api.solve();
    const scenario = halfHours({ units: [...smallScenario().units, { id: "new", maxMw: 5, marginalCost: 99 }] });
    const body = { scenario, commitmentFrom: earlier.id };
    const submit = () => api.post("/v1/jobs?wait=100").set("idempotency-key", "real time").send(body).expect(202);
    const { body: job } = await submit();
    expect(job).toMatchObject({
      commitmentFrom: earlier.id,
      result: { periodMinutes: 30, warnings: [expect.stringContaining('"new"')] },
    });
    expect(job.result.units[1]).toMatchObject({ on: [0, 0, 1, 1], mw: [0, 0, 10, 60] });
    expect((await api.get(`/v1/jobs/${job.id}/scenario`)).body.units[1].commitment).toEqual([0, 0, 1, 1]);

    const uncovered = { scenario: halfHours({ periodMinutes: 60 }), commitmentFrom: earlier.id };
    for (const path of ["/v1/jobs", "/v1/scenarios/validate"])
      expect(await pointers(path, uncovered)).toEqual(["/commitmentFrom"]);
    await api.delete(`/v1/jobs/${earlier.id}`).expect(204);
    expect((await submit()).body.id).toBe(job.id);
    expect(await pointers("/v1/jobs", body)).toEqual(["/commitmentFrom"]);
  });

  test("a job that has not ended can be neither explained nor built on", async () => {
    const { id } = await api.occupy();
    await api.post(`/v1/jobs/${id}/explanations`).send({ unit: "unit0", periodIndex: 0 }).expect(409);
    await api.post("/v1/jobs").send({ scenario: halfHours(), commitmentFrom: id }).expect(409);
    await api.cancel(id);
  });
});
