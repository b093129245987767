import { isObject } from "../core/checker.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { GivenSchedule } from "../schedule/given.js";
import { unpack } from "./input.js";
import { parseJson } from "./json.js";
import { Notes, refusal } from "./notes.js";
import { readScheduleTable } from "./schedule-table.js";

export interface ScheduleFile {
  schedule: GivenSchedule;
  warnings: string[];
}

/**
 * A schedule of a valid scenario from JSON, from a `result.csv`, or from a table or workbook with a column a unit.
 * `checkSchedule` finds what does not fit the scenario. Throws an `InputError` for a file that cannot be read.
 */
export function readSchedule(bytes: Uint8Array, scenario: Scenario): ScheduleFile {
  const notes = new Notes();
  const files = unpack([{ name: "", bytes }], notes);
  if (files.length !== 1) throw refusal(`A schedule is one file, but this archive holds ${files.length}.`);
  const [file] = files;
  const isJson = !file.parts && /^[{[]/.test(file.start);
  const schedule = isJson ? unwrapped(parseJson(file.text, notes)) : readScheduleTable(file, scenario, notes);
  return { schedule: schedule as GivenSchedule, warnings: notes.warnings };
}

/** A job holds its result, and a check's body its schedule. */
export function unwrapped(json: unknown): unknown {
  return isObject(json) && !("units" in json) ? (json.result ?? json.schedule ?? json) : json;
}
