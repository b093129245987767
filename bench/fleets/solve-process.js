// Solves one scenario in a process of its own, so that the peak memory is that solve's.
import { solve } from "../../dist/index.js";
import { solverHeapBytes } from "../../dist/solve/highs.js";
import { warmUp } from "../../dist/studies/solve.js";
import { median } from "../statistics.js";
import { read } from "./scenarios.js";

/** A short first solve is slowed by compiling the code, which a worker that has done such work no longer pays for. */
const MOST_COLD_SECONDS_TO_REPEAT = 10;
const WARM_COUNT = 3;

process.once("message", async (text) => {
  const { scenario, path, options, base, isWarmTimed } = JSON.parse(text);
  await warmUp();
  const heapMbByWindow = [];
  let firstScheduleMs;
  const onProgress = ({ windowsDone, totalCost }) => {
    if (totalCost !== null) firstScheduleMs ??= performance.now();
    if (windowsDone !== undefined) heapMbByWindow[windowsDone] = solverHeapBytes() / 2 ** 20;
  };
  const timed = async () => {
    const startedMs = performance.now();
    const result = await solve(path ? read(path) : scenario, options, { base, onProgress });
    return { result, startedMs, seconds: (performance.now() - startedMs) / 1000 };
  };
  const { result, startedMs, seconds } = await timed();
  const firstSeconds = firstScheduleMs ? (firstScheduleMs - startedMs) / 1000 : seconds;
  const peakMb = process.resourceUsage().maxRSS / 1024;
  const repeats = [];
  while (isWarmTimed && seconds < MOST_COLD_SECONDS_TO_REPEAT && repeats.length < WARM_COUNT)
    repeats.push((await timed()).seconds);
  const warmSeconds = median(repeats);
  process.send({ result, seconds, firstSeconds, warmSeconds, peakMb, heapMbByWindow }, () => process.disconnect());
});
