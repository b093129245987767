import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { LRUCache } from "lru-cache";
import { InputError } from "../../core/faults.js";
import { tidySum } from "../../core/schedule.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Options } from "../../scenario/options.js";
import { caseFiguresOf } from "../../schedule/batch.js";
import { caseScenario, partsOfCase } from "../../schedule/batch-case.js";
import { solverHeapBytes } from "../../solve/highs.js";
import { leastShedding } from "../../studies/adequacy.js";
import type { SolveControls } from "../../studies/controls.js";
import { warmUp } from "../../studies/solve.js";
import { runStudy, type Study } from "../../studies/study.js";
import { unpack } from "../documents.js";
import { DamagedError } from "../record.js";
import { type Solved, type SolveRequest, type ThreadMessage, toSolved } from "./solver-thread.js";

const stopFlag: Int32Array = workerData;
const post = (message: ThreadMessage): void => parentPort?.postMessage(message);

/** The case of the same batch that the next starts from: the last or, among draws, the one with the fewest outages. */
let startingCase: { batchId: string; result: Result; changesLength: number } | undefined;

/** By batch and changes. Among few units or hours, many draws are the same. */
const solvedDraws = new LRUCache<string, Solved>({
  maxSize: 2 ** 24,
  sizeCalculation: ({ resultJson }, key) => resultJson.length + key.length,
});

async function parse<Value>(json: string | Uint8Array): Promise<Value> {
  if (typeof json === "string") return JSON.parse(json);
  return JSON.parse((await unpack(Buffer.from(json.buffer, json.byteOffset, json.length))).toString());
}

async function solveRequest(request: SolveRequest): Promise<Solved> {
  const { options, baseResultJson, studyJson, batchCase } = request;
  const scenario = await parse<Scenario>(request.scenarioJson);
  const study = studyJson ? await parse<Study>(studyJson) : {};
  const controls: SolveControls = {
    shouldStop: () => request.isCancelled === true || Atomics.load(stopFlag, 0) === 1,
    onProgress: (progress) => post({ type: "progress", progress }),
    onIncumbent: (best) => post({ type: "incumbent", resultJson: JSON.stringify(best) }),
    onWindow: (window) => post({ type: "window", window }),
    resumeFrom: request.resumeFrom,
    base: baseResultJson ? await parse<Result>(baseResultJson) : undefined,
  };
  if (!batchCase) return toSolved(await runStudy(scenario, study, options, controls));
  const key = study.isDraw ? `${batchCase.batchId} ${Buffer.from(batchCase.changesJson)}` : undefined;
  const known = key === undefined ? undefined : solvedDraws.get(key);
  if (known) return known;
  const solved = await solveCase(scenario, batchCase, study, options, controls);
  if (key !== undefined && solved.figures?.outcome === "optimal") solvedDraws.set(key, solved);
  return solved;
}

async function solveCase(
  base: Scenario,
  { batchId, changesJson, commitmentJson }: NonNullable<SolveRequest["batchCase"]>,
  shared: Study,
  options: Options,
  controls: SolveControls,
): Promise<Solved> {
  const stored = await parse(changesJson);
  const { scenario, warnings } = caseScenario(
    base,
    stored,
    commitmentJson ? await parse<Result>(commitmentJson) : undefined,
  );
  const { stages = shared.stages } = partsOfCase(stored);
  const study = { stages, warnings: [...(shared.warnings ?? []), ...warnings] };
  const neighbour = batchId === startingCase?.batchId && !stages ? startingCase : undefined;
  const onIncumbent = (best: Result): void =>
    post({ type: "incumbent", resultJson: JSON.stringify(best), figures: caseFiguresOf(best, scenario) });
  const result = await runStudy(scenario, study, options, { ...controls, onIncumbent, startFrom: neighbour?.result });
  const isBetterStart = !neighbour || !shared.isDraw || changesJson.length < neighbour.changesLength;
  if (isBetterStart && !stages && !options.window && result.totalCost !== null)
    startingCase = { batchId, result, changesLength: changesJson.length };
  if (!shared.isDraw) return { ...toSolved(result), figures: caseFiguresOf(result, scenario) };

  // The second solve may be cut off from outside, which must not cost the case its schedule.
  if (result.unservedMw?.some(Boolean)) onIncumbent(result);
  const figures = caseFiguresOf(result, scenario);
  const least = caseFiguresOf(await leastShedding(scenario, result, stages, options, controls), scenario);
  const avoidableMwh = tidySum((figures.unservedMwh ?? 0) - (least.unservedMwh ?? 0));
  if (avoidableMwh > 0)
    result.warnings = [
      ...result.warnings,
      `${avoidableMwh} MWh are shed only because that is cheaper. The batch does not count them as loss of load.`,
    ];
  return { ...toSolved(result), figures: { ...least, totalCost: figures.totalCost } };
}

// Any other error ends the thread on purpose: after a crash the wasm heap cannot be trusted.
parentPort?.on("message", async (request: SolveRequest) => {
  try {
    const solved = await solveRequest(request);
    // A batch's garbage is no cause for a new thread, which would take many cases' time to compile its code again.
    const ownBytes = request.batchCase ? 0 : getHeapStatistics().total_heap_size;
    post({ type: "solved", solved, heapBytes: solverHeapBytes() + ownBytes });
  } catch (error) {
    if (error instanceof InputError) post({ type: "badInput", faults: error.faults });
    else if (error instanceof DamagedError) post({ type: "damaged", message: error.message });
    else throw error;
  }
});

void warmUp().then(() => post({ type: "ready" }));
