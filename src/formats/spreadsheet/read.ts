import { InputError } from "../../scenario/faults.js";
import { DEFAULT_SIZE_LIMITS, type ParsedScenario } from "../../scenario/parse.js";
import { decodeText } from "../decode.js";
import { finishReading } from "../finish.js";
import { Notes, refusal } from "../notes.js";
import { ROW_TYPES } from "./fields.js";
import { numberCellsOfUnits, readResources } from "./resources.js";
import { numberCellsOfSeries, readSeries } from "./series.js";
import { type Cell, readTable, type Table } from "./table.js";
import { findDecimalMark, ValueReader } from "./values.js";

export interface NamedFile {
  /** For messages. */
  name: string;
  bytes: Uint8Array;
}

/** A valid scenario from two CSV files in either order: a table of units, and one of time series. */
export function readSpreadsheets(files: NamedFile[]): ParsedScenario {
  const notes = new Notes();
  const tables = files.map((file) => readTable(file.name, textOf(file, notes), notes));
  const [units, series] = ["units", "series"].map((wanted) => tables.find(({ kind }) => kind === wanted));
  if (!units || !series || tables.length !== 2) {
    throw refusal("Give two CSV files: a units table with a column id, and a time series with a column demandMw.");
  }
  const resources = readResources(units, valueReader(units, series, notes), notes);
  notes.throwFaults();
  const draft: Record<string, unknown> = readSeries(series, resources, valueReader(series, units, notes), notes);
  for (const [type, { list }] of Object.entries(ROW_TYPES)) {
    const items = resources
      .filter((resource) => resource.type === type)
      .map((resource, index) => resource.build(index));
    if (items.length > 0 || list === "units") draft[list] = items;
  }
  return finishReading(draft, notes, DEFAULT_SIZE_LIMITS);
}

function textOf({ name, bytes }: NamedFile, notes: Notes): string {
  try {
    return decodeText(bytes, undefined, (message) => notes.warn(message, name));
  } catch (error) {
    throw error instanceof InputError ? refusal(error.message, name) : error;
  }
}

/** The decimal mark shows in the table's own numbers, or else in its commas, or else in a like table beside it. */
function valueReader(table: Table, other: Table, notes: Notes): ValueReader {
  const numberCells = (of: Table): Cell[] => (of.kind === "units" ? numberCellsOfUnits(of) : numberCellsOfSeries(of));
  const cells = numberCells(table);
  const own = findDecimalMark(cells);
  if (own) return new ValueReader(notes, own.mark, own.cell);
  const delimiter = table.delimiter || other.delimiter;
  if (delimiter === "," && !cells.some(({ text }) => text.includes(","))) return new ValueReader(notes, ".");
  const borrowed = delimiter === other.delimiter ? findDecimalMark(numberCells(other)) : undefined;
  return new ValueReader(notes, borrowed?.mark, borrowed?.cell);
}
