import { refusal } from "../formats/notes.js";
import type { FormatName } from "../formats/read.js";
import { resultToHtml } from "../formats/report/report.js";
import { resultToCsv } from "../formats/result-csv.js";
import { printable, resultToText } from "../formats/result-text.js";
import { resultToXlsx } from "../formats/result-xlsx.js";
import { SolverThread, type SolveWatcher } from "../jobs/threads/solver-thread.js";
import { InputError } from "../scenario/faults.js";
import type { Options } from "../scenario/options.js";
import type { Scenario } from "../scenario/schema.js";
import type { Result } from "../schedule/result.js";
import { EXIT_CODES, exitCodeOf } from "./exit-codes.js";
import { checkOutputs, printWarnings, readInput, STANDARD_STREAM, warnOfExtensions, writeOutput } from "./files.js";
import { ProgressLine } from "./progress.js";
import { solveRemotely } from "./remote.js";

export interface SolveFlags extends Pick<Options, "gap" | "method" | "pricing"> {
  format?: FormatName;
  timeLimit?: number;
  window?: number;
  lookahead?: number;
  json?: boolean;
  csv?: string;
  xlsx?: string;
  html?: string;
  server?: URL;
}

/** Runs `gridcommit solve`, and gives its exit code. */
export async function solveCommand(paths: string[], flags: SolveFlags): Promise<number> {
  const outputs = [flags.csv, flags.xlsx, flags.html].filter((path) => path !== undefined);
  const printedCount = outputs.filter((path) => path === STANDARD_STREAM).length + Number(flags.json ?? false);
  if (printedCount > 1) throw refusal("Only one of --json, --csv -, --xlsx - and --html - can use standard output.");
  await checkOutputs(outputs, paths);
  warnOfExtensions({ csv: flags.csv, xlsx: flags.xlsx, html: flags.html });
  const { scenario, warnings, options: fileOptions = {} } = await readInput(paths, flags.format);
  const options = withFlags(fileOptions, flags);
  printWarnings(warnings);

  const solved = await watched(scenario.currency, (watcher) =>
    flags.server ? solveRemotely(flags.server, { scenario, options }, watcher) : solveHere(scenario, options, watcher),
  );
  if (!solved) {
    console.error("The job was cancelled before it had a result.");
    return EXIT_CODES.noSolution;
  }
  printWarnings(solved.warnings.filter((warning) => !warnings.includes(warning)));
  const result = { ...solved, warnings: [...new Set([...warnings, ...solved.warnings])] };
  if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
  if (printedCount === 0) process.stdout.write(resultToText(scenario, result));
  // The CSV has no place for a diagnosis.
  if (flags.csv === STANDARD_STREAM)
    for (const { message } of result.diagnosis ?? []) console.error(printable(message));
  if (flags.csv !== undefined) await writeOutput(flags.csv, resultToCsv(scenario, result));
  if (flags.xlsx !== undefined) await writeOutput(flags.xlsx, await resultToXlsx(scenario, result));
  if (flags.html !== undefined) await writeOutput(flags.html, resultToHtml(scenario, result));
  return exitCodeOf(result);
}

/** Flags win over the options in a job's body. */
function withFlags(options: Options, flags: SolveFlags): Options {
  const periods = flags.window ?? options.window?.periods;
  if (periods === undefined && flags.lookahead !== undefined) throw refusal("--lookahead needs --window.");
  const lookaheadPeriods = flags.lookahead ?? options.window?.lookaheadPeriods;
  return {
    gap: flags.gap ?? options.gap,
    timeLimitSeconds: flags.timeLimit ?? options.timeLimitSeconds,
    method: flags.method ?? options.method,
    pricing: flags.pricing ?? options.pricing,
    window: periods === undefined ? undefined : { periods, lookaheadPeriods },
  };
}

/** Shows progress, and turns the first Ctrl-C into a request to stop. A second one ends the process. */
async function watched(
  currency: string | undefined,
  run: (watcher: SolveWatcher) => Promise<Result | undefined>,
): Promise<Result | undefined> {
  const line = new ProgressLine(process.stderr, currency);
  const interruption = new AbortController();
  const interrupt = (): void => {
    line.end();
    console.error("Stopping with the best schedule so far. Press Ctrl-C again to quit at once.");
    interruption.abort();
  };
  process.once("SIGINT", interrupt);
  try {
    return await run({ signal: interruption.signal, onProgress: (progress) => line.update(progress) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.faults.map((fault) => ({ ...fault, message: fault.message.replace("options.window", "--window") })),
    );
  } finally {
    process.off("SIGINT", interrupt);
    line.end();
  }
}

/** A solve blocks its thread, so on this one no signal would be heard. */
async function solveHere(scenario: Scenario, options: Options, watcher: SolveWatcher): Promise<Result> {
  const thread = new SolverThread();
  try {
    const { resultJson } = await thread.solve({ scenarioJson: JSON.stringify(scenario), options }, watcher);
    return JSON.parse(resultJson);
  } finally {
    await thread.close();
  }
}
