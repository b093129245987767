import { isObject } from "../core/checker.js";
import { total } from "../core/fields.js";
import { lengthOf } from "../core/lists.js";
import type { Options } from "../scenario/options.js";
import { ENTRIES_PER_RESOURCE, type SizeLimits } from "../scenario/size.js";
import type { InputFile } from "./input.js";
import { type Notes, refusal } from "./notes.js";

/** The part of its data that is wanted from an RTS-GMLC folder. */
export interface WantedDays {
  /** The first day, such as 2020-07-10. Default: the folder's first. */
  from?: string;
  /** Default: all that are left. */
  days?: number;
  /** The real-time stage's period. Default: the folder's. */
  realTimeMinutes?: number;
}

/** What a reader is given: the files, and where to note what it finds. */
export interface Input {
  /** At least one. */
  files: InputFile[];
  notes: Notes;
  sizeLimits: SizeLimits;
  maxBytes: number;
  horizon: WantedDays;
  withStages: boolean;
  /** A file, by default the only one, parsed as JSON. */
  json(file?: InputFile): unknown;
}

export interface Draft {
  /** Not yet validated. */
  scenario: unknown;
  options?: Options;
  /** Not yet validated. */
  stages?: unknown;
  outageSeed?: number;
  /** Where the scenario stands in the file, if it is not the whole. */
  pointer?: string;
}

/** One file format. `readers.ts` lists them. */
export interface Reader<Name extends string = string> {
  name: Name;
  detects(input: Input): boolean;
  /** For a format that is JSON: whether this document is in it. */
  claims?(json: unknown): boolean;
  /** For a format that is nearly JSON: the text as JSON if it is in this format, or else unchanged. */
  toJsonText?(text: string): string;
  read(input: Input): Draft;
}

/** The reader of another tool's JSON, which any of `keys` at its top gives away. */
export function jsonReader<Name extends string>(
  name: Name,
  keys: string[],
  toScenario: (json: unknown, input: Input) => unknown,
): Reader<Name> {
  const claims = (json: unknown): boolean => hasAnyKey(json, keys);
  return {
    name,
    claims,
    detects: (input) => isJson(input) && claims(input.json()),
    read: (input) => ({ scenario: toScenario(input.json(), input) }),
  };
}

/** Whether an object, or the first in an array, has any of these keys and none that marks it as native. */
export function hasAnyKey(json: unknown, keys: string[]): boolean {
  const first: unknown = Array.isArray(json) ? json[0] : json;
  return isObject(first) && !("scenario" in first || "units" in first) && keys.some((key) => key in first);
}

export const isJsonFile = ({ start }: InputFile): boolean => /^([{[]|\/[/*])/.test(start);
export const isJson = ({ files }: Input): boolean => files.length === 1 && isJsonFile(files[0]);

export function onlyFile({ files }: Pick<Input, "files">): InputFile {
  if (files.length > 1) throw refusal(`This format is one file, but there are ${files.length}.`);
  return files[0];
}

/** Each point of a curve becomes a series, so points count toward the size before any is read. */
export function countCurvePoints(
  entries: Record<string, unknown>,
  pointsOf: (entry: Record<string, unknown>) => unknown[],
): number {
  const counts = Object.values(entries).flatMap((entry) => (isObject(entry) ? pointsOf(entry).map(lengthOf) : []));
  return Math.floor(total(counts) / ENTRIES_PER_RESOURCE);
}

/** A short file can name a vast horizon, so a reader counts before it expands any series. */
export function checkSize(
  resourceCount: number,
  periodCount: number,
  { maxRollingUnitPeriods }: SizeLimits,
  advice = "",
): void {
  if (Math.max(1, resourceCount) * periodCount <= maxRollingUnitPeriods) return;
  const size = `${resourceCount} resources × ${periodCount} periods`;
  throw refusal(`${size} are more than the limit of ${maxRollingUnitPeriods} unit-periods. ${advice}`.trim());
}
