// Solves one scenario in a process of its own, so that the peak memory is that solve's.
import { solve } from "../../dist/index.js";
import { solverHeapBytes } from "../../dist/solve/highs.js";
import { warmUp } from "../../dist/studies/solve.js";
import { median } from "../statistics.js";
import { read } from "./scenarios.js";

/** A short first solve is slowed by compiling the code, which a worker that has done such work no longer pays for. */
const MOST_COLD_SECONDS_TO_REPEAT = 10;
const WARM_COUNT = 3;
const FAIR_SHARE = 0.03;

process.once("message", async (text) => {
  const { scenario, path, options, base, isWarmTimed } = JSON.parse(text);
  await warmUp();
  const heapMbByWindow = [];
  const costs = [];
  const onProgress = ({ windowsDone, totalCost }) => {
    if (totalCost !== null) costs.push({ totalCost, atMs: performance.now() });
    if (windowsDone !== undefined) heapMbByWindow[windowsDone] = solverHeapBytes() / 2 ** 20;
  };
  const timed = async () => {
    const startedMs = performance.now();
    const result = await solve(path ? read(path) : scenario, options, { base, onProgress });
    return { result, startedMs, seconds: (performance.now() - startedMs) / 1000 };
  };
  const usedBefore = process.cpuUsage();
  const { result, startedMs, seconds } = await timed();
  const { user, system } = process.cpuUsage(usedBefore);
  const cpuSeconds = (user + system) / 1e6;
  const secondsToReach = (cost) =>
    Math.min(seconds, ((costs.find(({ totalCost }) => totalCost <= cost)?.atMs ?? Infinity) - startedMs) / 1000);
  const firstSeconds = secondsToReach(Infinity);
  const fairSeconds = secondsToReach(result.totalCost + FAIR_SHARE * Math.abs(result.totalCost));
  const peakMb = process.resourceUsage().maxRSS / 1024;
  const repeats = [];
  while (isWarmTimed && seconds < MOST_COLD_SECONDS_TO_REPEAT && repeats.length < WARM_COUNT)
    repeats.push((await timed()).seconds);
  const warmSeconds = median(repeats);
  process.send({ result, seconds, cpuSeconds, firstSeconds, fairSeconds, warmSeconds, peakMb, heapMbByWindow }, () =>
    process.disconnect(),
  );
});
