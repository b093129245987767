import { constants } from "node:fs";
import { access, readdir, readFile, realpath, stat, writeFile } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { getSystemErrorMap } from "node:util";
import { DEFAULT_MAX_BYTES, TooLargeError } from "../formats/decode.js";
import type { NamedFile } from "../formats/input.js";
import { refusal } from "../formats/notes.js";
import { type ReadOptions, readScenarioFiles, type ScenarioFile } from "../formats/read.js";
import type { WantedDays } from "../formats/reader.js";
import { printable } from "../reports/result-text.js";

export type InputFlags = Pick<ReadOptions, "format" | "approximate" | "withStages" | "horizon"> & WantedDays;

/** Stands for standard input or output. */
export const STANDARD_STREAM = "-";

const SOURCE_FOLDER = "SourceData";
const SERIES_FOLDER = "timeseries_data_files";

const ADVICE_BY_EXTENSION = new Map([
  [".csv", { flag: "csv", advice: "CSV, use solve --csv" }],
  [".html", { flag: "html", advice: "the report, use solve --html" }],
  [".htm", { flag: "html", advice: "the report, use solve --html" }],
  [".xlsx", { flag: "xlsx", advice: "a workbook, use --xlsx" }],
  [".xls", { flag: "", advice: "a workbook, use --xlsx and a name that ends in .xlsx" }],
  [".ods", { flag: "", advice: "a workbook, use --xlsx and a name that ends in .xlsx" }],
  [".json", { flag: "json", advice: "JSON, redirect the output of solve --json or of convert" }],
  [".mps", { flag: "mps", advice: "the MILP, use export --mps" }],
]);

export function printWarnings(warnings: string[]): void {
  for (const warning of warnings) console.error(`Warning: ${printable(warning)}`);
}

/** The scenario in one file of any format, or in the files or the folder of a format that has several. */
export async function readInput(
  paths: string[],
  {
    format,
    approximate,
    withStages,
    from,
    days,
    realTimeMinutes,
    horizon = { from, days, realTimeMinutes },
  }: InputFlags = {},
): Promise<Omit<ScenarioFile, "format">> {
  const names = (await Promise.all(paths.map(filesAt))).flat();
  const files: NamedFile[] = [];
  let totalBytes = 0;
  try {
    for (const name of names) {
      const bytes = await readBytes(name);
      totalBytes += bytes.length;
      if (totalBytes > DEFAULT_MAX_BYTES) throw new TooLargeError(DEFAULT_MAX_BYTES);
      // Messages about a single file need not name it.
      files.push({ name: names.length === 1 ? "" : name, bytes });
    }
    return readScenarioFiles(files, { format, approximate, withStages, horizon });
  } catch (error) {
    throw error instanceof TooLargeError ? refusal(error.message) : error;
  }
}

/** The path itself or, for a folder, the files in it that are not hidden. RTS-GMLC also has its series in other folders. */
async function filesAt(path: string): Promise<string[]> {
  const entries = await readdir(path, { withFileTypes: true }).catch(() => undefined);
  if (!entries || path === STANDARD_STREAM) return [path];
  if (entries.some(({ name }) => name === SOURCE_FOLDER)) return filesAt(join(path, SOURCE_FOLDER));
  const files = entries.filter((entry) => !entry.isDirectory() && !entry.name.startsWith("."));
  if (files.length === 0) throw refusal("Cannot read it: it is a directory with no files.", path);
  const own = files.map(({ name }) => join(path, name)).sort();
  if (!files.some(({ name }) => name === "timeseries_pointers.csv")) return own;
  const folders = [path, join(path, "..", SERIES_FOLDER)];
  const below = await Promise.all(folders.map((folder) => readdir(folder, { recursive: true }).catch(() => [])));
  return below.flatMap((names, k) =>
    names.filter((name) => /\.csv$/i.test(name)).map((name) => join(folders[k], name)),
  );
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return await (path === STANDARD_STREAM ? buffer(process.stdin) : readFile(path));
  } catch (error) {
    throw refusal(`Cannot read it: ${causeOf(error)}.`, path);
  }
}

/** Warns of each output, given by its flag's name, whose extension promises another format. */
export function warnOfExtensions(pathsByFlag: Record<string, string | undefined>): void {
  for (const [flag, path = ""] of Object.entries(pathsByFlag)) {
    const meant = ADVICE_BY_EXTENSION.get(extname(path).toLowerCase());
    if (!meant || meant.flag === flag) continue;
    printWarnings([`${path}: --${flag} writes ${flag.toUpperCase()}, whatever the name. For ${meant.advice}.`]);
  }
}

/** Refuses outputs that would fail or destroy something, before time is spent on a solve. */
export async function checkOutputs(outputPaths: string[], inputPaths: string[]): Promise<void> {
  const locate = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  const inputs = (await Promise.all(inputPaths.map(filesAt))).flat();
  const taken = new Set(await Promise.all(inputs.map(locate)));
  for (const path of outputPaths.filter((path) => path !== STANDARD_STREAM)) {
    // A flag with no value takes the next flag as its own.
    if (path.startsWith("--")) throw refusal("This is a flag, but the flag before it needs a file's name.", path);
    const location = await locate(path);
    if (taken.has(location)) throw refusal("It is also an input or another output. Choose another name.", path);
    taken.add(location);
    const existing = await stat(path).catch(() => undefined);
    if (existing?.isDirectory()) throw refusal("Cannot write it: it is a directory.", path);
    await access(existing ? path : dirname(path), constants.W_OK).catch((error) => {
      throw refusal(`Cannot write it: ${causeOf(error)}.`, path);
    });
  }
}

/** Chunks are made only as fast as they are written. */
export async function writeOutput(path: string, content: string | Uint8Array | Generator<Uint8Array>): Promise<void> {
  const chunks = typeof content === "string" || content instanceof Uint8Array ? [content].values() : content;
  // A writer refuses before its first chunk, which must not cost an older file its content.
  const first = chunks.next().value ?? "";
  const source = Readable.from(chunks);
  source.unshift(first);
  await writeStream(path, source);
}

export async function writeStream(path: string, source: AsyncIterable<string | Uint8Array>): Promise<void> {
  if (path === STANDARD_STREAM) {
    // Standard output reports its own errors.
    await pipeline(source, process.stdout, { end: false }).catch((error) => error.errno ?? Promise.reject(error));
    return;
  }
  await writeFile(path, source).catch((error) => {
    throw error.errno ? new Error(`${path}: Cannot write it: ${causeOf(error)}.`) : error;
  });
}

function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
