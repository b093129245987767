import { isObject } from "../core/checker.js";
import { InputError } from "../core/faults.js";
import { refusal } from "../formats/notes.js";
import { readSchedule } from "../formats/schedule-file.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { printable, resultToText } from "../reports/result-text.js";
import { applyChanges } from "../scenario/changes.js";
import { inspectScenario } from "../scenario/parse.js";
import { traceToChanges } from "../scenario/trace-changes.js";
import { matchSchedule } from "../schedule/given.js";
import { questionFaults, reverse } from "../schedule/question.js";
import { type BaseFlags, baseOf } from "./base.js";
import { EXIT_CODES, exitCodeOf } from "./exit-codes.js";
import { jobPath } from "./remote.js";
import { beginRun, type Invocation, type SolveFlags, solveHere, solveThere, warn, writeResult } from "./run.js";
import { jsonIn, readWith } from "./saved.js";

export interface ExplainFlags extends BaseFlags {
  unit: string;
  /** Counted from 1. */
  period: number;
}

/** Runs `gridcommit check`, and gives its exit code. The last path is the schedule's. */
export async function checkCommand(paths: string[], flags: SolveFlags): Promise<number> {
  const { scenarioPaths, path } = splitLast(paths, "schedule");
  const run = await beginRun(scenarioPaths, [path], flags);
  const { schedule, warnings } = await readWith(path, (bytes) => {
    const file = readSchedule(bytes, run.scenario);
    relativeTo("/schedule", () => matchSchedule(run.scenario, file.schedule));
    return file;
  });
  warn(run, warnings);
  // A job's body may have a window for its solve, which means nothing to a check.
  const options = { ...run.options, window: undefined };
  const result = flags.server
    ? (await solveThere(run, flags.server, "checks", { scenario: run.scenario, schedule, options })).result
    : await solveHere({ ...run, options }, { schedule });
  await writeResult(run, result, flags);
  return exitCodeOf(result);
}

/** Runs `gridcommit variant`, and gives its exit code. The last path is that of the changes. */
export async function variantCommand(paths: string[], flags: BaseFlags): Promise<number> {
  const { scenarioPaths, path } = splitLast(paths, "changes");
  const run = await beginRun(scenarioPaths, [path, flags.base], flags);
  const { scenario, changes } = await readWith(path, (bytes) => changedScenario(run.scenario, jsonIn(bytes)));
  const { result: base, jobId = "" } = await baseOf(run, flags);
  if (base.solver.stoppedBy === "cancel" && flags.base === undefined) return reportUnusable(run, base);
  const variant = { ...run, scenario };
  const result = flags.server
    ? (await solveThere(variant, flags.server, `${jobPath(jobId)}/variants`, { changes, options: run.options })).result
    : await solveHere(variant, {}, base);
  await writeResult(variant, result, flags);
  return exitCodeOf(result);
}

/** Runs `gridcommit explain`, and gives its exit code. */
export async function explainCommand(paths: string[], flags: ExplainFlags): Promise<number> {
  const run = await beginRun(paths, [flags.base], flags);
  const question = { unit: flags.unit, periodIndex: flags.period - 1 };
  const faults = questionFaults(run.scenario, question);
  const flagOf = (pointer: string): string => (pointer === "/unit" ? "--unit" : "--period");
  if (faults.length > 0)
    throw new InputError(faults.map(({ pointer, message }) => ({ pointer: flagOf(pointer), message })));
  const { result: base, jobId = "" } = await baseOf(run, flags);
  const wasInterrupted = base.solver.stoppedBy === "cancel" && flags.base === undefined;
  if (wasInterrupted || exitCodeOf(base) !== EXIT_CODES.solved) return reportUnusable(run, base);
  const body = { ...question, options: run.options };
  const result = flags.server
    ? (await solveThere(run, flags.server, `${jobPath(jobId)}/explanations`, body)).result
    : await solveHere(run, { question }, base);
  if (!result.explanation) return reportUnusable(run, result);
  const variant = { ...run, scenario: reverse(run.scenario, base, question).scenario };
  await writeResult(variant, result, flags, `${printable(result.explanation.text)}\n`);
  const isAnswered = result.explanation.reason !== "withinGap" || exitCodeOf(result) === EXIT_CODES.solved;
  return isAnswered ? EXIT_CODES.solved : EXIT_CODES.noSolution;
}

function splitLast(paths: string[], what: string): { scenarioPaths: string[]; path: string } {
  if (paths.length < 2) throw refusal(`Give the scenario, and then the file with the ${what}.`);
  return { scenarioPaths: paths.slice(0, -1), path: paths[paths.length - 1] };
}

/** The file holds the changes alone, or a variant's body. */
export function changedScenario(scenario: Scenario, json: unknown): { scenario: Scenario; changes: unknown } {
  const isBody = isObject(json) && "changes" in json;
  const others = isBody ? Object.keys(json).filter((name) => name !== "changes") : [];
  if (others.length > 0) throw refusal("Only changes are read here. Give options as flags.", [others[0]]);
  const changes = isBody ? json.changes : json;
  const changed = applyChanges(scenario, changes);
  const { faults } = inspectScenario(changed);
  return relativeTo("/changes", () => {
    if (faults.length > 0) throw new InputError(traceToChanges(faults, changed, changes));
    return { scenario: changed as Scenario, changes };
  });
}

function reportUnusable({ scenario }: Invocation, result: Result): number {
  console.error(`There is no schedule to go on from.\n${resultToText(scenario, result)}`);
  return result.outcome === "infeasible" ? EXIT_CODES.infeasible : EXIT_CODES.noSolution;
}

/** Faults point into a request's body, of which a file holds only this part. */
function relativeTo<Value>(prefix: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const within = (pointer: string): string => (pointer.startsWith(prefix) ? pointer.slice(prefix.length) : pointer);
    throw new InputError(error.faults.map((fault) => ({ ...fault, pointer: within(fault.pointer) })));
  }
}
