import { z } from "zod";
import { applyChanges } from "../../scenario/changes.js";
import { isObject } from "../../scenario/checker.js";
import { type Fault, InputError, MAX_FAULTS, under } from "../../scenario/faults.js";
import type { Options } from "../../scenario/options.js";
import { inspectScenario, type SizeLimits, sizeFaults } from "../../scenario/parse.js";
import type { Scenario } from "../../scenario/schema.js";
import { traceToChanges } from "../../scenario/trace-changes.js";
import { batchRequestSchema } from "../bodies.js";
import { parseStored, readJson } from "./json.js";
import { checkJobBody, type JobInput, type ReadJob } from "./read-job.js";

const batchEnvelopeSchema = batchRequestSchema.extend({ scenario: z.object({}) });

/** Its cases have the right shape, but are not yet checked against the scenario. */
export interface ReadBatch extends ReadJob {
  caseIds: string[];
  changesJson: string[];
}

export function readBatch(input: JobInput): ReadBatch {
  const json = readJson(input.body, input.limits);
  const job = checkJobBody(json, batchEnvelopeSchema, input);
  const cases: unknown[] = isObject(json) && Array.isArray(json.cases) ? json.cases : [];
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
  /** The place of the first of these among all the batch's cases. */
  firstIndex: number;
  window: Options["window"];
  limits: SizeLimits;
  /** It stops after this long, so that other requests get their turn. */
  sliceMs: number;
}

/** Checks cases as the scenarios that they stand for, from the first on, and says how far it came. */
export function checkCases(input: CasesInput): { checkedCount: number; faults: Fault[] } {
  const scenario = parseStored<Scenario>(input.scenarioJson);
  const endMs = performance.now() + input.sliceMs;
  const faults: Fault[] = [];
  let checkedCount = 0;
  for (const json of input.changesJson) {
    faults.push(...under(`/cases/${input.firstIndex + checkedCount}`, caseFaults(scenario, JSON.parse(json), input)));
    checkedCount++;
    if (performance.now() > endMs || faults.length >= MAX_FAULTS) break;
  }
  return { checkedCount, faults };
}

function caseFaults(scenario: Scenario, changes: unknown, { window, limits }: CasesInput): Fault[] {
  let merged: unknown;
  try {
    merged = applyChanges(scenario, changes);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return under("/changes", error.faults);
  }
  const tooLarge = sizeFaults(merged, window, limits);
  return traceToChanges(tooLarge.length > 0 ? tooLarge : inspectScenario(merged).faults, merged, changes);
}
