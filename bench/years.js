// node bench/years.js rolling|cycle [--zip RTS_GMLC_ZIP] [--from DATE] [--days N] [--real-time-minutes 60] [--html FILE]
// A year of RTS-GMLC to 1% a run, with CPU time by month and peak memory.
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { readScenario, resultToHtml, simulate } from "../dist/index.js";
import { call, rounded, withService } from "./service/measure.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    zip: { type: "string", default: fileURLToPath(new URL("../../shared/rts-gmlc/year.zip", import.meta.url)) },
    from: { type: "string", default: "2020-01-01" },
    days: { type: "string", default: "366" },
    "real-time-minutes": { type: "string", default: "60" },
    html: { type: "string" },
  },
});
const horizon = { from: values.from, days: Number(values.days) };
const options = { gap: 0.01, timeLimitSeconds: 21_600 };
const CAP_TONNES_A_DAY = 30_000;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Takes the share of the runs that are done and the CPU time so far, and prints a line for each month. */
function monthlyLog() {
  const monthOf = (day) => new Date(Date.parse(horizon.from) + day * 86_400_000).toISOString().slice(0, 7);
  let last = { month: monthOf(0), cpuSeconds: 0 };
  return (share, cpuSeconds, peakMb) => {
    const month = share < 1 ? monthOf(share * horizon.days) : "the end";
    if (month === last.month) return;
    console.log(`${last.month}: ${rounded(cpuSeconds - last.cpuSeconds)} CPU s, ${Math.round(peakMb)} MB at the peak`);
    last = { month, cpuSeconds };
  };
}

/** One bus without reserves. The lake fills in spring, and holds a third of its year's inflow. */
function withLakeAndCap({ network, reserves: _, ...scenario }) {
  const hours = [...Array(24 * horizon.days).keys()];
  const anywhere = (items) => items.map(({ bus: _, ...item }) => item);
  const tonnesPerMwh = ({ fuel, fuelCurve }) =>
    ((scenario.fuels.find(({ id }) => id === fuel).emissions ?? 0) * fuelCurve.at(-1).fuel) / fuelCurve.at(-1).mw;
  const lake = {
    ...{ id: "lake", group: "Reservoir", capacityMwh: 400_000, initialMwh: 150_000 },
    ...{ maxChargeMw: 0, maxDischargeMw: 400 },
    inflowMw: hours.map((t) => rounded(140 + 120 * Math.cos((2 * Math.PI * (t / 24 - 120)) / 366))),
  };
  const ratesPerMwh = Object.fromEntries(scenario.units.map((unit) => [unit.id, tonnesPerMwh(unit)]));
  return {
    ...scenario,
    demandMw: hours.map((t) => rounded(sum(network.buses.map(({ demandMw }) => demandMw?.[t] ?? 0)))),
    units: anywhere(scenario.units),
    renewables: anywhere(scenario.renewables),
    storage: [...anywhere(scenario.storage), lake],
    budgets: [{ id: "co2", max: CAP_TONNES_A_DAY * horizon.days, ratesPerMwh }],
  };
}

/** Through the service, whose one process holds the API and the solver. Its peak memory needs Linux. */
function rolling() {
  const scenario = withLakeAndCap(readScenario(readFileSync(values.zip), { horizon }).scenario);
  const body = JSON.stringify({ scenario, options: { ...options, window: { periods: 24, lookaheadPeriods: 12 } } });
  return withService("embedded", {}, async ({ url, processes: { serve } }) => {
    const path = `${url}/v1/jobs/${JSON.parse((await call(`${url}/v1/jobs`, body)).text).id}`;
    const log = monthlyLog();
    const used = async () => [
      Number(/^process_cpu_seconds_total (.*)/m.exec((await call(`${url}/metrics`)).text)[1]),
      /^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${serve.child.pid}/status`, "utf8"))[1] / 1024,
    ];
    for (let job; !job?.finishedAt; await sleep(2000)) {
      job = JSON.parse((await call(path)).text);
      if (job.progress?.windowCount) log(job.progress.windowsDone / job.progress.windowCount, ...(await used()));
    }
    const result = JSON.parse((await call(`${path}/result`)).text);
    log(1, ...(await used()));
    console.log(`CO2: ${Math.round(result.budgets[0].used)} t of ${scenario.budgets[0].max}`);
    return { scenario, result, used: await used() };
  });
}

/** Nodal with reserves, a day ahead and in real time. */
async function cycle() {
  const { scenario, stages } = readScenario(readFileSync(values.zip), {
    withStages: true,
    horizon: { ...horizon, realTimeMinutes: Number(values["real-time-minutes"]) },
  });
  const log = monthlyLog();
  const used = () => {
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    return [(userCPUTime + systemCPUTime) / 1e6, maxRSS / 1024];
  };
  const onProgress = ({ windowsDone, windowCount }) => log(windowsDone / windowCount, ...used());
  const result = await simulate(scenario, stages, options, { onProgress });
  log(1, ...used());
  return { scenario, result, used: used() };
}

const run = { rolling, cycle }[positionals[0]];
if (!run) throw new Error("Name the run: rolling or cycle.");
const { scenario, result, used } = await run();
const { outcome, totalCost, gap, costs, rolling: reach, solver, warnings } = result;
const shareOf = (seconds) => rounded((100 * seconds) / solver.seconds);
console.log({ outcome, complete: reach.complete, totalCost, penalties: costs?.penalties, gap, warnings });
console.log(`${rounded(used[0])} CPU s in all, ${Math.round(used[1])} MB at the peak. The phases, in % of the time:`);
console.log(Object.fromEntries(Object.entries(solver.secondsByPhase).map(([phase, own]) => [phase, shareOf(own)])));
if (values.html) writeFileSync(values.html, resultToHtml(scenario, result));
