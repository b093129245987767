import { gunzipSync } from "node:zlib";
import { InputError } from "../../core/faults.js";
import { decodeText } from "../../formats/decode.js";
import { parseJson } from "../../formats/json.js";
import { Notes } from "../../formats/notes.js";
import { isPacked } from "../../jobs/documents.js";
import type { SizeLimits } from "../../scenario/size.js";
import { HttpProblem } from "../problem.js";

export interface BodyLimits extends SizeLimits {
  maxBodyBytes: number;
  maxBatchUnitPeriods: number;
  maxJsonDepth: number;
  maxTimeLimitSeconds: number;
}

/** "{}," takes 3 bytes to send and some 60 to hold. Real bodies spend far more than this on each such value. */
const BYTES_FOR_EACH_VALUE = 32;
const FEWEST_VALUES = 100_000;

export function readJson(body: Uint8Array, limits: BodyLimits): unknown {
  try {
    const text = decodeText(body, limits.maxBodyBytes);
    if (text.trim() === "") throw new HttpProblem("badJson", "The body is empty. Send a JSON object.");
    const plain = parseIfSound(text, checkStructure(text, limits).keyCount);
    if (plain !== undefined) return plain;
    // The slower parser says what is wrong, and on which line.
    const notes = new Notes();
    const json = parseJson(text, notes);
    if (notes.warnings.length > 0) throw new HttpProblem("badJson", "Not valid JSON: the text goes on after its end.");
    return json;
  } catch (error) {
    throw error instanceof InputError ? new HttpProblem("badJson", error.message) : error;
  }
}

/** Gives nothing for bad JSON, or if a repeated key has hidden another. */
function parseIfSound(text: string, keyCount: number): unknown {
  try {
    const json = JSON.parse(text);
    return countKeys(json) === keyCount ? json : undefined;
  } catch {
    return undefined;
  }
}

function countKeys(json: unknown): number {
  if (typeof json !== "object" || json === null) return 0;
  const values = Array.isArray(json) ? json : Object.values(json);
  return values.reduce((count, value) => count + countKeys(value), Array.isArray(json) ? 0 : values.length);
}

/** Refuses text that would exhaust the stack or the heap, before any of it is parsed. */
export function checkStructure(text: string, { maxBodyBytes, maxJsonDepth }: BodyLimits): { keyCount: number } {
  const maxValues = Math.max(FEWEST_VALUES, Math.floor(maxBodyBytes / BYTES_FOR_EACH_VALUE));
  const tooMany = (what: string): HttpProblem =>
    new HttpProblem("tooLarge", `The body has more than ${maxValues} ${what} (MAX_BODY_MB).`);
  const entriesByDepth = new Uint32Array(maxJsonDepth + 1);
  let depth = 0;
  let values = 0;
  let keyCount = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (character === "{" || character === "[") {
      if (++depth > maxJsonDepth) {
        throw new HttpProblem("badJson", `The body is nested more than ${maxJsonDepth} deep (MAX_JSON_DEPTH).`);
      }
      entriesByDepth[depth] = 1;
    } else {
      if (character === "}" || character === "]") depth--;
      else if (character === ":") keyCount++;
      else if (character === "," && ++entriesByDepth[depth] > maxValues) throw tooMany("entries in one array");
      continue;
    }
    if (++values > maxValues) throw tooMany("objects, arrays and strings");
  }
  return { keyCount };
}

/** JSON that the service stored itself, packed or not. */
export function parseStored<Value>(json: Uint8Array): Value {
  return JSON.parse(new TextDecoder().decode(isPacked(json) ? gunzipSync(json) : json));
}
