import { fork } from "node:child_process";
import { verifyResult } from "../../dist/index.js";

const BASELINE_CAP_SECONDS = 600;

/** With a `capRatio`, a baseline is stopped at that many times our own time, which shows a least ratio sooner. */
export const settings = { capRatio: Infinity, isWarmTimed: true };

export const percent = (gap) => (gap === null ? "none" : `${(100 * gap).toFixed(3)}%`);

function solveApart(request) {
  return new Promise((resolve, reject) => {
    const child = fork(new URL("solve-process.js", import.meta.url));
    child.once("message", resolve);
    child.once("close", (code, signal) => reject(new Error(`The solve ended with ${signal ?? code}.`)));
    child.send(JSON.stringify(request));
  });
}

/** Solves, checks the result once more and prints a line. The time runs from the scenario to the verified result. */
export async function measure(
  name,
  scenario,
  options,
  { baseline, base, path, capSeconds = BASELINE_CAP_SECONDS, isWarmTimed = settings.isWarmTimed } = {},
) {
  const run = await solveApart({
    ...(path ? { path } : { scenario }),
    isWarmTimed,
    options: { timeLimitSeconds: capSeconds, ...options },
    base,
  });
  const { outcome, gap, totalCost } = run.result;
  const faults = totalCost === null ? [] : verifyResult(scenario, run.result);
  if (run.result.solver.faults) faults.push(`The search met faults: ${JSON.stringify(run.result.solver.faults)}`);
  if (faults.length > 0) throw new Error(`${name} is ${outcome}: ${faults.join(" ")}`);
  const figures = [
    name.padEnd(40),
    outcome.padEnd(8),
    `cost ${totalCost?.toFixed(1) ?? "none"}`.padEnd(17),
    `gap ${percent(gap)}`,
    `${run.seconds.toFixed(2)} s`.padStart(9),
    `first ${run.firstSeconds.toFixed(2)} s`,
    `within 3% ${run.fairSeconds.toFixed(2)} s`,
    (run.warmSeconds ? `warm ${run.warmSeconds.toFixed(2)} s` : "").padEnd(11),
    `${run.peakMb.toFixed(0)} MB`.padStart(8),
  ];
  if (baseline) {
    const native = await baseline.solve(scenario, options.gap, Math.min(capSeconds, settings.capRatio * run.seconds));
    Object.assign(run, { ratio: native.seconds / run.seconds, isCapped: native.isCapped });
    const over = native.isCapped ? "over " : "";
    const warm = run.warmSeconds ? `, warm ${(native.seconds / run.warmSeconds).toFixed(1)}x` : "";
    const ratio = outcome === "optimal" ? `, ${over}${run.ratio.toFixed(1)}x${warm}` : "";
    figures.push(`baseline ${over}${native.seconds.toFixed(1)} s (gap ${percent(native.gap)})${ratio}`);
  }
  console.log(figures.join("  "));
  return run;
}
