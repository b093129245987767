import { mkdir, mkdtemp, readFile, rm } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { InputError } from "../core/faults.js";
import { refusal } from "../formats/notes.js";
import type { JobFields } from "../http/bodies.js";
import { HttpProblem } from "../http/problem.js";
import { checkCases, distinctFaults, type ReadBatch } from "../http/tasks/read-batch.js";
import { performTask } from "../http/tasks/tasks.js";
import { messageOf } from "../jobs/backend.js";
import { tally } from "../jobs/batches/batch.js";
import { batchIdOf } from "../jobs/batches/cases.js";
import type { JobStatus } from "../jobs/job.js";
import { SolverThread } from "../jobs/threads/solver-thread.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { batchToCsv } from "../reports/batch/csv.js";
import { batchToHtml } from "../reports/batch/report.js";
import { batchToText, worstCases } from "../reports/batch/wording.js";
import { resultToHtml } from "../reports/html/report.js";
import { printable } from "../reports/result-text.js";
import type { TableName } from "../reports/table-names.js";
import { batchTableHeader, caseTableChunks } from "../reports/tables.js";
import type { Options } from "../scenario/options.js";
import { type CaseLine, NO_FIGURES, summarizeCases } from "../schedule/batch.js";
import { caseScenario, commitmentJsonOf } from "../schedule/batch-case.js";
import { EXIT_CODES } from "./exit-codes.js";
import type { InputFlags } from "./files.js";
import {
  checkOutputs,
  printWarnings,
  readBytes,
  readInput,
  STANDARD_STREAM,
  warnOfExtensions,
  writeOutput,
  writeStream,
} from "./files.js";
import { batchDisplay, watched } from "./progress.js";
import { type BatchWatcher, remoteBatchTable, runBatchRemotely } from "./remote.js";
import { TABLE_NEEDS_CSV } from "./run.js";
import { jsonIn, readResult } from "./saved.js";

/** Those of a service are for it to set. */
const LOCAL_LIMITS = {
  maxBodyBytes: 480 * 2 ** 20,
  maxJsonDepth: 64,
  maxTimeLimitSeconds: Infinity,
  maxBatchUnitPeriods: Infinity,
  maxUnitPeriods: Infinity,
  maxRollingUnitPeriods: Infinity,
};

export interface BatchFlags extends Pick<Options, "gap" | "method" | "pricing">, InputFlags {
  draws?: number;
  seed?: number;
  simulate?: boolean;
  table?: TableName;
  timeLimit?: number;
  commitmentFrom?: string;
  workers?: number;
  json?: boolean;
  csv?: string;
  html?: string;
  results?: string;
  server?: URL;
}

/** Here a commitment comes from a saved result. On a server it comes from a job. */
interface BatchFile extends ReadBatch {
  commitmentJson?: string;
  /** For a server, which draws and sets its defaults itself. */
  body?: object;
}

type Case = CaseLine & { status: JobStatus };

/** Runs `gridcommit batch`, and gives its exit code. */
export async function batchCommand(paths: string[], flags: BatchFlags): Promise<number> {
  if (flags.table && flags.csv === undefined) throw refusal(TABLE_NEEDS_CSV);
  const outputs = [flags.csv, flags.html].filter((output) => output !== undefined);
  const printedCount = outputs.filter((output) => output === STANDARD_STREAM).length + Number(flags.json ?? false);
  if (printedCount > 1) throw refusal("Only one of --json, --csv - and --html - can use standard output.");
  await checkOutputs(outputs, [...paths, flags.commitmentFrom ?? paths[0]]);
  warnOfExtensions({ csv: flags.csv, html: flags.html });
  const batch = await readBatchFile(paths, flags);
  const scenario: Scenario = JSON.parse(batch.scenarioJson);
  printWarnings(batch.warnings);

  const { server } = flags;
  // Results wait on disk for their table, so that its size takes no memory.
  const spool =
    flags.table && !server && flags.results === undefined ? await mkdtemp(join(tmpdir(), "gridcommit-")) : undefined;
  const results = flags.results ?? spool;
  let cases: Case[];
  try {
    cases = await watched(batchDisplay(batch.caseIds.length), (watcher) =>
      server ? runBatchRemotely(server, batch.body ?? {}, watcher) : runHere(batch, { ...flags, results }, watcher),
    );
    const { table, csv = "" } = flags;
    if (table)
      await writeStream(
        csv,
        server
          ? remoteBatchTable(server, batchIdOf(cases[0].jobId ?? ""), table)
          : localTable(scenario, batch, cases, results ?? "", table),
      );
  } finally {
    if (spool) await rm(spool, { recursive: true });
  }
  const counts = tally(cases);
  if (flags.json) process.stdout.write(`${JSON.stringify({ counts, summary: summarizeCases(cases), cases })}\n`);
  if (printedCount === 0) process.stdout.write(batchToText(scenario, cases));
  if (flags.csv !== undefined && !flags.table) await writeOutput(flags.csv, batchToCsv(cases));
  if (flags.html !== undefined) {
    const written = await writeWorstReports(scenario, batch, cases, flags);
    const urlOf = (one: CaseLine): string | undefined =>
      server ? `${server.href.replace(/\/+$/, "")}/v1/jobs/${one.jobId}/report.html` : written.get(one);
    await writeOutput(flags.html, batchToHtml(scenario, cases, urlOf));
  }
  if (counts.failed > 0) return EXIT_CODES.failed;
  if (cases.some(({ totalCost, outcome }) => totalCost === null && outcome !== "infeasible"))
    return EXIT_CODES.noSolution;
  return cases.some(({ outcome }) => outcome === "infeasible") ? EXIT_CODES.infeasible : EXIT_CODES.solved;
}

/** Flags win over the options in the file. */
async function readBatchFile(paths: string[], flags: BatchFlags): Promise<BatchFile> {
  const [path] = paths;
  const input = { body: await bodyIn(paths, flags), limits: LOCAL_LIMITS, wantsFingerprint: false };
  const batch = await performTask("readBatch", input).catch((error) => {
    if (!(error instanceof HttpProblem)) throw error;
    throw error.faults ? new InputError(error.faults) : refusal(error.message, path);
  });
  if (batch.faults.length > 0) throw new InputError(batch.faults);
  const { gap, timeLimit: timeLimitSeconds, method, pricing } = flags;
  const given = Object.entries({ gap, timeLimitSeconds, method, pricing }).filter(([, value]) => value !== undefined);
  const options = { ...batch.options, ...Object.fromEntries(given) };
  if (flags.server) {
    const file = jsonIn(input.body) as JobFields;
    const commitmentFrom = flags.commitmentFrom ?? batch.commitmentFrom;
    return { ...batch, body: { ...file, options: { ...file.options, ...Object.fromEntries(given) }, commitmentFrom } };
  }
  if (batch.stateFrom !== undefined) throw refusal("stateFrom names a job, which needs --server.", path);
  if (flags.commitmentFrom !== undefined) {
    return { ...batch, options, commitmentJson: commitmentJsonOf(await readResult(flags.commitmentFrom)) };
  }
  if (batch.commitmentFrom === undefined) return { ...batch, options };
  throw refusal(
    "commitmentFrom names a job, which needs --server. Or give a saved result with --commitment-from.",
    path,
  );
}

/** The file itself or, with --draws, a body that is made from its scenario. */
async function bodyIn(paths: string[], flags: BatchFlags): Promise<Uint8Array> {
  const { draws: count, seed, simulate, format, approximate, from, days, realTimeMinutes } = flags;
  if (count === undefined) {
    if (
      paths.length > 1 ||
      [seed, simulate, format, approximate, from, days, realTimeMinutes].some((flag) => flag !== undefined)
    )
      throw refusal("Without --draws, give one file with the batch, and no flags on how to read or draw it.");
    return readBytes(paths[0]);
  }
  const { scenario, options, stages, warnings } = await readInput(paths, { ...flags, withStages: simulate });
  if (simulate && !stages) throw refusal("It has no stages to simulate.", paths[0]);
  printWarnings(warnings);
  return Buffer.from(JSON.stringify({ scenario, options, stages, draws: { count, seed: seed ?? 1 } }));
}

async function* localTable(
  scenario: Scenario,
  batch: BatchFile,
  cases: Case[],
  directory: string,
  table: TableName,
): AsyncGenerator<string | Uint8Array> {
  yield batchTableHeader(table);
  for (const [index, { id, outcome }] of cases.entries()) {
    if (outcome !== null) yield* caseTableChunks(...(await savedCase(scenario, batch, directory, index)), table, id);
  }
}

async function savedCase(
  scenario: Scenario,
  { changesJson, commitmentJson }: BatchFile,
  directory: string,
  index: number,
): Promise<[Scenario, Result]> {
  const solved = caseScenario(scenario, JSON.parse(changesJson[index]), commitmentJson && JSON.parse(commitmentJson));
  return [solved.scenario, JSON.parse(await readFile(casePath(directory, index, "json"), "utf8"))];
}

async function runHere(batch: BatchFile, flags: BatchFlags, { signal, onProgress }: BatchWatcher): Promise<Case[]> {
  const { caseIds, changesJson, commitmentJson, options, studyJson } = batch;
  const scenarioJson = Buffer.from(batch.scenarioJson);
  const whole = { firstIndex: 0, limits: LOCAL_LIMITS, sliceMs: Infinity };
  const { faults } = checkCases({
    scenarioJson,
    changesJson: changesJson.slice(0, batch.uncheckedCount),
    commitmentJson,
    options,
    studyJson,
    ...whole,
  });
  if (faults.length > 0) throw new InputError(distinctFaults(faults));
  if (batch.webhook) printWarnings(["The webhook is called only with --server."]);
  if (flags.results !== undefined) {
    await mkdir(flags.results, { recursive: true }).catch((error) => {
      throw refusal(`Cannot make this directory: ${error.code}.`, flags.results);
    });
  }

  const cases = caseIds.map((id): Case => ({ id, status: "cancelled", ...NO_FIGURES }));
  let startedCount = 0;
  let endedCount = 0;
  const work = async (thread: SolverThread): Promise<void> => {
    while (startedCount < cases.length && !signal.aborted) {
      const index = startedCount++;
      const id = caseIds[index];
      const batchCase = { batchId: "local", changesJson: changesJson[index], commitmentJson };
      const solved = await thread.solve({ scenarioJson, options, studyJson, batchCase }, { signal }).catch((error) => {
        console.error(`Case ${printable(id)} failed: ${printable(messageOf(error))}`);
      });
      const status = signal.aborted ? "cancelled" : "completed";
      cases[index] = { id, status: solved ? status : "failed", ...(solved?.figures ?? NO_FIGURES) };
      if (solved && flags.results !== undefined)
        await writeOutput(casePath(flags.results, index, "json"), solved.resultJson);
      onProgress(++endedCount);
    }
  };
  const threadCount = Math.min(flags.workers ?? availableParallelism(), cases.length);
  const threads = Array.from({ length: threadCount }, () => new SolverThread());
  await Promise.all(threads.map(work)).finally(() => {
    startedCount = cases.length;
    return Promise.all(threads.map((thread) => thread.close()));
  });
  return cases;
}

/** With --results, the cases that the report names get reports of their own. Gives their addresses from the report. */
async function writeWorstReports(
  scenario: Scenario,
  batch: BatchFile,
  cases: CaseLine[],
  { results, html = "" }: BatchFlags,
): Promise<Map<CaseLine, string>> {
  const urls = new Map<CaseLine, string>();
  for (const one of new Set(Object.values(worstCases(cases)).flat())) {
    if (results === undefined || one.outcome === null) continue;
    const index = cases.indexOf(one);

    const path = casePath(results, index, "html");
    await writeOutput(path, resultToHtml(...(await savedCase(scenario, batch, results, index))));
    urls.set(one, relative(dirname(html), path).split(sep).map(encodeURIComponent).join("/"));
  }
  return urls;
}

/** By number, since an id may hold anything. */
function casePath(directory: string, index: number, extension: string): string {
  return join(directory, `case-${index + 1}.${extension}`);
}
