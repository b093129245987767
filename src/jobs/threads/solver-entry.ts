import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../scenario/faults.js";
import { solverHeapBytes } from "../../solve/highs.js";
import { solve, warmUp } from "../../solve/solve.js";
import { type SolveRequest, type ThreadMessage, toSolved } from "./solver-thread.js";

const stopFlag: Int32Array = workerData;
const post = (message: ThreadMessage): void => parentPort?.postMessage(message);
const parse = <Value>(json: string | Uint8Array): Value =>
  JSON.parse(typeof json === "string" ? json : new TextDecoder().decode(json));

// Any other error ends the thread on purpose: after a crash the wasm heap cannot be trusted.
parentPort?.on("message", async ({ scenarioJson, options, baseResultJson }: SolveRequest) => {
  try {
    const result = await solve(parse(scenarioJson), options, {
      shouldStop: () => Atomics.load(stopFlag, 0) === 1,
      onProgress: (progress) => post({ type: "progress", progress }),
      onIncumbent: (incumbent) => post({ type: "incumbent", resultJson: JSON.stringify(incumbent) }),
      base: baseResultJson ? parse(baseResultJson) : undefined,
    });
    const solved = toSolved(result);
    post({ type: "solved", solved, heapBytes: solverHeapBytes() + getHeapStatistics().total_heap_size });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    post({ type: "badInput", faults: error.faults });
  }
});

await warmUp();
post({ type: "ready" });
