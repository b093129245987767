import { mkdir, readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { InputError } from "../core/faults.js";
import { refusal } from "../formats/notes.js";
import { Problem } from "../http/problem.js";
import { checkCases, distinctFaults, type ReadBatch } from "../http/tasks/read-batch.js";
import { performTask } from "../http/tasks/tasks.js";
import { messageOf } from "../jobs/backend.js";
import { tally } from "../jobs/batches/batch.js";
import type { JobStatus } from "../jobs/job.js";
import { SolverThread } from "../jobs/threads/solver-thread.js";
import type { Scenario } from "../parts/common/scenario.js";
import { batchToCsv } from "../reports/batch/csv.js";
import { batchToHtml } from "../reports/batch/report.js";
import { batchToText, worstCases } from "../reports/batch/wording.js";
import { resultToHtml } from "../reports/html/report.js";
import { printable } from "../reports/result-text.js";
import type { Options } from "../scenario/options.js";
import { type CaseLine, NO_FIGURES, summarizeCases } from "../schedule/batch.js";
import { caseScenario, commitmentJsonOf } from "../schedule/batch-case.js";
import { EXIT_CODES } from "./exit-codes.js";
import { checkOutputs, printWarnings, readBytes, STANDARD_STREAM, warnOfExtensions, writeOutput } from "./files.js";
import { batchDisplay, watched } from "./progress.js";
import { type BatchWatcher, runBatchRemotely } from "./remote.js";
import { readResult } from "./saved.js";

/** Those of a service are for it to set. */
const LOCAL_LIMITS = {
  maxBodyBytes: 480 * 2 ** 20,
  maxJsonDepth: 64,
  maxTimeLimitSeconds: Infinity,
  maxBatchUnitPeriods: Infinity,
  maxUnitPeriods: Infinity,
  maxRollingUnitPeriods: Infinity,
};

export interface BatchFlags extends Pick<Options, "gap" | "method" | "pricing"> {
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
}

type Case = CaseLine & { status: JobStatus };

/** Runs `gridcommit batch`, and gives its exit code. */
export async function batchCommand(path: string, flags: BatchFlags): Promise<number> {
  const outputs = [flags.csv, flags.html].filter((output) => output !== undefined);
  const printedCount = outputs.filter((output) => output === STANDARD_STREAM).length + Number(flags.json ?? false);
  if (printedCount > 1) throw refusal("Only one of --json, --csv - and --html - can use standard output.");
  await checkOutputs(outputs, [path, flags.commitmentFrom ?? path]);
  warnOfExtensions({ csv: flags.csv, html: flags.html });
  const batch = await readBatchFile(path, flags);
  const scenario: Scenario = JSON.parse(batch.scenarioJson);
  printWarnings(batch.warnings);

  const { server } = flags;
  const cases = await watched(batchDisplay(batch.caseIds.length), (watcher) =>
    server ? runBatchRemotely(server, bodyOf(batch), watcher) : runHere(batch, flags, watcher),
  );
  const counts = tally(cases);
  if (flags.json) process.stdout.write(`${JSON.stringify({ counts, summary: summarizeCases(cases), cases })}\n`);
  if (printedCount === 0) process.stdout.write(batchToText(scenario, cases));
  if (flags.csv !== undefined) await writeOutput(flags.csv, batchToCsv(cases));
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
async function readBatchFile(path: string, flags: BatchFlags): Promise<BatchFile> {
  const input = { body: await readBytes(path), limits: LOCAL_LIMITS, wantsFingerprint: false };
  const batch = await performTask("readBatch", input).catch((error) => {
    if (!(error instanceof Problem)) throw error;
    throw error.faults ? new InputError(error.faults) : refusal(error.message, path);
  });
  if (batch.faults.length > 0) throw new InputError(batch.faults);
  const { gap, timeLimit: timeLimitSeconds, method, pricing } = flags;
  const given = Object.entries({ gap, timeLimitSeconds, method, pricing }).filter(([, value]) => value !== undefined);
  const options = { ...batch.options, ...Object.fromEntries(given) };
  if (flags.server) return { ...batch, options, commitmentFrom: flags.commitmentFrom ?? batch.commitmentFrom };
  if (flags.commitmentFrom !== undefined) {
    return { ...batch, options, commitmentJson: commitmentJsonOf(await readResult(flags.commitmentFrom)) };
  }
  if (batch.commitmentFrom === undefined) return { ...batch, options };
  throw refusal(
    "commitmentFrom names a job, which needs --server. Or give a saved result with --commitment-from.",
    path,
  );
}

function bodyOf({
  scenarioJson,
  caseIds,
  changesJson,
  options,
  labels,
  priority,
  webhook,
  commitmentFrom,
}: BatchFile): object {
  const cases = caseIds.map((id, index) => ({ id, changes: JSON.parse(changesJson[index]) }));
  return { scenario: JSON.parse(scenarioJson), cases, options, labels, priority, webhook, commitmentFrom };
}

async function runHere(batch: BatchFile, flags: BatchFlags, { signal, onProgress }: BatchWatcher): Promise<Case[]> {
  const { caseIds, changesJson, commitmentJson, options } = batch;
  const scenarioJson = Buffer.from(batch.scenarioJson);
  const whole = { firstIndex: 0, limits: LOCAL_LIMITS, sliceMs: Infinity };
  const { faults } = checkCases({ scenarioJson, changesJson, commitmentJson, window: options.window, ...whole });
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
      const solved = await thread.solve({ scenarioJson, options, batchCase }, { signal }).catch((error) => {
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
  { changesJson, commitmentJson }: BatchFile,
  cases: CaseLine[],
  { results, html = "" }: BatchFlags,
): Promise<Map<CaseLine, string>> {
  const urls = new Map<CaseLine, string>();
  for (const one of new Set(Object.values(worstCases(cases)).flat())) {
    if (results === undefined || one.outcome === null) continue;
    const index = cases.indexOf(one);
    const result = JSON.parse(await readFile(casePath(results, index, "json"), "utf8"));
    const path = casePath(results, index, "html");
    const solved = caseScenario(scenario, JSON.parse(changesJson[index]), commitmentJson && JSON.parse(commitmentJson));
    await writeOutput(path, resultToHtml(solved.scenario, result));
    urls.set(one, relative(dirname(html), path).split(sep).map(encodeURIComponent).join("/"));
  }
  return urls;
}

/** By number, since an id may hold anything. */
function casePath(directory: string, index: number, extension: string): string {
  return join(directory, `case-${index + 1}.${extension}`);
}
