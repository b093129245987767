// node bench/failures.js grids [FILE...] | draws [--day FILE] [--zip RTS_GMLC_ZIP] [--count 1000]
// What failures cost in CPU time, as a ratio to the solve without them.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { applyChanges, readScenario, solve } from "../dist/index.js";
import { topologyOf } from "../dist/network/topology.js";
import { drawnChanges, readyForDraws } from "../dist/scenario/draws.js";
import { call, rounded, withService } from "./service/measure.js";

const shared = (path) => fileURLToPath(new URL(`../../shared/${path}`, import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    day: { type: "string", default: shared("rts-gmlc/day-ahead.json") },
    zip: { type: "string", default: shared("rts-gmlc/year.zip") },
    count: { type: "string", default: "1000" },
  },
});
const FRESH_SOLVES = 20;
const scenarioIn = (path, readOptions) => readScenario(readFileSync(path), readOptions).scenario;
const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** Ten lines spread over the list are each out for four hours, and the 20 largest units may be lost. */
function withFailures(scenario) {
  const { network, units } = scenario;
  const meshed = topologyOf({ ...network, nMinus1: true }).contingencies;
  const { length: periodCount } = network.buses.find(({ demandMw }) => demandMw?.length).demandMw;
  const lines = Array.from({ length: 10 }, (_, k) => ({
    id: network.lines[meshed[Math.floor(((k + 0.5) * meshed.length) / 10)]].id,
    inService: Array.from({ length: periodCount }, (_, t) => Number(t < 3 * k + 2 || t >= 3 * k + 6)),
  }));
  const sizeMw = ({ maxMw }) => Math.max(...[maxMw].flat());
  const largest = units.toSorted((a, b) => sizeMw(b) - sizeMw(a)).slice(0, 20);
  return applyChanges(scenario, { network: { lines, unitContingencies: largest.map(({ id }) => id) } });
}

/** In a process of its own, for the sake of its peak memory. */
async function once(path, variant) {
  const published = scenarioIn(path);
  const scenario = variant === "published" ? published : withFailures(published);
  const startSeconds = cpuSeconds();
  const { outcome, totalCost, solver } = await solve(scenario, { timeLimitSeconds: 3600 });
  const used = { seconds: rounded(cpuSeconds() - startSeconds), mb: Math.round(process.resourceUsage().maxRSS / 1024) };
  console.log(JSON.stringify({ ...used, outcome, totalCost, secondsByPhase: solver.secondsByPhase }));
}

function grids(...given) {
  const usual = ["case1354pegase", "case2383wp"].map((name) => `unitcommitment-jl/benchmarks/matpower/${name}.json.gz`);
  for (const path of given.length > 0 ? given : usual.map(shared)) {
    const [plain, failing] = ["published", "failures"].map((variant) =>
      JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), "once", path, variant])),
    );
    const compared = (name) => `${failing[name]} against ${plain[name]}, ${rounded(failing[name] / plain[name])}×`;
    console.log(`${basename(path)}: ${failing.outcome}; CPU s ${compared("seconds")}; MB ${compared("mb")}`);
  }
}

/** The day takes its outage rates from the folder. A worker's CPU time, all told, is set against fresh solves of the first draws. */
async function draws() {
  const rated = new Map(scenarioIn(values.zip, { horizon: { days: 1 } }).units.map((unit) => [unit.id, unit]));
  const day = scenarioIn(values.day);
  const units = day.units.map((unit) => {
    const { forcedOutageRate, meanRepairHours } = rated.get(unit.id) ?? {};
    return { ...unit, forcedOutageRate, meanRepairHours };
  });
  const { scenario } = readyForDraws({ ...day, units });
  const [count, seed, options] = [Number(values.count), 1, { gap: 0.01 }];
  const caseSeconds = await withService("redis", {}, async ({ url, processes: { worker } }) => {
    const workerSeconds = async () =>
      Number(/^process_cpu_seconds_total (.*)/m.exec((await call(`${worker.url}/metrics`)).text)[1]);
    const startSeconds = await workerSeconds();
    const accepted = await call(`${url}/v1/batches`, JSON.stringify({ scenario, draws: { count, seed }, options }));
    let head;
    do head = JSON.parse((await call(`${url}/v1/batches/${JSON.parse(accepted.text).id}/status?wait=60`)).text);
    while (!head.summary);
    console.log(head.counts, head.summary);
    return ((await workerSeconds()) - startSeconds) / count;
  });
  // The first solves pay for compiling the code.
  let startSeconds;
  for (let draw = -3; draw < FRESH_SOLVES; draw++) {
    if (draw === 0) startSeconds = cpuSeconds();
    await solve(applyChanges(scenario, drawnChanges(scenario, seed, Math.abs(draw))), options);
  }
  const freshSeconds = (cpuSeconds() - startSeconds) / FRESH_SOLVES;
  const [caseMs, freshMs] = [caseSeconds, freshSeconds].map((seconds) => Math.round(1000 * seconds));
  console.log(`A case takes ${caseMs} CPU ms, and a fresh solve ${freshMs}: ${(caseMs / freshMs).toFixed(2)}×`);
}

const run = { grids, draws, once }[positionals[0]];
if (!run) throw new Error("Name the run: grids or draws.");
await run(...positionals.slice(1));
