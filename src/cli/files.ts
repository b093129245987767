import { constants } from "node:fs";
import { access, readFile, realpath, stat, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { getSystemErrorMap } from "node:util";
import { TooLargeError } from "../formats/decode.js";
import { refusal } from "../formats/notes.js";
import { type FormatName, readScenario, type ScenarioFile } from "../formats/read.js";
import { printable } from "../formats/result-text.js";
import { readSpreadsheets } from "../formats/spreadsheet/read.js";

/** Stands for standard input or output. */
export const STANDARD_STREAM = "-";

export function printWarnings(warnings: string[]): void {
  for (const warning of warnings) console.error(`Warning: ${printable(warning)}`);
}

/** The scenario in one file of any format, or in two CSV tables. */
export async function readInput(paths: string[], format?: FormatName): Promise<Omit<ScenarioFile, "format">> {
  if (paths.length > 2 || (paths.length === 2 && format)) {
    throw refusal("Give one scenario file, or two CSV tables with no --format.");
  }
  const files = await Promise.all(paths.map(async (name) => ({ name, bytes: await readBytes(name) })));
  try {
    return files.length === 1 ? readScenario(files[0].bytes, { format }) : readSpreadsheets(files);
  } catch (error) {
    throw error instanceof TooLargeError ? refusal(error.message) : error;
  }
}

async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return await (path === STANDARD_STREAM ? buffer(process.stdin) : readFile(path));
  } catch (error) {
    throw refusal(`Cannot read it: ${causeOf(error)}.`, path);
  }
}

/** Refuses outputs that would fail or destroy something, before time is spent on a solve. */
export async function checkOutputs(outputPaths: string[], inputPaths: string[]): Promise<void> {
  const locate = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  const taken = new Set(await Promise.all(inputPaths.map(locate)));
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

export async function writeOutput(path: string, content: string | Uint8Array): Promise<void> {
  if (path === STANDARD_STREAM) {
    process.stdout.write(content);
    return;
  }
  await writeFile(path, content).catch((error) => {
    throw new Error(`${path}: Cannot write it: ${causeOf(error)}.`);
  });
}

function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
