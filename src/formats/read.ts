import { isObject } from "../scenario/checker.js";
import { InputError, under } from "../scenario/faults.js";
import { type Options, optionsSchema } from "../scenario/options.js";
import { DEFAULT_SIZE_LIMITS, type ParsedScenario, type SizeLimits } from "../scenario/parse.js";
import { shapeFaults } from "../scenario/shape.js";
import { decodeText } from "./decode.js";
import { finishReading } from "./finish.js";
import { parseJson } from "./json.js";
import { readMosel } from "./mosel/read.js";
import { Notes, quote, refusal } from "./notes.js";
import { readPglibUc } from "./pglib-uc.js";
import { readUnitCommitmentJl } from "./unitcommitment-jl/read.js";

export const FORMAT_NAMES = ["native", "pglib-uc", "unitcommitment-jl", "mosel"] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export interface ReadOptions {
  /** Left out, it is detected from the content. */
  format?: FormatName;
  /** Counted after gzip is undone. Past it, a `TooLargeError` is thrown. */
  maxBytes?: number;
  sizeLimits?: SizeLimits;
}

export interface ScenarioFile extends ParsedScenario {
  format: FormatName;
  /** The options of a file that is a job's body. */
  options?: Options;
}

/** A valid scenario from a file in any known format. Throws an `InputError` whose faults point into the file. */
export function readScenario(bytes: Uint8Array, readOptions: ReadOptions = {}): ScenarioFile {
  const { format: chosen, maxBytes, sizeLimits = DEFAULT_SIZE_LIMITS } = readOptions;
  if (chosen && !FORMAT_NAMES.includes(chosen)) throw refusal(`The format must be one of ${FORMAT_NAMES.join(", ")}.`);
  const notes = new Notes();
  const text = decodeText(bytes, maxBytes, (message) => notes.warn(message));
  if (text.trim() === "") throw refusal("The file is empty.");
  const finish = (draft: unknown, format: FormatName): ScenarioFile => ({
    ...finishReading(draft, notes, sizeLimits),
    format,
  });
  if (chosen ? chosen === "mosel" : syntaxOf(text) === "mosel") return finish(readMosel(text, notes), "mosel");

  const json = parseJson(text, notes);
  const format = chosen ?? formatOfJson(json);
  if (format === "pglib-uc") return finish(readPglibUc(json, notes), format);
  if (format === "unitcommitment-jl") {
    return finish(readUnitCommitmentJl(json, notes, sizeLimits.maxRollingUnitPeriods), format);
  }
  if (!isObject(json) || !("scenario" in json)) return finish(json, format);
  const options = optionsOfBody(json, notes);
  try {
    return { ...finish(json.scenario, format), ...(options && { options }) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(under("/scenario", error.faults)) : error;
  }
}

/** The warnings of a file of which only the scenario is passed on. */
export function conversionWarnings({ warnings, options }: Pick<ScenarioFile, "warnings" | "options">): string[] {
  return options ? [...warnings, "The file's options are no part of a scenario, and are left out."] : warnings;
}

function syntaxOf(text: string): "json" | "mosel" {
  const start = text.trimStart().slice(0, 100_000);
  if (/^([{[]|\/[/*])/.test(start)) return "json";
  if (/^\(?!/.test(start)) return "mosel";
  const [firstLine] = start.split(/[\r\n]/, 1);
  if (/^\{/m.test(start)) throw refusal(`The file begins ${quote(firstLine)}. Remove the text around its JSON.`);
  if (/\b(G|H|PMIN|PMAX|DEMAND)["']?\s{0,99}[:=]/i.test(start)) return "mosel";
  if (/\b(max|demand)[ _]?Mw\b/i.test(start) && !/^\w+:/m.test(start)) {
    throw refusal("This looks like one CSV table. Give both tables, units and time series, to the gridcommit command.");
  }
  throw refusal(`The format is not one of ${FORMAT_NAMES.join(", ")}. The file begins ${quote(firstLine)}.`);
}

export function formatOfJson(json: unknown): FormatName {
  const first: unknown = Array.isArray(json) ? json[0] : json;
  const has = (...keys: string[]): boolean => isObject(first) && keys.some((key) => key in first);
  if (has("scenario", "units")) return "native";
  if (has("thermal_generators", "time_periods")) return "pglib-uc";
  return has("Parameters", "Generators", "Buses") ? "unitcommitment-jl" : "native";
}

/** A job's body, a test case and the reply of a conversion hold a scenario beside other fields. */
function optionsOfBody(body: Record<string, unknown>, notes: Notes): Options | undefined {
  for (const key of Object.keys(body)) {
    if (!["scenario", "options", "about", "expect", "warnings", "format"].includes(key))
      notes.warn("The field is not read.", key);
  }
  if (body.options === undefined) return undefined;
  const faults = shapeFaults(optionsSchema, body.options);
  if (faults.length > 0) throw new InputError(under("/options", faults));
  return body.options as Options;
}
