import { setImmediate as nextTurn } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import { InputError } from "../../core/faults.js";
import { TooLargeError } from "../../formats/decode.js";
import { conversionWarnings, type FormatName, readScenario } from "../../formats/read.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { TableName } from "../../reports/table-names.js";
import { bodyTooLarge, invalidBody } from "../problem.js";
import { commitFrom, goOnFrom, keepCommitment } from "./commit-from.js";
import { type BodyLimits, checkStructure, parseStored, readJson } from "./json.js";
import { checkCases, mergeCase, readBatch } from "./read-batch.js";
import { fingerprintOf, readJob } from "./read-job.js";

export interface StoredSchedule {
  scenarioJson: Uint8Array;
  resultJson: Uint8Array;
}

export interface ExportInput extends StoredSchedule {
  table?: TableName;
}

/** The API's work whose time grows with its input. Each takes and gives plain data, so it can run on any thread. */
const tasks = {
  readJob,
  commitFrom,
  goOnFrom,
  readBatch,
  checkCases,
  mergeCase,
  keepCommitment,

  fingerprint({ body, baseId, limits }: { body: Uint8Array; baseId: string; limits: BodyLimits }): string {
    return fingerprintOf(readJson(body, limits), baseId);
  },

  convert({
    body,
    limits,
    ...asked
  }: {
    body: Uint8Array;
    format?: FormatName;
    approximate?: boolean;
    limits: BodyLimits;
  }): string {
    const checkJsonText = (text: string): unknown => checkStructure(text, limits);
    const file = readScenario(body, { ...asked, maxBytes: limits.maxBodyBytes, sizeLimits: limits, checkJsonText });
    return JSON.stringify({ scenario: file.scenario, warnings: conversionWarnings(file), format: file.format });
  },

  // The writers load on first use: the charting library is large, and most processes never need it.
  async csv({ scenarioJson, resultJson, table, port }: ExportInput & { port: MessagePort }): Promise<number> {
    const { resultToCsvChunks } = await import("../../reports/result-csv.js");
    const { tableToCsvChunks } = await import("../../reports/tables.js");
    const [scenario, result] = [parseStored<Scenario>(scenarioJson), parseStored<Result>(resultJson)];
    return postPacked(port, table ? tableToCsvChunks(scenario, result, table) : resultToCsvChunks(scenario, result));
  },

  /** One case's rows of a batch's table, in gzipped pieces. */
  async caseTable({
    scenarioJson,
    resultJson,
    table,
    caseId,
  }: StoredSchedule & { table: TableName; caseId: string }): Promise<Uint8Array[]> {
    const { caseTableChunks } = await import("../../reports/tables.js");
    return Array.from(caseTableChunks(parseStored(scenarioJson), parseStored(resultJson), table, caseId), packed);
  },

  async xlsx({ scenarioJson, resultJson, port }: StoredSchedule & { port: MessagePort }): Promise<number> {
    const { resultToXlsxChunks } = await import("../../reports/result-xlsx.js");
    return postPacked(port, resultToXlsxChunks(parseStored<Scenario>(scenarioJson), parseStored<Result>(resultJson)));
  },

  async report({ scenarioJson, resultJson }: StoredSchedule): Promise<string> {
    const { resultToHtml } = await import("../../reports/html/report.js");
    return resultToHtml(parseStored<Scenario>(scenarioJson), parseStored<Result>(resultJson));
  },

  async batchCsv({ casesJson }: { casesJson: Uint8Array }): Promise<string> {
    const { batchToCsv } = await import("../../reports/batch/csv.js");
    return batchToCsv(parseStored(casesJson));
  },

  async batchReport(input: { scenarioJson: Uint8Array; casesJson: Uint8Array; jobsUrl: string }): Promise<string> {
    const { batchToHtml } = await import("../../reports/batch/report.js");
    const { scenarioJson, casesJson, jobsUrl } = input;
    return batchToHtml(
      parseStored(scenarioJson),
      parseStored(casesJson),
      ({ jobId }) => `${jobsUrl}/${jobId}/report.html`,
    );
  },
};

/** A copy, since zlib's output is a view that would take its whole buffer along. */
const packed = (chunk: Uint8Array): Uint8Array => new Uint8Array(gzipSync(chunk, { level: 1 }));

/** Posts each chunk gzipped, and then null, unless the other end closes first. Gives the bytes posted. */
async function postPacked(port: MessagePort, chunks: Iterable<Uint8Array>): Promise<number> {
  let isOpen = true;
  let packedBytes = 0;
  port.once("close", () => {
    isOpen = false;
  });
  for (const chunk of chunks) {
    const piece = packed(chunk);
    packedBytes += piece.length;
    port.postMessage(piece);
    await nextTurn();
    if (!isOpen) break;
  }
  port.postMessage(null);
  return packedBytes;
}

export type TaskName = keyof typeof tasks;
export type TaskInput<Name extends TaskName> = Parameters<(typeof tasks)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof tasks)[Name]>>;

/** Runs a task on this thread. Bad input is thrown as an `HttpProblem`. */
export async function performTask<Name extends TaskName>(
  name: Name,
  input: TaskInput<Name>,
): Promise<TaskOutput<Name>> {
  try {
    return (await tasks[name](input as never)) as TaskOutput<Name>;
  } catch (error) {
    if (error instanceof TooLargeError) throw bodyTooLarge(error.maxBytes);
    throw error instanceof InputError ? invalidBody(error.faults) : error;
  }
}
