// Solves one scenario in a process of its own, so that the peak memory is that solve's.
import { solve } from "../../dist/index.js";
import { solverHeapBytes } from "../../dist/solve/highs.js";
import { warmUp } from "../../dist/solve/solve.js";
import { median } from "../statistics.js";

/** A short first solve is slowed by compiling the code, which a worker that has done such work no longer pays for. */
const MOST_COLD_SECONDS_TO_REPEAT = 10;
const WARM_COUNT = 3;

process.once("message", async (text) => {
  const { scenario, options, base } = JSON.parse(text);
  await warmUp();
  const heapMbByWindow = [];
  const onProgress = ({ windowsDone }) => {
    if (windowsDone !== undefined) heapMbByWindow[windowsDone] = solverHeapBytes() / 2 ** 20;
  };
  const timed = async () => {
    const startedMs = performance.now();
    const result = await solve(scenario, options, { base, onProgress });
    return { result, seconds: (performance.now() - startedMs) / 1000 };
  };
  const { result, seconds } = await timed();
  const peakMb = process.resourceUsage().maxRSS / 1024;
  const repeats = [];
  while (seconds < MOST_COLD_SECONDS_TO_REPEAT && repeats.length < WARM_COUNT) repeats.push((await timed()).seconds);
  const warmSeconds = median(repeats);
  process.send({ result, seconds, warmSeconds, peakMb, heapMbByWindow }, () => process.disconnect());
});
