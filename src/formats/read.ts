import { InputError, under } from "../core/faults.js";
import type { Options } from "../scenario/options.js";
import type { ParsedScenario } from "../scenario/parse.js";
import { DEFAULT_SIZE_LIMITS, type SizeLimits } from "../scenario/size.js";
import type { ScenarioStage } from "../scenario/stages/schema.js";
import { Allowance, MOST_VALUES } from "./allowance.js";
import { DEFAULT_MAX_BYTES } from "./decode.js";
import { finishReading } from "./finish.js";
import { type InputFile, type NamedFile, naming, unpack } from "./input.js";
import { parseJson } from "./json.js";
import { Notes, quote, refusal } from "./notes.js";
import { type Input, onlyFile, type WantedDays } from "./reader.js";
import { FORMAT_NAMES, type FormatName, READERS } from "./readers.js";

export { FORMAT_NAMES, type FormatName };

export interface ReadOptions {
  /** Left out, it is detected from the content. */
  format?: FormatName;
  /** Reads another tool's file even where its optimum here may differ from that tool's, with a warning for each cause. */
  approximate?: boolean;
  horizon?: WantedDays;
  /** For a simulation: gives the file's stages too, and as the scenario what really happens. */
  withStages?: boolean;
  /** Counted after gzip and zip are undone. Past it, a `TooLargeError` is thrown. */
  maxBytes?: number;
  sizeLimits?: SizeLimits;
  /** Sees JSON text before it is parsed, and may throw to refuse it. */
  checkJsonText?: (text: string) => void;
}

export interface ScenarioFile extends ParsedScenario {
  format: FormatName;
  /** The options of a file that is a job's body. */
  options?: Options;
  /** With `withStages`, if the file has any. The simulation validates them. */
  stages?: ScenarioStage[];
  /** With `withStages`: that of a simulation's body. */
  outageSeed?: number;
}

/** A valid scenario from a file in any known format. Throws an `InputError` whose faults point into the file. */
export function readScenario(bytes: Uint8Array, readOptions: ReadOptions = {}): ScenarioFile {
  return readScenarioFiles([{ name: "", bytes }], readOptions);
}

/** The same for a format of several files: CSV tables, a PyPSA folder, or a MATPOWER case and its demand. */
export function readScenarioFiles(files: NamedFile[], readOptions: ReadOptions = {}): ScenarioFile {
  const { format } = readOptions;
  if (format && !FORMAT_NAMES.includes(format)) throw refusal(`The format must be one of ${FORMAT_NAMES.join(", ")}.`);
  const input = toInput(files, readOptions);
  const reader = READERS.find(({ name, detects }) => (format ? name === format : detects(input)));
  if (!reader) throw unknownFormat(input);
  if (reader.name !== "rts-gmlc" && Object.values(input.horizon).some((value) => value !== undefined)) {
    throw refusal("A first day, a number of days and a real-time period can only be chosen for an RTS-GMLC folder.");
  }
  const { scenario, options, stages, outageSeed, pointer = "" } = reader.read(input);
  try {
    const parsed = finishReading(scenario, input.notes, input.sizeLimits);
    return {
      ...parsed,
      format: reader.name,
      ...(options && { options }),
      ...(stages ? { stages: stages as ScenarioStage[], outageSeed } : {}),
    };
  } catch (error) {
    throw error instanceof InputError ? new InputError(under(pointer, error.faults)) : error;
  }
}

/** The warnings of a file of which only the scenario is passed on. */
export function conversionWarnings({ warnings, options }: Pick<ScenarioFile, "warnings" | "options">): string[] {
  return options ? [...warnings, "The file's options are no part of a scenario, and are left out."] : warnings;
}

export function formatOfJson(json: unknown): FormatName {
  return READERS.find((reader) => reader.claims?.(json))?.name ?? "native";
}

function toInput(named: NamedFile[], readOptions: ReadOptions): Input {
  const { maxBytes = DEFAULT_MAX_BYTES, sizeLimits = DEFAULT_SIZE_LIMITS, checkJsonText } = readOptions;
  const notes = new Notes(readOptions.approximate);
  const allowance = new Allowance(Math.max(MOST_VALUES, 2 * sizeLimits.maxRollingUnitPeriods));
  const files = unpack(named, maxBytes, allowance);
  if (files.length === 0) throw refusal("The archive or folder holds no file to read.");
  const parsed = new Map<InputFile, unknown>();
  const json = (file = onlyFile({ files })): unknown => {
    if (parsed.has(file)) return parsed.get(file);
    checkJsonText?.(file.text);
    const text = READERS.reduce((before, reader) => reader.toJsonText?.(before) ?? before, file.text);
    const value = naming(files.length > 1 ? file.name : "", () => parseJson(text, notes));
    parsed.set(file, value);
    return value;
  };
  const { horizon = {}, withStages = false } = readOptions;
  return { files, notes, sizeLimits, maxBytes, horizon, withStages, json };
}

function unknownFormat({ files }: Input): InputError {
  if (files.length > 1) {
    const names = files.slice(0, 5).map(({ name }) => quote(name));
    const formats =
      "CSV tables, a PyPSA or RTS-GMLC folder, scenarios of UnitCommitment.jl, or a MATPOWER case and a table of demand";
    return refusal(`Several files must be ${formats}. These are not: ${names.join(", ")}.`);
  }
  const [{ start }] = files;
  const [firstLine] = start.split(/[\r\n]/, 1);
  if (/^\{/m.test(start)) return refusal(`The file begins ${quote(firstLine)}. Remove the text around its JSON.`);
  return refusal(`The format is not one of ${FORMAT_NAMES.join(", ")}. The file begins ${quote(firstLine)}.`);
}
