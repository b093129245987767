import { isObject } from "../../core/checker.js";
import { type Notes, refusal } from "../notes.js";
import { checkSize, type Input } from "../reader.js";
import { NameCatalog } from "./catalog.js";
import { namesNumber, REMARKS } from "./header.js";
import { SheetItem } from "./item.js";
import { countIds, readIds, readRows, readSettings } from "./rows.js";
import { holdsTimes, readSeries } from "./series.js";
import { ROW_TYPES, type RowType, SETTINGS } from "./shape.js";
import type { Column, Table } from "./table.js";
import { findDecimalMark, findText, ValueReader } from "./values.js";

export interface TypedTable extends Table {
  /** Of its rows, for a table of things. */
  type?: RowType;
}

const COST_FIELDS = ["marginalCost", "quadraticCost", "segmentPrices", "costCurve", "fuel"];

/** The scenario that tables of things, of settings and of time series make together. */
export function assemble(tables: TypedTable[], { notes, sizeLimits }: Input): Record<string, unknown> {
  const series = tables.filter(({ kind }) => kind === "series");
  const catalog = new NameCatalog<SheetItem>();
  const settings = new SheetItem(SETTINGS, "", "", notes);
  const readerOf = (table: Table): ValueReader => valueReader(table, tables, notes);
  for (const table of tables) checkSize(countIds(table), series[0]?.rows.length ?? 1, sizeLimits);
  // All ids come first, as a header may name a thing in any table.
  const itemsByTable = tables.map((table) => (table.type ? readIds(table, table.type, catalog, notes) : []));
  for (const [index, table] of tables.entries()) {
    if (table.kind === "items") readRows(table, itemsByTable[index], catalog, readerOf(table), notes);
    if (table.kind === "settings") readSettings(table, settings, readerOf(table), notes);
  }
  notes.throwFaults();
  for (const table of series) {
    const { sheet, rows } = series[0];
    if (table.rows.length !== rows.length) {
      throw refusal(`Has ${table.rows.length} periods, but ${sheet.name} has ${rows.length}.`, table.sheet.name);
    }
    readSeries(table, { settings, catalog, reader: readerOf(table), notes });
  }
  checkHorizon(settings, catalog.items, series, notes);

  const draft = settings.build([]);
  for (const type of ROW_TYPES) {
    const items = catalog.items.filter((item) => item.type === type);
    const hasEmptyTable = tables.some((table) => table.type === type && table.rows.length === 0);
    if (items.length === 0 && !hasEmptyTable && type.name !== "unit") continue;
    const owner = type.path.slice(0, -1).reduce((outer, key) => {
      if (!isObject(outer[key])) outer[key] = {};
      return outer[key] as Record<string, unknown>;
    }, draft);
    owner[type.listName] = items.map((item, index) => item.build([...type.path, index]));
  }
  for (const item of catalog.items) {
    if (item.type.name !== "unit" || COST_FIELDS.some((name) => item.has(name))) continue;
    notes.warn("No cost of output is given, so it is free. If that is meant, give a marginalCost of 0.", item.id);
  }
  return draft;
}

function checkHorizon(settings: SheetItem, items: SheetItem[], series: Table[], notes: Notes): void {
  if ([settings, ...items].some((item) => item.has("demandMw") || item.has("periodCount"))) return;
  // One who only trades has no demand.
  if (series.length > 0 && items.some(({ type }) => type.name === "market")) {
    settings.set(["periodCount"], series[0].rows.length, series[0].sheet.name);
    return;
  }
  const column = items.some(({ type }) => type.name === "bus") ? "<bus>.demandMw" : "demandMw";
  if (series.length > 0) notes.fault(series[0].sheet.name, `The time series has no column ${column}.`);
  else notes.fault([], `There is no time series: a table with a row a period, and a column ${column}.`);
}

/** The decimal mark shows in the table's own numbers, or else in its commas, or else in a like table beside it. */
export function valueReader(table: Table, tables: Table[], notes: Notes): ValueReader {
  const columns = numberColumns(table);
  const own = findDecimalMark(columns);
  if (own) return new ValueReader(notes, own.mark, own.cell);
  const delimiter = table.sheet.delimiter || tables.find(({ sheet }) => sheet.delimiter)?.sheet.delimiter;
  if (delimiter === "," && !findText(columns, (text) => text.includes(","))) return new ValueReader(notes, ".");
  const alike = tables.filter((other) => other !== table && other.sheet.delimiter === delimiter);
  const borrowed = findDecimalMark(alike.flatMap(numberColumns));
  return new ValueReader(notes, borrowed?.mark, borrowed?.cell);
}

function numberColumns({ kind, columns }: Table): Column[] {
  if (kind === "series") return columns.filter((column) => !holdsTimes(column) && !REMARKS.test(column.header.text));
  return columns.filter(({ header }) => namesNumber(header.text));
}
