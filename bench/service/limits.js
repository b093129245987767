// Small requests that stand for much. Each meets a fresh service, while another key asks for health and a validation.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { request } from "undici";
import { workbookOf } from "../../test/formats/workbooks.js";
import { Sandbox } from "../../test/service/support/processes.js";
import { smallScenario } from "../../test/service/support/scenarios.js";

const [HEAVY_KEY, OTHER_KEY] = ["h", "o"].map((letter) => letter.repeat(16));
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const units = (count, fields) => many(count, (index) => ({ id: `u${index}`, maxMw: 999, ...fields }));
const futures = (count) => many(count, (index) => ({ id: `${index}`, probability: 1 / count, changes: {} }));
const packed = (body) => gzipSync(JSON.stringify(body));

/** Each gives a path and a body, and may first make a job through `send`. */
const REQUESTS = {
  "60 million commas": () => ["scenarios/convert", gzipSync(`id,maxMw\n${",".repeat(6e7)}`)],
  "60 million blank lines": () => ["scenarios/convert", gzipSync(`id,maxMw${"\n".repeat(6e7)}`)],
  "200,000 rows to column XFD": () => [
    "scenarios/convert",
    workbookOf({ a: Array(200_000).fill([{ xml: '<c r="XFD1"><v>1</v></c>' }]) }),
  ],
  "1,000 points a curve": () => {
    const costCurve = many(1000, (mw) => ({ mw, cost: mw * mw }));
    return ["jobs", packed({ scenario: { periodCount: 2016, units: units(40, { costCurve }) } })];
  },
  "1,000 points, UnitCommitment.jl": () => {
    const mw = many(1000, (index) => index + 1);
    const unit = { Bus: "b", "Production cost curve (MW)": mw, "Production cost curve ($)": mw.map((x) => x * x) };
    const started = { ...unit, "Initial status (h)": 1, "Initial power (MW)": 1 };
    const Generators = Object.fromEntries(many(40, (index) => [`u${index}`, started]));
    const file = { Parameters: { Version: "0.4", "Time horizon (h)": 2016 }, Buses: { b: { "Load (MW)": 99 } } };
    return ["scenarios/convert", packed({ ...file, Generators })];
  },
  "10,000 cases of 200 futures": () => {
    const cases = many(10_000, (index) => ({ id: `${index}`, changes: {} }));
    return ["batches", packed({ scenario: { demandMw: [1], units: units(200), futures: futures(200) }, cases })];
  },
  "1,100 units, 800 futures": () => [
    "scenarios/validate",
    JSON.stringify({ scenario: { demandMw: [1], units: units(1100), futures: futures(800) } }),
  ],
  "a year's CSV": async (send) => [`jobs/${await yearOf(send)}/result.csv`],
  "a year's workbook": async (send) => [`jobs/${await yearOf(send)}/result.xlsx`],
};

/** The id of a job whose result has 100 units and 8,760 periods. */
async function yearOf(send) {
  const mw = many(8760, (hour) => 100 + (hour % 97) / 8);
  const scenario = { demandMw: mw.map((value) => 100 * value), units: units(100, { marginalCost: 20 }) };
  const schedule = { units: scenario.units.map(({ id }) => ({ id, mw })) };
  const { id } = await (await send("checks", packed({ scenario, schedule }))).body.json();
  await (await send(`jobs/${id}/events`)).body.text();
  return id;
}

export async function measureLimits() {
  const rows = {};
  for (const [name, prepare] of Object.entries(REQUESTS)) {
    const sandbox = new Sandbox();
    const env = { DATA_DIR: sandbox.directory(), API_KEYS: `heavy:${HEAVY_KEY},other:${OTHER_KEY}` };
    try {
      const first = await sandbox.start("serve", env);
      const [path, body] = await prepare(senderFor(first, HEAVY_KEY));
      await first.kill();
      rows[name] = await measure(await sandbox.start("serve", env), path, body);
    } finally {
      await sandbox.close();
    }
  }
  return rows;
}

function senderFor({ url }, key) {
  const headers = { authorization: `Bearer ${key}` };
  return (path, body) => request(`${url}/v1/${path}`, { method: body ? "POST" : "GET", body, headers });
}

async function measure(service, path, body) {
  let isDone = false;
  const slowestMs = async (ask) => {
    let slowest = 0;
    for (; !isDone; await sleep(20)) {
      const startedMs = performance.now();
      await (await ask()).body.dump();
      slowest = Math.max(slowest, performance.now() - startedMs);
    }
    return Math.round(slowest);
  };
  const small = JSON.stringify({ scenario: smallScenario() });
  const health = slowestMs(() => request(`${service.url}/healthz`));
  const other = slowestMs(() => senderFor(service, OTHER_KEY)("scenarios/validate", small));
  const startedMs = performance.now();
  const response = await senderFor(service, HEAVY_KEY)(path, body);
  let bytes = 0;
  for await (const chunk of response.body) bytes += chunk.length;
  const ms = Math.round(performance.now() - startedMs);
  isDone = true;
  const [, peakKb] = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${service.child.pid}/status`, "utf8"));
  const [replyMb, peakMb] = [bytes / 2 ** 20, peakKb / 1024].map(Math.round);
  return { status: response.statusCode, ms, replyMb, peakMb, healthMs: await health, otherKeyMs: await other };
}
