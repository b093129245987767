// A solver thread that does what HiGHS does only now and then. The scenario names the misdeed.
import { parentPort, threadId } from "node:worker_threads";

parentPort.on("message", ({ scenarioJson }) => {
  const { misdeed, incumbent } = JSON.parse(scenarioJson);
  if (incumbent) parentPort.postMessage({ type: "incumbent", resultJson: JSON.stringify(incumbent) });
  parentPort.postMessage({ type: "progress", progress: { phase: "fullMilp" } });
  if (misdeed === "crash") throw new WebAssembly.RuntimeError("memory access out of bounds");
  for (const hoard = []; misdeed === "hoard"; ) hoard.push(Array(10_000).fill(hoard.length));
  if (misdeed === "hang") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  const heapBytes = misdeed === "grow" ? 2 ** 30 : 0;
  parentPort.postMessage({ type: "solved", solved: { resultJson: String(threadId) }, heapBytes });
});
parentPort.postMessage({ type: "ready" });
