import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, test } from "vitest";
import { apiAt, useSandbox } from "./support/api.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("suite");
let api: ReturnType<typeof apiAt>;
beforeAll(async () => {
  api = apiAt((await sandbox.stack("embedded")).url);
});

const postBytes = (path, bytes, headers = {}) =>
  fetch(api.url + path, { method: "POST", body: bytes, headers: { "content-type": "application/json", ...headers } });
const bodyText = JSON.stringify({ scenario: smallScenario() });

test.each(["/v1/jobs", "/v1/scenarios/validate"])("%s lists every fault with its pointer", async (path) => {
  const units = [
    { id: "a", minMw: 9, maxMw: 5 },
    { id: "a", maxMw: [1, 2, 3], marginalcost: 1 },
  ];
  const { body } = await api
    .post(path)
    .send({ scenario: { demandMw: [1, 2], units }, options: { gap: -1, timeLimitSeconds: 1e5 }, lables: {} })
    .expect(422)
    .expect("content-type", /application\/problem\+json/);

  expect(body).toMatchObject({ status: 422, code: "invalidBody" });
  expect(Object.fromEntries(body.errors.map(({ pointer, message }) => [pointer, message]))).toEqual({
    "/options/gap": expect.stringContaining("at least 0"),
    "/options/timeLimitSeconds": expect.stringContaining("MAX_TIME_LIMIT_SECONDS"),
    "/lables": expect.stringContaining("labels"),
    "/scenario/units/0/minMw": expect.stringContaining("above maxMw"),
    "/scenario/units/1/id": expect.stringContaining("already in use"),
    "/scenario/units/1/maxMw": expect.stringContaining("2 periods"),
    "/scenario/units/1/marginalcost": expect.stringContaining("marginalCost"),
  });
});

test.each([
  ["", 400, "empty"],
  ['{"scenario": {,}}', 400, "Line 1"],
  [`${bodyText}}`, 400, "after its end"],
  ['{"scenario": {}, "scenario": {}}', 400, "twice"],
  ["[".repeat(100_000), 400, "MAX_JSON_DEPTH"],
  ["null", 422, "Must be an object"],
  ["{}", 422, "/scenario: Required"],
  [JSON.stringify(smallScenario()), 422, '{"scenario": {...}}'],
  ['{"time_periods": 1, "thermal_generators": {}}', 422, "pglib-uc file. POST it to /v1/scenarios/convert"],
  [`{"labels": {"__proto__": 1}, ${bodyText.slice(1)}`, 422, "/labels/__proto__"],
  [`{"options": null, ${bodyText.slice(1)}`, 422, "/options"],
  [`{"options": {"window": 3}, ${bodyText.slice(1)}`, 422, "/options/window"],
  [`{"webhook": {"url": "file:///x"}, ${bodyText.slice(1)}`, 422, "http or https"],
  [`{"webhook": "x", ${bodyText.slice(1)}`, 422, "/webhook"],
  [bodyText.replace("250", "1e999"), 422, "/scenario/demandMw/1"],
  [gzipSync(bodyText).subarray(0, 30), 400, "gzip"],
])("bad body %# is refused with its cause", async (bytes, status, cause) => {
  const response = await postBytes("/v1/jobs", bytes);
  expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(cause) });
  expect(response.status).toBe(status);
});

test.each([
  ["a BOM", `\uFEFF${bodyText}`, {}],
  ["gzip", gzipSync(`\uFEFF${bodyText}`), { "content-encoding": "gzip" }],
  ["curl's default content type", bodyText, { "content-type": "application/x-www-form-urlencoded" }],
  ["32 MB", bodyText + " ".repeat(32 * 2 ** 20), {}],
])("a job's body may have %s", async (_, bytes, headers) => {
  const job = await (await postBytes("/v1/jobs?wait=60", bytes, headers)).json();
  expect(job.result.totalCost).toBe(smallCost());
});

test("bad parameters, routes and encodings get problem replies", async () => {
  for (const [path, status, cause] of [
    ["/v1/jobs?limit=0", 400, "limit: Must be at least 1"],
    ["/v1/jobs?stauts=queued", 400, "status"],
    ["/v1/jobs?cursor=x", 400, "nextCursor"],
    ["/v1/jobs/x?wait=soon", 400, "wait: Must be a number"],
    ["/v1/jobs/..%2F..%2Fprobe", 404, "no such job"],
    ["/v1/jobs/%zz", 400, "not a valid url"],
    ["/v1/job", 404, "/docs"],
    ["/docs/static/none.js", 404, "/docs"],
    ["/v1/checks?wait=1", 405, "takes POST, but not GET"],
    [`/v1/jobs?label=${"x".repeat(20_000)}`, 431, "16384 bytes"],
  ]) {
    const { body } = await api
      .get(path)
      .expect(status)
      .expect("content-type", /problem\+json/);
    expect(body.detail).toContain(cause);
  }
  await api.post("/v1/jobs/x").send({}).expect(405).expect("allow", "GET, HEAD, DELETE");
  expect((await postBytes("/v1/jobs", bodyText, { "content-encoding": "br" })).status).toBe(415);
  const upload = await api.post("/v1/scenarios/convert").attach("file", Buffer.from(bodyText), "a.json").expect(415);
  expect(upload.body.detail).toContain("--data-binary");
  await api.post("/v1/jobs").set("sec-fetch-site", "cross-site").send(bodyText).expect(403);
});

test("a window too long for one solve is refused with a pointer to options.window", async () => {
  const scenario = { ...smallScenario(), demandMw: Array(8760).fill(100) };
  const { body } = await api
    .post("/v1/jobs")
    .send({ scenario, options: { window: { periods: 8760 } } })
    .expect(422);
  expect(body.errors).toEqual([{ pointer: "/scenario", message: expect.stringContaining("options.window") }]);
  const options = { window: { periods: 24 } };
  await api.post("/v1/scenarios/validate").send({ scenario, options }).expect(200, { warnings: [] });
});

test("a complete schedule of a year is checked, and one that needs a solve is refused", async () => {
  const mw = Array(8760).fill(100);
  const scenario = { demandMw: mw, units: [{ id: "gas", maxMw: 300, marginalCost: 45 }] };
  const check = (unit) =>
    api.post("/v1/checks?wait=60").send({ scenario, schedule: { units: [{ id: "gas", ...unit }] } });
  expect((await check({ mw }).expect(202)).body.result).toMatchObject({
    totalCost: 8760 * 4500,
    check: { valid: true },
  });
  const { body } = await check({ on: mw.map(() => 1) }).expect(422);
  expect(body.errors).toEqual([{ pointer: "/schedule", message: expect.stringContaining("2016 of one solve") }]);
});

test("convert detects the format, takes a given one, and names the cause of a refusal", async () => {
  const converted = await (await postBytes("/v1/scenarios/convert", gzipSync(JSON.stringify(smallScenario())))).json();
  expect(converted).toEqual({ scenario: smallScenario(), warnings: [], format: "native" });
  const again = await api.post("/v1/scenarios/convert").send({ ...converted, options: { gap: 0.1 } });
  expect(again.body.warnings).toEqual([expect.stringContaining("options are no part of a scenario")]);
  expect((await postBytes("/v1/scenarios/convert?format=pglib-uc", bodyText)).status).toBe(422);
  expect((await postBytes("/v1/scenarios/convert?format=xls", bodyText)).status).toBe(400);
  expect((await (await postBytes("/v1/scenarios/convert", "hello")).json()).errors[0].message).toContain("format");
});

test("the served document is the committed one, and each of its examples runs as it stands", async () => {
  const { body: document } = await api.get("/openapi.json").expect(200);
  expect(document).toEqual(JSON.parse(readFileSync(new URL("../../openapi/openapi.json", import.meta.url), "utf8")));
  await api.get("/docs").expect(200).expect("content-type", /html/);
  const examples = (path, type = "application/json") =>
    Object.values(document.paths[path].post.requestBody.content[type].examples).map(({ value }) => value);

  const jobs = await Promise.all(examples("/v1/jobs").map(api.solve));
  expect(jobs.map(({ result }) => result.outcome)).toEqual(["optimal", "optimal", "infeasible"]);
  for (const variant of examples("/v1/jobs/{id}/variants")) {
    const { body } = await api.post(`/v1/jobs/${jobs[0].id}/variants?wait=60`).send(variant).expect(202);
    expect(body.result.comparison.costChange).toBeGreaterThan(0);
  }
  for (const batch of examples("/v1/batches")) {
    const { body } = await api.post("/v1/batches?wait=60").send(batch).expect(202);
    expect(body.summary.casesWithSchedule).toBe(batch.cases.length);
  }
  for (const file of examples("/v1/scenarios/convert", "application/octet-stream")) {
    const { body } = await api.post("/v1/scenarios/convert").type("text/plain").send(file).expect(200);
    expect((await api.solve({ scenario: body.scenario })).result.outcome).toBe("optimal");
  }
});
