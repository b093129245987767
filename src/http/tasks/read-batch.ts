import { z } from "zod";
import { isObject } from "../../core/checker.js";
import type { Fault } from "../../core/faults.js";
import { InputError, MAX_FAULTS, under } from "../../core/faults.js";
import { MAX_CASES } from "../../jobs/batches/cases.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { applyChanges } from "../../scenario/changes.js";
import { drawnChanges } from "../../scenario/draws.js";
import type { Options } from "../../scenario/options.js";
import { inspectScenario } from "../../scenario/parse.js";
import { batchSizeFaults, type SizeLimits, sizeFaults } from "../../scenario/size.js";
import { traceToChanges } from "../../scenario/trace-changes.js";
import { caseScenario, partsOfCase } from "../../schedule/batch-case.js";
import { withCommitmentFrom } from "../../schedule/commitment-from.js";
import type { Study } from "../../studies/study.js";
import { batchRequestSchema } from "../bodies.js";
import { SMALL_BYTES } from "../memory-budget.js";
import { parseStored, readJson } from "./json.js";
import { checkJobBody, type JobInput, QUICK_UNIT_PERIODS, type ReadJob, TooHeavyError } from "./read-job.js";
import { ONE_PERIOD, stageFaults } from "./stages.js";

const batchEnvelopeSchema = batchRequestSchema.extend({ scenario: z.object({}) });

/** Its cases have the right shape, but are not yet checked against the scenario. */
export interface ReadBatch extends ReadJob {
  caseIds: string[];
  changesJson: string[];
  /** Draws are sound as they are made, so one stands for all. */
  uncheckedCount: number;
}

export function readBatch(input: Omit<JobInput, "kind" | "base">): ReadBatch {
  const json = readJson(input.body, input.limits);
  const cases: unknown[] = isObject(json) && Array.isArray(json.cases) ? json.cases : [];
  const draws = batchEnvelopeSchema.shape.draws.safeParse(isObject(json) && json.draws).data;
  const changesByCase = draws
    ? new Array(draws.count).fill({})
    : cases.slice(0, MAX_CASES).map((one) => isObject(one) && one.changes);
  const tooLarge = batchSizeFaults(isObject(json) && json.scenario, changesByCase, input.limits.maxBatchUnitPeriods);
  if (tooLarge.length > 0)
    throw new InputError(tooLarge.map((fault) => (draws ? { ...fault, pointer: "/draws/count" } : fault)));
  if (draws && input.mustBeQuick) throw new TooHeavyError();
  const job = checkJobBody(json, batchEnvelopeSchema, { ...input, kind: "solve" });
  const given = json as z.infer<typeof batchRequestSchema>;
  if (given.cases === undefined && given.draws === undefined)
    job.faults.push({ pointer: "/cases", message: "Required, but missing. Give cases or draws." });
  if (given.cases && given.draws) job.faults.push({ pointer: "/draws", message: "Give cases or draws, but not both." });
  if (given.stages && given.commitmentFrom)
    job.faults.push({ pointer: "/commitmentFrom", message: "A simulation's stages make its commitment." });
  if (draws && job.faults.length === 0)
    return { ...job, ...drawnCases(JSON.parse(job.scenarioJson), draws, input.limits.maxBodyBytes) };
  const firstIndexes = new Map<unknown, number>();
  for (const [index, one] of cases.entries()) {
    if (!isObject(one) || typeof one.id !== "string" || job.faults.length >= MAX_FAULTS) continue;
    if (one.stages && !given.stages)
      job.faults.push({ pointer: `/cases/${index}/stages`, message: "The batch needs stages too." });
    const first = firstIndexes.get(one.id);
    if (first === undefined) firstIndexes.set(one.id, index);
    else job.faults.push({ pointer: `/cases/${index}/id`, message: `"${one.id}" is also the id of /cases/${first}.` });
  }
  const sound = job.faults.length === 0 ? (given.cases ?? []) : [];
  return {
    ...job,
    caseIds: sound.map(({ id }) => id),
    changesJson: sound.map(({ changes, stages }) => JSON.stringify(stages ? [changes, stages] : changes)),
    uncheckedCount: sound.length,
  };
}

function drawnCases(
  scenario: Scenario,
  { count, seed }: { count: number; seed: number },
  maxBytes: number,
): Omit<ReadBatch, keyof ReadJob> {
  const changesJson: string[] = [];
  for (let bytes = 0; changesJson.length < count; ) {
    const json = JSON.stringify(drawnChanges(scenario, seed, changesJson.length));
    bytes += json.length;
    if (bytes > maxBytes) {
      const message = `The outages of only ${changesJson.length} draws fit in a batch (MAX_BODY_MB). Send several batches, each with its own seed.`;
      throw new InputError([{ pointer: "/draws/count", message }]);
    }
    changesJson.push(json);
  }
  return { caseIds: changesJson.map((_, index) => `draw ${index + 1}`), changesJson, uncheckedCount: 1 };
}

export interface CasesInput {
  scenarioJson: Uint8Array;
  changesJson: string[];
  commitmentJson?: string;
  /** The place of the first of these among all the batch's cases. */
  firstIndex: number;
  options: Options;
  /** The batch's `Study`. */
  studyJson?: string;
  limits: SizeLimits;
  /** It stops after this long, so that other requests get their turn. */
  sliceMs: number;
  mustBeQuick?: boolean;
}

/** Checks cases as the scenarios that they stand for, from the first on, and says how far it came. */
export function checkCases(input: CasesInput): { checkedCount: number; faults: Fault[] } {
  const scenario = parseStored<Scenario>(input.scenarioJson);
  if (input.mustBeQuick && !areQuick(scenario, input)) throw new TooHeavyError();
  const commitment: Result | undefined = input.commitmentJson && JSON.parse(input.commitmentJson);
  const shared: Study = JSON.parse(input.studyJson ?? "{}");
  const endMs = performance.now() + input.sliceMs;
  const faults: Fault[] = [];
  let checkedCount = 0;
  for (const json of input.changesJson) {
    const pointer = `/cases/${input.firstIndex + checkedCount++}`;
    const { changes, stages = shared.stages } = partsOfCase(JSON.parse(json));
    const own = caseFaults(scenario, changes, stages, input);
    faults.push(...under(pointer, own));
    if (commitment && own.length === 0) faults.push(...commitmentFaults(scenario, changes, commitment, pointer));
    if (performance.now() > endMs || faults.length >= MAX_FAULTS) break;
  }
  return { checkedCount, faults };
}

function areQuick(scenario: Scenario, { changesJson, commitmentJson = "", studyJson }: CasesInput): boolean {
  if (studyJson !== undefined) return false;
  if (changesJson.reduce((length, json) => length + json.length, commitmentJson.length) > SMALL_BYTES) return false;
  const changesByCase = changesJson.map((json) => JSON.parse(json));
  return batchSizeFaults(scenario, changesByCase, QUICK_UNIT_PERIODS).length === 0;
}

/** A fault that several cases have for the same reason is told once. */
export function distinctFaults(faults: Fault[]): Fault[] {
  return [...new Map(faults.map((fault) => [fault.pointer + fault.message, fault])).values()];
}

export function mergeCase(
  input: Record<"scenarioJson" | "changesJson", Uint8Array> & { commitmentJson?: Uint8Array },
): string {
  const commitment = input.commitmentJson && parseStored<Result>(input.commitmentJson);
  return JSON.stringify(
    caseScenario(parseStored(input.scenarioJson), parseStored(input.changesJson), commitment).scenario,
  );
}

function caseFaults(
  scenario: Scenario,
  changes: unknown,
  stages: Study["stages"],
  { options, limits }: CasesInput,
): Fault[] {
  let merged: unknown;
  const mergeFaults = faultsOf(() => {
    merged = applyChanges(scenario, changes);
  });
  if (mergeFaults.length > 0) return under("/changes", mergeFaults);
  const tooLarge = sizeFaults(merged, stages ? ONE_PERIOD : options.window, limits);
  const faults = traceToChanges(tooLarge.length > 0 ? tooLarge : inspectScenario(merged).faults, merged, changes);
  if (faults.length > 0 || !stages) return faults;
  return stageFaults(merged as Scenario, stages, options, limits).map((fault) => ({
    ...fault,
    pointer: fault.pointer.replace(/^\/scenario/, "/changes"),
  }));
}

/** A case is blamed only for what the unchanged scenario does not have too. */
function commitmentFaults(scenario: Scenario, changes: unknown, commitment: Result, casePointer: string): Fault[] {
  const faults = faultsOf(() => caseScenario(scenario, changes, commitment));
  const shared = faults.length > 0 ? faultsOf(() => withCommitmentFrom(scenario, commitment)) : [];
  return faults.map(({ message }) =>
    shared.some((fault) => fault.message === message)
      ? { pointer: "/commitmentFrom", message }
      : { pointer: `${casePointer}/changes`, message: `With commitmentFrom: ${message}` },
  );
}

function faultsOf(attempt: () => unknown): Fault[] {
  try {
    attempt();
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.faults;
  }
}
