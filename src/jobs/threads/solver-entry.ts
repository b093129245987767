import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../core/faults.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { ParsedScenario } from "../../scenario/parse.js";
import { type CaseFigures, caseFiguresOf } from "../../schedule/batch.js";
import { caseScenario } from "../../schedule/batch-case.js";
import { solverHeapBytes } from "../../solve/highs.js";
import { warmUp } from "../../studies/solve.js";
import { runStudy, type Study } from "../../studies/study.js";
import { unpack } from "../documents.js";
import { DamagedError } from "../record.js";
import { type Solved, type SolveRequest, type ThreadMessage, toSolved } from "./solver-thread.js";

const stopFlag: Int32Array = workerData;
const post = (message: ThreadMessage): void => parentPort?.postMessage(message);

/** The last case that this thread solved. The next of the same batch starts from it. */
let lastCase: { batchId: string; result: Result } | undefined;

async function parse<Value>(json: string | Uint8Array): Promise<Value> {
  if (typeof json === "string") return JSON.parse(json);
  return JSON.parse((await unpack(Buffer.from(json.buffer, json.byteOffset, json.length))).toString());
}

async function scenarioOf({ scenarioJson, batchCase }: SolveRequest): Promise<ParsedScenario> {
  const scenario = await parse<Scenario>(scenarioJson);
  if (!batchCase) return { scenario, warnings: [] };
  const commitment = batchCase.commitmentJson ? await parse<Result>(batchCase.commitmentJson) : undefined;
  return caseScenario(scenario, await parse(batchCase.changesJson), commitment);
}

async function solveRequest(request: SolveRequest): Promise<Solved> {
  const { options, baseResultJson, studyJson, batchCase } = request;
  const { scenario, warnings } = await scenarioOf(request);
  const neighbour = batchCase && batchCase.batchId === lastCase?.batchId ? lastCase.result : undefined;
  // Which case came before is chance, so a comparison with it would mean nothing.
  const shown = (result: Result): Result => (neighbour ? { ...result, comparison: undefined } : result);
  const figuresOf = (result: Result): CaseFigures | undefined =>
    batchCase && caseFiguresOf(result, periodHoursOf(scenario));

  const study = studyJson ? await parse<Study>(studyJson) : { warnings };
  const result = await runStudy(scenario, study, options, {
    shouldStop: () => request.isCancelled === true || Atomics.load(stopFlag, 0) === 1,
    onProgress: (progress) => post({ type: "progress", progress }),
    onIncumbent: (best) =>
      post({ type: "incumbent", resultJson: JSON.stringify(shown(best)), figures: figuresOf(best) }),
    onWindow: (window) => post({ type: "window", window }),
    resumeFrom: request.resumeFrom,
    base: baseResultJson ? await parse<Result>(baseResultJson) : neighbour,
  });
  if (batchCase && !options.window && result.totalCost !== null) lastCase = { batchId: batchCase.batchId, result };
  return { ...toSolved(shown(result)), figures: figuresOf(result) };
}

// Any other error ends the thread on purpose: after a crash the wasm heap cannot be trusted.
parentPort?.on("message", async (request: SolveRequest) => {
  try {
    const solved = await solveRequest(request);
    post({ type: "solved", solved, heapBytes: solverHeapBytes() + getHeapStatistics().total_heap_size });
  } catch (error) {
    if (error instanceof InputError) post({ type: "badInput", faults: error.faults });
    else if (error instanceof DamagedError) post({ type: "damaged", message: error.message });
    else throw error;
  }
});

await warmUp();
post({ type: "ready" });
