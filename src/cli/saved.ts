import { InputError } from "../core/faults.js";
import { decodeText, TooLargeError } from "../formats/decode.js";
import { parseJson } from "../formats/json.js";
import { Notes, refusal } from "../formats/notes.js";
import { unwrapped } from "../formats/schedule-file.js";
import type { Result } from "../parts/common/result.js";
import { printWarnings, readBytes } from "./files.js";

/** What `read` makes of a file. Each of its faults names the file. */
export async function readWith<Value>(path: string, read: (bytes: Uint8Array) => Value): Promise<Value> {
  const bytes = await readBytes(path);
  try {
    return read(bytes);
  } catch (error) {
    if (error instanceof TooLargeError) throw refusal(error.message, path);
    if (!(error instanceof InputError)) throw error;
    const faults = error.faults.map(({ pointer, message }) => [path, pointer, message].filter(Boolean).join(": "));
    throw new InputError(faults.map((message) => ({ pointer: "", message })));
  }
}

export function jsonIn(bytes: Uint8Array): unknown {
  const notes = new Notes();
  const json = parseJson(decodeText(bytes), notes);
  printWarnings(notes.warnings);
  return json;
}

/** The output of `--json`, or a service's job or result. Its shape has yet to be checked. */
export function readResult(path: string): Promise<Result> {
  return readWith(path, (bytes) => unwrapped(jsonIn(bytes)) as Result);
}
