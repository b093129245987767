import { readFileSync } from "node:fs";
import { InputError } from "../../src/core/faults.js";
import { readScenario } from "../../src/formats/read.js";

export const bytesAt = (path) => readFileSync(new URL(path, import.meta.url));
export const example = (name) => readScenario(bytesAt(`../../examples/${name}`)).scenario;
export const testCase = (name) => JSON.parse(bytesAt(`../cases/${name}.json`).toString());

/** Reads text as it stands, and anything else as JSON. */
export const read = (content, options?) =>
  readScenario(Buffer.from(typeof content === "string" ? content : JSON.stringify(content, null, 1)), options);

/** The message with which `action` refuses its input. */
export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error("The input was accepted.");
}
