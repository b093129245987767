import { createHash } from "node:crypto";
import { z } from "zod";
import { isObject } from "../../core/checker.js";
import { type Fault, InputError, under } from "../../core/faults.js";
import { shapeFaults } from "../../core/shape.js";
import { formatOfJson } from "../../formats/read.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { applyChanges } from "../../scenario/changes.js";
import { defaultWindowOf, longRunSecondsOf, rollingNote } from "../../scenario/default-window.js";
import { readyForDraws, withDrawnOutages } from "../../scenario/draws.js";
import { DEFAULT_TIME_LIMIT_SECONDS, type Options } from "../../scenario/options.js";
import { inspectScenario } from "../../scenario/parse.js";
import { checkSizeFaults, checkWorkOf, oneSolveExcess, sizeFaults, sizeOf } from "../../scenario/size.js";
import { traceToChanges } from "../../scenario/trace-changes.js";
import { matchFutures } from "../../schedule/futures/given.js";
import { type Given, matchSchedule, NO_WINDOW_IN_CHECKS } from "../../schedule/given.js";
import { type Question, reverse } from "../../schedule/question.js";
import type { Study } from "../../studies/study.js";
import {
  checkRequestSchema,
  explanationRequestSchema,
  type JobFields,
  jobRequestSchema,
  simulationRequestSchema,
  variantRequestSchema,
} from "../bodies.js";
import { invalidBody } from "../problem.js";
import { type BodyLimits, parseStored, readJson } from "./json.js";
import { ONE_PERIOD, stageFaults } from "./stages.js";

/** The scenario is checked apart, and only once its size is known to be bearable. */
const ENVELOPES = {
  solve: jobRequestSchema.extend({ scenario: z.object({}) }),
  check: checkRequestSchema.extend({ scenario: z.object({}), schedule: z.object({}) }),
  simulation: simulationRequestSchema.extend({ scenario: z.object({}) }),
  variant: variantRequestSchema,
  explanation: explanationRequestSchema,
};

/** Some ten milliseconds of checking. */
export const QUICK_UNIT_PERIODS = 25_000;

/** The body is small, but what it stands for cannot be checked at once. */
export class TooHeavyError extends Error {
  override readonly name = "TooHeavyError";
}

export interface JobInput {
  kind: keyof typeof ENVELOPES;
  body: Uint8Array;
  limits: BodyLimits;
  wantsFingerprint: boolean;
  /** On the thread that answers requests. */
  mustBeQuick?: boolean;
  /** For a variant or an explanation. Only an explanation needs the result here. */
  base?: { id: string; scenarioJson: Uint8Array; resultJson?: Uint8Array; studyJson?: Uint8Array; options: Options };
}

/** Faults are returned, not thrown, so that the webhook's host can be checked and listed with them. */
export interface ReadJob extends JobFields {
  faults: Fault[];
  warnings: string[];
  options: Options;
  scenarioJson: string;
  /** A `Study`, for all but a plain solve. */
  studyJson?: string;
  fingerprint: string;
}

export function readJob(input: JobInput): ReadJob {
  return checkJobBody(readJson(input.body, input.limits), ENVELOPES[input.kind], input);
}

/** Checks what every body that makes jobs has: the scenario, the options and the rest of `envelope`. */
export function checkJobBody(
  json: unknown,
  envelope: z.ZodType,
  { kind, limits, wantsFingerprint, base, mustBeQuick }: JobInput,
): ReadJob {
  const faults = shapeFaults(envelope, json);
  if (!isObject(json)) throw invalidBody(faults);
  if (!base && "units" in json && !("scenario" in json)) {
    throw invalidBody([{ pointer: "/scenario", message: 'Required, but missing. Send {"scenario": {...}}.' }]);
  }
  if (!base && formatOfJson(json) !== "native") {
    const fix = "POST it to /v1/scenarios/convert, and send the scenario that comes back.";
    throw invalidBody([{ pointer: "/scenario", message: `This looks like a ${formatOfJson(json)} file. ${fix}` }]);
  }
  if (isObject(json.labels) && Object.hasOwn(json.labels, "__proto__")) {
    faults.push({ pointer: "/labels/__proto__", message: "This name cannot be used." });
  }
  const sound = <Value>(value: Value, pointer: string): Value | undefined =>
    faults.some((fault) => `${fault.pointer}/`.startsWith(`${pointer}/`)) ? undefined : value;
  const fields = json as JobFields;
  const window = sound(fields.options?.window, "/options/window") ?? base?.options.window;
  const options = { ...base?.options, ...sound(fields.options, "/options") };
  limitTime(options, sound(fields.options?.timeLimitSeconds, "/options/timeLimitSeconds"), limits, faults);

  if (kind === "check" && window) faults.push({ pointer: "/options/window", message: NO_WINDOW_IN_CHECKS });

  const question = { unit: json.unit, periodIndex: json.periodIndex } as Question;
  let scenario = base ? collecting(faults, () => scenarioFrom(base, json, question, faults)) : json.scenario;
  const givenStages = base ? base.studyJson && parseStored<Study>(base.studyJson).stages : json.stages;
  const isSimulation = kind === "simulation" || givenStages !== undefined;
  const stages = sound(givenStages as Study["stages"], "/stages");
  if (isSimulation && kind === "explanation")
    throw invalidBody([
      { pointer: "", message: "The job is a simulation, in which no one solve decides a status. Ask with a variant." },
    ]);
  if (isSimulation && mustBeQuick) throw new TooHeavyError();
  const ownWindow =
    window || isSimulation || kind === "check" || options.hedging ? undefined : defaultWindowOf(scenario, limits);
  const notes = ownWindow ? [rollingNote(ownWindow)] : [];
  if (ownWindow) options.window = ownWindow;
  let warnings: string[] = [];
  if (isObject(scenario)) {
    const tooLarge =
      kind === "check"
        ? checkSizeFaults(scenario, limits)
        : sizeFaults(scenario, isSimulation ? ONE_PERIOD : (window ?? ownWindow), limits);
    const isHeavy = tooLarge.length === 0 && checkWorkOf(sizeOf(scenario)) > QUICK_UNIT_PERIODS;
    if (isHeavy && mustBeQuick) throw new TooHeavyError();
    const findings = tooLarge.length > 0 ? { faults: tooLarge, warnings } : inspectScenario(scenario);
    warnings = findings.warnings;
    faults.push(
      ...(base ? traceToChanges(findings.faults, scenario, json.changes) : under("/scenario", findings.faults)),
    );
    const hasSchedule = kind === "check" && findings.faults.length === 0 && isObject(json.schedule);
    if (hasSchedule) collecting(faults, () => checkSchedule(scenario as Scenario, json.schedule, limits));
    if (stages && findings.faults.length === 0)
      faults.push(...stageFaults(scenario as Scenario, stages, options, limits));
  }
  if (
    faults.length === 0 &&
    (ownWindow || isSimulation) &&
    (fields.options?.timeLimitSeconds ?? base?.options.timeLimitSeconds) === undefined
  )
    options.timeLimitSeconds = Math.min(limits.maxTimeLimitSeconds, longRunSecondsOf(scenario as Scenario));
  if (faults.length === 0 && (json.draws || json.outageSeed !== undefined)) {
    const { outageSeed } = json as { outageSeed?: number };
    const given = scenario as Scenario;
    const drawn = collecting(
      faults,
      () => (outageSeed === undefined ? readyForDraws(given) : withDrawnOutages(given, outageSeed)),
      "/scenario",
    );
    scenario = drawn?.scenario;
    notes.push(...(drawn?.warnings ?? []));
  }
  const webhook = isObject(fields.webhook) ? sound(fields.webhook, "/webhook/url") : undefined;
  if (faults.length > 0) return { faults, warnings, options, webhook, scenarioJson: "", fingerprint: "" };
  const fingerprint = wantsFingerprint ? fingerprintOf(json, base?.id) : "";
  const { labels, priority, commitmentFrom, stateFrom } = fields;
  const study: Study = {
    schedule: kind === "check" ? (json.schedule as Study["schedule"]) : undefined,
    question: kind === "explanation" ? question : undefined,
    stages,
    isDraw: json.draws ? true : undefined,
    warnings: notes.length > 0 ? notes : undefined,
  };
  const studyJson = Object.values(study).some(Boolean) ? JSON.stringify(study) : undefined;
  const documents = { scenarioJson: JSON.stringify(scenario), studyJson };
  return {
    faults,
    warnings: [...notes, ...warnings],
    options,
    webhook,
    labels,
    priority,
    commitmentFrom,
    stateFrom,
    ...documents,
    fingerprint,
  };
}

/** Filling a schedule in takes a solve, so a scenario that is too large for one needs every unit's output. */
function checkSchedule(scenario: Scenario, schedule: unknown, limits: BodyLimits): void {
  const givens = scenario.futures ? matchFutures(scenario, schedule).givens : [matchSchedule(scenario, schedule)];
  const excess = oneSolveExcess(sizeOf(scenario), limits);
  const hasOutput = ({ on, mw }: Given["units"][number]): boolean =>
    on?.every((status, t) => status === 0 || typeof mw?.[t] === "number") ?? false;
  if (!excess || givens.every(({ units }) => units.every(hasOutput))) return;
  const message = `Filling in what it leaves out takes a solve, but ${excess} Give a whole result, or check it in parts.`;
  throw new InputError([{ pointer: "/schedule", message }]);
}

/** Refuses a limit above the service's cap. A default or inherited one is cut to it. */
function limitTime(options: Options, given: number | undefined, limits: BodyLimits, faults: Fault[]): void {
  const cap = limits.maxTimeLimitSeconds;
  if (given !== undefined && given > cap) {
    const message = `Must be at most ${cap} (MAX_TIME_LIMIT_SECONDS), but is ${given}.`;
    faults.push({ pointer: "/options/timeLimitSeconds", message });
  }
  if ((options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS) > cap) options.timeLimitSeconds = cap;
}

/** The base's scenario, with a variant's changes or with the reverse of the status that is asked about. */
function scenarioFrom(
  { scenarioJson, resultJson }: NonNullable<JobInput["base"]>,
  { changes }: Record<string, unknown>,
  question: Question,
  faults: Fault[],
): unknown {
  if (resultJson) {
    if (faults.some(({ pointer }) => pointer === "/unit" || pointer === "/periodIndex")) return undefined;
    return reverse(parseStored<Scenario>(scenarioJson), parseStored<Result>(resultJson), question).scenario;
  }
  if (!isObject(changes)) return undefined;
  return collecting(faults, () => applyChanges(parseStored<Scenario>(scenarioJson), changes), "/changes");
}

/** Adds the faults of bad input to the list, in place of throwing them. */
function collecting<Value>(faults: Fault[], read: () => Value, pointer = ""): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    faults.push(...under(pointer, error.faults));
    return undefined;
  }
}

/** The same for two bodies that differ only in spacing, encoding or the order of keys. */
export function fingerprintOf(json: unknown, baseId: string | undefined): string {
  const sorted = JSON.stringify([baseId, json], (_key, value) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
  return createHash("sha256").update(sorted).digest("hex");
}
