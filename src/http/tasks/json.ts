import { decodeText } from "../../formats/decode.js";
import { parseJson } from "../../formats/json.js";
import { Notes } from "../../formats/notes.js";
import { InputError } from "../../scenario/faults.js";
import type { SizeLimits } from "../../scenario/parse.js";
import { Problem } from "../problem.js";

export interface BodyLimits extends SizeLimits {
  maxBodyBytes: number;
  maxJsonDepth: number;
  maxTimeLimitSeconds: number;
}

/** "{}," takes 3 bytes to send and some 60 to hold. Real bodies spend far more than this on each such value. */
const BYTES_FOR_EACH_VALUE = 32;
const FEWEST_VALUES = 100_000;

export function readJson(body: Uint8Array, limits: BodyLimits): unknown {
  try {
    const text = decodeText(body, limits.maxBodyBytes);
    if (text.trim() === "") throw new Problem("badJson", "The body is empty. Send a JSON object.");
    checkStructure(text, limits);
    const notes = new Notes();
    const json = parseJson(text, notes);
    if (notes.warnings.length > 0) throw new Problem("badJson", "Not valid JSON: the text goes on after its end.");
    return json;
  } catch (error) {
    throw error instanceof InputError ? new Problem("badJson", error.message) : error;
  }
}

/** Refuses text that would exhaust the stack or the heap, before any of it is parsed. */
export function checkStructure(text: string, { maxBodyBytes, maxJsonDepth }: BodyLimits): void {
  const maxValues = Math.max(FEWEST_VALUES, Math.floor(maxBodyBytes / BYTES_FOR_EACH_VALUE));
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (character === "{" || character === "[") {
      if (++depth > maxJsonDepth) {
        throw new Problem("badJson", `The body is nested more than ${maxJsonDepth} deep (MAX_JSON_DEPTH).`);
      }
    } else {
      if (character === "}" || character === "]") depth--;
      continue;
    }
    if (++values > maxValues) {
      throw new Problem("tooLarge", `The body has more than ${maxValues} objects, arrays and strings (MAX_BODY_MB).`);
    }
  }
}

/** JSON that the service stored itself. */
export function parseStored<Value>(json: Uint8Array): Value {
  return JSON.parse(new TextDecoder().decode(json));
}
