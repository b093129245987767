import { total } from "../../core/fields.js";
import { type Notes, quote, refusal } from "../notes.js";
import type { NameCatalog, Target } from "./catalog.js";
import { findField, NEXT_ITEM, simplify } from "./fields.js";
import { CLOCK_HEADERS, COUNT_HEADERS, REMARKS } from "./header.js";
import { SheetItem } from "./item.js";
import { knownHeaders, unknownColumn } from "./rows.js";
import { rowType, SETTINGS } from "./shape.js";
import { type Cell, type Column, cellsOf, type Table } from "./table.js";
import { readTimes } from "./times.js";
import type { ValueReader } from "./values.js";

/** Where the columns of a time series go. */
export interface SeriesContext {
  settings: SheetItem;
  catalog: NameCatalog<SheetItem>;
  reader: ValueReader;
  notes: Notes;
}

/** Suggestions for an unknown header come from this many things, to keep a wide table quick. */
const MOST_ITEMS_SUGGESTED = 500;

const CLOCKS_BY_SPELLING = new Map(CLOCK_HEADERS.map((name) => [simplify(name), name]));

const clockHeaderOf = ({ header }: Column): string | undefined => CLOCKS_BY_SPELLING.get(simplify(header.text));
const isDate = (column: Column): boolean => clockHeaderOf(column) === "date";

export function holdsTimes(column: Column): boolean {
  const name = clockHeaderOf(column);
  return name === "hour" ? column.cellAt(0).text.includes(":") : name !== undefined && !COUNT_HEADERS.includes(name);
}

/** Gives each column to the scenario, or as `<id>.<field>` to one of its things. */
export function readSeries(table: Table, context: SeriesContext): void {
  const { settings, reader, notes } = context;
  // Times come last, as another column may name their zone.
  const columns = withDatesJoined(table.columns);
  for (const column of [...columns.filter((other) => !holdsTimes(other)), ...columns.filter(holdsTimes)]) {
    const { header } = column;
    const name = clockHeaderOf(column);
    if (REMARKS.test(header.text)) notes.warn(`These columns of ${table.sheet.name} are not read.`, header.text);
    else if (!name) readColumn(column, context);
    else if (holdsTimes(column)) {
      const known = { startTime: settings.get("startTime"), timeZone: settings.get("timeZone") };
      for (const [field, value] of Object.entries(readTimes(cellsOf(column), known, notes))) {
        if (value !== undefined) settings.set([field], value, header.place);
      }
    } else checkOrder(column, name === "hour", reader, notes);
  }
}

/** Joins a column of dates and one of clock times into one of times. */
function withDatesJoined(columns: Column[]): Column[] {
  const dates = columns.find(isDate);
  const clock = columns.find((column) => holdsTimes(column) && !isDate(column));
  if (!dates) return columns;
  if (!clock) {
    if (dates.rowCount === 1 || dates.valueAt(0) !== dates.valueAt(1)) return columns;
    const fix = "Add a column time with each period's start, such as 14:00, or begin this header with # to skip it.";
    throw refusal(`Dates alone do not show when periods start. ${fix}`, dates.header.place);
  }
  const cellAt = (row: number): Cell => {
    const cell = clock.cellAt(row);
    return { ...cell, text: `${dates.cellAt(row).text} ${cell.text}` };
  };
  return columns.flatMap((column) => (column === dates ? [] : column === clock ? { ...clock, cellAt } : column));
}

/** A missing, repeated or sorted row would shift every later period. */
function checkOrder(column: Column, isHourOfDay: boolean, reader: ValueReader, notes: Notes): void {
  const numbers = reader.numbers(column).map((number) => number ?? Number.NaN);
  const isNext = (step: number): boolean => step === 1 || (isHourOfDay && step === -23) || Number.isNaN(step);
  const row = numbers.findIndex((number, index) => index > 0 && !isNext(number - numbers[index - 1]));
  if (row <= 0) return;
  notes.fault(column.cellAt(row).place, `Must rise by 1, but ${numbers[row]} follows ${numbers[row - 1]}.`);
}

function readColumn(column: Column, context: SeriesContext): void {
  const { settings, reader, notes } = context;
  const { header } = column;
  const target = findTarget(header, context);
  if (!target) return;
  const { item = settings, field } = target;
  const { kind } = field.leaf;
  reader.checkUnit(column, field);
  if (item === settings && !field.leaf.needsArray && kind !== "series" && !field.isJson) {
    const cells = cellsOf(column).filter(({ text }) => text);
    const values = new Set(cells.map((cell) => reader.read(cell, field)));
    if (values.size > 1 || field.path.includes(NEXT_ITEM))
      notes.fault(header.place, "Must be the same in every period.");
    else for (const value of values) item.set(field.path, value, header.place);
  } else if (kind !== "series" && kind !== "blocks") {
    notes.fault(header.place, `${field.name} cannot vary by period. Give it in the row of ${quote(item.id)}.`);
  } else if (field.path.includes(NEXT_ITEM)) {
    notes.fault(header.place, `Say which item of ${field.path[0]} this is, by its number from 1.`);
  } else {
    const values = reader.numbers(column, field);
    if (item === settings && field.name === "demandMw") warnOfTotal(column, values.map(Number), notes);
    item.set(field.path, kind === "blocks" ? values.filter((value) => value !== null) : values, header.place);
  }
}

function warnOfTotal(column: Column, demandMw: number[], notes: Notes): void {
  const last = demandMw.length - 1;
  if (last > 2 && demandMw[last] > 0 && Math.abs(total(demandMw) / demandMw[last] - 2) < 1e-6) {
    const advice = "If it is a total and no period, delete it.";
    notes.warn(`${column.cellAt(last).place}: This is the sum of the rows above. ${advice}`);
  }
}

function findTarget({ text, place }: Cell, { catalog, notes }: SeriesContext): Target<SheetItem> | undefined {
  const [target, rival] = catalog.targets(text);
  if (target?.item && rival?.item) {
    const [first, second] = [target.item, rival.item].map(({ type, id }) => `the ${type.name} ${quote(id)}`);
    notes.fault(
      place,
      `This may be ${first} or ${second}. Put the type first, as in ${target.item.type.name}:${text}.`,
    );
    return undefined;
  }
  if (target) return target;
  // A column `<id>.mw` or `<id>.percentOfDemand` with a new id makes an up reserve that all units provide.
  const [, id, fieldText] = text.match(/^(.+)\.([^.]+)$/) ?? [];
  const field = id === undefined || catalog.has(id) ? undefined : findField(rowType("reserve"), fieldText);
  if (field?.name === "mw" || field?.name === "percentOfDemand") {
    notes.warn("There is no row with this id, so its column is read as an up reserve.", id);
    const item = catalog.add(new SheetItem(rowType("reserve"), id, place, notes));
    item.set(["id"], id, place);
    return { item, field };
  }
  const ofItems = catalog.items
    .slice(0, MOST_ITEMS_SUGGESTED)
    .flatMap((item) => knownHeaders([item.type]).map((header) => `${item.id}.${header}`));
  notes.fault(place, unknownColumn(text, [...knownHeaders([SETTINGS]), ...CLOCK_HEADERS, ...ofItems]));
  return undefined;
}
