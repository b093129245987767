import { InputError } from "../core/faults.js";
import { refusal } from "../formats/notes.js";
import { SolverThread, type SolveWatcher } from "../jobs/threads/solver-thread.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf } from "../parts/common/scenario.js";
import { printable, resultToText } from "../reports/result-text.js";
import type { TableName } from "../reports/table-names.js";
import { longRunSecondsOf } from "../scenario/default-window.js";
import type { Options } from "../scenario/options.js";
import { MAX_PERIODS_IN_ONE_SOLVE } from "../scenario/size.js";
import type { ScenarioStage } from "../scenario/stages/schema.js";
import type { Study } from "../studies/study.js";
import {
  checkOutputs,
  type InputFlags,
  printWarnings,
  readInput,
  STANDARD_STREAM,
  warnOfExtensions,
  writeOutput,
} from "./files.js";
import { solveDisplay, watched } from "./progress.js";
import { type RemoteOutcome, runJobRemotely } from "./remote.js";

export const TABLE_NEEDS_CSV = "--table chooses what --csv writes. Add --csv FILE, or --csv - to print it.";

/** The flags of every command that ends in a result. */
export interface SolveFlags extends Pick<Options, "gap" | "method" | "pricing" | "hedging">, InputFlags {
  timeLimit?: number;
  window?: number;
  lookahead?: number;
  json?: boolean;
  csv?: string;
  table?: TableName;
  xlsx?: string;
  html?: string;
  server?: URL;
}

/** A command's scenario, with its options and the warnings that have been printed. */
export interface Invocation {
  scenario: Scenario;
  options: Options;
  warnings: string[];
  /** For a simulation. */
  stages?: ScenarioStage[];
  outageSeed?: number;
}

/** Checks the outputs, and reads the scenario. `otherInputs` are files that the command reads besides. */
export async function beginRun(
  paths: string[],
  otherInputs: (string | undefined)[],
  flags: SolveFlags,
): Promise<Invocation> {
  const inputs = [...paths, ...otherInputs].filter((path) => path !== undefined);
  if (inputs.filter((path) => path === STANDARD_STREAM).length > 1)
    throw refusal("Only one file can be standard input.");
  if (flags.table && flags.csv === undefined) throw refusal(TABLE_NEEDS_CSV);
  if (printedCount(flags) > 1)
    throw refusal("Only one of --json, --csv -, --xlsx - and --html - can use standard output.");
  await checkOutputs(
    [flags.csv, flags.xlsx, flags.html].filter((path) => path !== undefined),
    inputs,
  );
  warnOfExtensions({ csv: flags.csv, xlsx: flags.xlsx, html: flags.html });
  const { scenario, warnings, options = {}, stages, outageSeed } = await readInput(paths, flags);
  const run = { scenario, stages, outageSeed, options: withFlags(options, flags), warnings: [] };
  warn(run, warnings);
  return run;
}

/** Prints the warnings that are new, and keeps them for the result. */
export function warn(run: Invocation, warnings: string[]): void {
  const fresh = [...new Set(warnings)].filter((warning) => !run.warnings.includes(warning));
  printWarnings(fresh);
  run.warnings.push(...fresh);
}

/** Prints and writes a result as the flags ask. `text` stands in for the table. */
export async function writeResult(run: Invocation, solved: Result, flags: SolveFlags, text?: string): Promise<void> {
  const { scenario } = run;
  warn(run, solved.warnings);
  const result = { ...solved, warnings: run.warnings };
  if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
  if (printedCount(flags) === 0) process.stdout.write(text ?? resultToText(scenario, result));
  // The CSV has no place for these.
  if (flags.csv === STANDARD_STREAM) {
    for (const { message } of [...(result.diagnosis ?? []), ...(result.check?.violations ?? [])])
      console.error(printable(message));
    if (result.explanation) console.error(printable(result.explanation.text));
  }
  if (flags.csv !== undefined) {
    const chunks = flags.table
      ? (await import("../reports/tables.js")).tableToCsvChunks(scenario, result, flags.table)
      : (await import("../reports/result-csv.js")).resultToCsvChunks(scenario, result);
    await writeOutput(flags.csv, chunks);
  }
  if (flags.xlsx !== undefined)
    await writeOutput(flags.xlsx, (await import("../reports/result-xlsx.js")).resultToXlsxChunks(scenario, result));
  if (flags.html !== undefined)
    await writeOutput(flags.html, (await import("../reports/html/report.js")).resultToHtml(scenario, result));
}

function printedCount({ json = false, csv, xlsx, html }: SolveFlags): number {
  return [csv, xlsx, html].filter((path) => path === STANDARD_STREAM).length + Number(json);
}

/** Flags win over the options in a job's body. */
function withFlags(options: Options, flags: SolveFlags): Options {
  const periods = flags.window ?? options.window?.periods;
  if (periods === undefined && flags.lookahead !== undefined) throw refusal("--lookahead needs --window.");
  const lookaheadPeriods = flags.lookahead ?? options.window?.lookaheadPeriods;
  return {
    ...options,
    gap: flags.gap ?? options.gap,
    timeLimitSeconds: flags.timeLimit ?? options.timeLimitSeconds,
    method: flags.method ?? options.method,
    pricing: flags.pricing ?? options.pricing,
    hedging: flags.hedging ?? options.hedging,
    window: periods === undefined ? undefined : { periods, lookaheadPeriods },
  };
}

async function watchSolve<Value>(
  { currency }: Scenario,
  run: (watcher: SolveWatcher) => Promise<Value>,
): Promise<Value> {
  try {
    return await watched(solveDisplay(currency), run);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.faults.map((fault) => ({ ...fault, message: fault.message.replace("options.window", "--window") })),
    );
  }
}

/** A solve blocks its thread, so on this one no signal would be heard. */
export async function solveHere(
  { scenario, options }: Invocation,
  study: Study = {},
  base?: Result,
  thread = new SolverThread(),
): Promise<Result> {
  const isLong = study.stages || (!options.window && periodCountOf(scenario) > MAX_PERIODS_IN_ONE_SOLVE);
  const timeLimitSeconds = options.timeLimitSeconds ?? (isLong ? longRunSecondsOf(scenario) : undefined);
  const request = {
    scenarioJson: JSON.stringify(scenario),
    options: { ...options, timeLimitSeconds },
    studyJson: JSON.stringify(study),
    baseResultJson: base && JSON.stringify(base),
  };
  try {
    return JSON.parse((await watchSolve(scenario, (watcher) => thread.solve(request, watcher))).resultJson);
  } finally {
    await thread.close();
  }
}

/** Runs the job that a POST to `path` under /v1 makes. */
export function solveThere({ scenario }: Invocation, server: URL, path: string, body: object): Promise<RemoteOutcome> {
  return watchSolve(scenario, (watcher) => runJobRemotely(server, path, body, watcher));
}
