import { isObject } from "../core/checker.js";
import { itemsOf } from "../core/lists.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import type { GivenSchedule } from "../schedule/given.js";
import { Allowance, MOST_ROWS, MOST_VALUES } from "./allowance.js";
import { DEFAULT_MAX_BYTES } from "./decode.js";
import { unpack } from "./input.js";
import { parseJson } from "./json.js";
import { Notes, refusal } from "./notes.js";
import { readScheduleTable } from "./schedule-table.js";

const MOST_RESULT_COLUMNS = 50;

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
  const files = unpack([{ name: "", bytes }], DEFAULT_MAX_BYTES, allowanceFor(scenario));
  if (files.length !== 1) throw refusal(`A schedule is one file, but this archive holds ${files.length}.`);
  const [file] = files;
  const isJson = !file.parts && /^[{[]/.test(file.start);
  const schedule = isJson ? unwrapped(parseJson(file.text, notes)) : readScheduleTable(file, scenario, notes);
  return { schedule: schedule as GivenSchedule, warnings: notes.warnings };
}

/** Leaves room for the scenario's own `result.csv`, which has a wide row for each thing and period. */
function allowanceFor(scenario: Scenario): Allowance {
  const rows = LISTS.reduce((count, list) => count + itemsOf(scenario, list).length, 1) * periodCountOf(scenario);
  return new Allowance(MOST_VALUES + MOST_RESULT_COLUMNS * rows, MOST_ROWS + rows);
}

/** A job holds its result, and a check's body its schedule. */
export function unwrapped(json: unknown): unknown {
  return isObject(json) && !("units" in json) ? (json.result ?? json.schedule ?? json) : json;
}
