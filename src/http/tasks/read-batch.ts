import { z } from "zod";
import { isObject } from "../../core/checker.js";
import type { Fault } from "../../core/faults.js";
import { InputError, MAX_FAULTS, under } from "../../core/faults.js";
import { MAX_CASES } from "../../jobs/batches/cases.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { applyChanges } from "../../scenario/changes.js";
import type { Options } from "../../scenario/options.js";
import { inspectScenario } from "../../scenario/parse.js";
import { batchSizeFaults, type SizeLimits, sizeFaults } from "../../scenario/size.js";
import { traceToChanges } from "../../scenario/trace-changes.js";
import { caseScenario } from "../../schedule/batch-case.js";
import { withCommitmentFrom } from "../../schedule/commitment-from.js";
import { batchRequestSchema } from "../bodies.js";
import { SMALL_BYTES } from "../memory-budget.js";
import { parseStored, readJson } from "./json.js";
import { checkJobBody, type JobInput, QUICK_UNIT_PERIODS, type ReadJob, TooHeavyError } from "./read-job.js";

const batchEnvelopeSchema = batchRequestSchema.extend({ scenario: z.object({}) });

/** Its cases have the right shape, but are not yet checked against the scenario. */
export interface ReadBatch extends ReadJob {
  caseIds: string[];
  changesJson: string[];
}

export function readBatch(input: Omit<JobInput, "kind" | "base">): ReadBatch {
  const json = readJson(input.body, input.limits);
  const cases: unknown[] = isObject(json) && Array.isArray(json.cases) ? json.cases : [];
  const changesByCase = cases.slice(0, MAX_CASES).map((one) => isObject(one) && one.changes);
  const tooLarge = batchSizeFaults(isObject(json) && json.scenario, changesByCase, input.limits.maxBatchUnitPeriods);
  if (tooLarge.length > 0) throw new InputError(tooLarge);
  const job = checkJobBody(json, batchEnvelopeSchema, { ...input, kind: "solve" });
  const firstIndexes = new Map<unknown, number>();
  for (const [index, one] of cases.entries()) {
    if (!isObject(one) || typeof one.id !== "string" || job.faults.length >= MAX_FAULTS) continue;
    const first = firstIndexes.get(one.id);
    if (first === undefined) firstIndexes.set(one.id, index);
    else job.faults.push({ pointer: `/cases/${index}/id`, message: `"${one.id}" is also the id of /cases/${first}.` });
  }
  const sound = job.faults.length === 0 ? (cases as z.infer<typeof batchRequestSchema>["cases"]) : [];
  return {
    ...job,
    caseIds: sound.map(({ id }) => id),
    changesJson: sound.map(({ changes }) => JSON.stringify(changes)),
  };
}

export interface CasesInput {
  scenarioJson: Uint8Array;
  changesJson: string[];
  commitmentJson?: string;
  /** The place of the first of these among all the batch's cases. */
  firstIndex: number;
  window: Options["window"];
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
  const endMs = performance.now() + input.sliceMs;
  const faults: Fault[] = [];
  let checkedCount = 0;
  for (const json of input.changesJson) {
    const pointer = `/cases/${input.firstIndex + checkedCount++}`;
    const changes = JSON.parse(json);
    const own = caseFaults(scenario, changes, input);
    faults.push(...under(pointer, own));
    if (commitment && own.length === 0) faults.push(...commitmentFaults(scenario, changes, commitment, pointer));
    if (performance.now() > endMs || faults.length >= MAX_FAULTS) break;
  }
  return { checkedCount, faults };
}

function areQuick(scenario: Scenario, { changesJson, commitmentJson = "" }: CasesInput): boolean {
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

function caseFaults(scenario: Scenario, changes: unknown, { window, limits }: CasesInput): Fault[] {
  let merged: unknown;
  const mergeFaults = faultsOf(() => {
    merged = applyChanges(scenario, changes);
  });
  if (mergeFaults.length > 0) return under("/changes", mergeFaults);
  const tooLarge = sizeFaults(merged, window, limits);
  return traceToChanges(tooLarge.length > 0 ? tooLarge : inspectScenario(merged).faults, merged, changes);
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
