// Solves one scenario in a process of its own, so that the peak memory is that solve's.
import { solve } from "../../dist/index.js";
import { solverHeapBytes } from "../../dist/solve/highs.js";
import { warmUp } from "../../dist/solve/solve.js";

process.once("message", async (text) => {
  const { scenario, options, base } = JSON.parse(text);
  await warmUp();
  const heapMbByWindow = [];
  const onProgress = ({ windowsDone }) => {
    if (windowsDone !== undefined) heapMbByWindow[windowsDone] = solverHeapBytes() / 2 ** 20;
  };
  const startedMs = performance.now();
  const result = await solve(scenario, options, { base, onProgress });
  const seconds = (performance.now() - startedMs) / 1000;
  const peakMb = process.resourceUsage().maxRSS / 1024;
  process.send({ result, seconds, peakMb, heapMbByWindow }, () => process.disconnect());
});
