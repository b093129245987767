import type { InputFile } from "../input.js";
import { type Notes, quote, refusal } from "../notes.js";
import { parseRows } from "../spreadsheet/csv.js";
import { placeIn, problemOf, type Sheet, textOf, type Value } from "../spreadsheet/sheet.js";
import { spelledFlag, spelledNumber } from "../spreadsheet/values.js";
import { readWorkbook, sheetTitlesOf } from "../xlsx/read.js";
import {
  type Breakpoint,
  type ComponentTable,
  type Datum,
  emptyTable,
  IDLE_SERIES,
  type PypsaTables,
  toNumber,
} from "./tables.js";

/** Coordinates and metadata. */
const IDLE_TITLES = /^(crs|meta|shapes)(\.json)?$/;
const TEXT_COLUMNS = /^(name|bus\d*|carrier|carrier_attribute|type|snapshot|pypsa_version)$/;
/** Excel allows a sheet's name 31 characters, so PyPSA shortens these. */
const LONG_TITLES: Record<string, string> = {
  "storage_units-soc_set": "storage_units-state_of_charge_set",
  "storage_units-eff_dispatch": "storage_units-efficiency_dispatch",
};

/** A table whose cells are numbers where they can be, but for names. */
interface CellGrid {
  name: string;
  header: string[];
  rows: { place: string; cells: Datum[] }[];
}

export function isFolder(files: InputFile[]): boolean {
  const has = (name: string): boolean => files.some(({ baseName }) => baseName === name);
  const buses = files.find(({ baseName }) => baseName === "buses.csv");
  return has("snapshots.csv") || has("network.csv") || (buses !== undefined && /^"?(name|Bus)\b/.test(buses.start));
}

export function isExcelExport(file: InputFile): boolean {
  const titles = file.parts ? sheetTitlesOf(file) : [];
  return titles.includes("snapshots") && titles.includes("buses");
}

const isIdle = (title: string): boolean => IDLE_TITLES.test(title) || IDLE_SERIES.test(title.split(/-(.*)/)[1] ?? "");

/** The folder of `export_to_csv_folder`: `generators.csv` for static values, `generators-p_max_pu.csv` for a series. */
export function readFolder(files: InputFile[], notes: Notes): PypsaTables {
  const sheets = files.flatMap((file): Sheet[] => {
    const title = file.baseName.replace(/\.csv$/i, "");
    if (isIdle(title)) return [];
    if (title === file.baseName) {
      notes.warn("These files are not read.", file.name);
      return [];
    }
    const text = file.tableText.replace(/\r\n?/g, "\n");
    // A spreadsheet program may have saved it again.
    const [delimiter = ","] = text.split("\n", 1)[0].match(/[,;\t]/) ?? [];
    return [{ name: file.name, title, delimiter, rows: parseRows(file.name, text, delimiter) }];
  });
  return toTables(sheets);
}

/** The workbook of `export_to_excel`, which has a sheet for each file of the folder. */
export function readExcelExport(file: InputFile): PypsaTables {
  const sheets = readWorkbook(file, (title) => !isIdle(title)).filter(({ rows }) => rows.length > 0);
  return toTables(sheets.map((sheet) => ({ ...sheet, title: LONG_TITLES[sheet.title] ?? sheet.title })));
}

function toTables(sheets: Sheet[]): PypsaTables {
  const grids = new Map<string, CellGrid>();
  for (const sheet of sheets) {
    if (grids.has(sheet.title)) throw refusal("Another file has this name. Give one network.", sheet.name);
    grids.set(sheet.title, toGrid(sheet));
  }
  const snapshotCount = grids.get("snapshots")?.rows.length ?? 1;
  const tables = new Map<string, ComponentTable>();
  for (const [title, grid] of grids) {
    const [, listName, attribute, isCurve] = title.match(/^([^-]*)(?:-(.*?)(-pw)?)?$/s) ?? [];
    const table = tables.get(listName) ?? emptyTable();
    tables.set(listName, table);
    if (isCurve) table.curves.set(attribute, toCurves(grid, attribute));
    else if (attribute) table.series.set(attribute, toSeries(grid, snapshotCount));
    else Object.assign(table, toColumns(grid, listName === "snapshots"));
  }
  const own = tables.get("network") ?? emptyTable();
  tables.delete("network");
  const attributes = [...own.columns].map(([name, [value = ""]]): [string, string] => [name, String(value)]);
  return { attributes: new Map([["name", own.names[0] ?? ""], ...attributes]), tables };
}

function toGrid(sheet: Sheet): CellGrid {
  const [first, ...others] = sheet.rows;
  if (!first) throw refusal("The file is empty.", sheet.name);
  const titles = Array.from(first.values, textOf);
  const header = titles.slice(0, Math.max(1, titles.findLastIndex(Boolean) + 1));
  const isText = header.map((title, column) => column === 0 || TEXT_COLUMNS.test(title));
  const needsComma = (value: Value | undefined, column: number): boolean =>
    !isText[column] &&
    typeof value === "string" &&
    value.includes(",") &&
    spelledNumber(value, ",") !== undefined &&
    (sheet.delimiter !== "," || spelledNumber(value, ".") === undefined);
  const mark = others.some(({ values }) => values.some(needsComma)) ? "," : ".";
  const toDatum = (value: Value | undefined): Datum => {
    if (typeof value === "object") return "number" in value ? value.number : textOf(value);
    if (typeof value !== "string") return value === undefined ? "" : Number(value);
    if (value === "") return value;
    const plain = mark === "." || !/[.,]/.test(value) ? toNumber(value) : undefined;
    const spelled = plain ?? (value.endsWith("%") ? undefined : (spelledNumber(value, mark) ?? toNumber(value)));
    return spelled ?? (spelledFlag(value) === undefined ? value : Number(spelledFlag(value)));
  };
  const rows = others.map((row) => {
    const { values } = row;
    const place = placeIn(sheet, row);
    const isShort = sheet.delimiter !== undefined && values.length < header.length;
    if (isShort || values.slice(header.length).some((value) => value !== "")) {
      throw refusal(`Has ${values.length} cells, but the header has ${header.length}.`, place);
    }
    const problem = values.map(problemOf).find(Boolean);
    if (problem) throw refusal(problem, place);
    return { place, cells: isText.map((keepsText, column) => (keepsText ? textOf : toDatum)(values[column])) };
  });
  const twice = header.toSorted().find((title, index, all) => title && title === all[index - 1]);
  if (twice && !sheet.title.endsWith("-pw")) {
    throw refusal(`The column ${quote(twice)} comes twice.`, placeIn(sheet, first));
  }
  return { name: sheet.name, header, rows };
}

function toColumns({ name, header, rows }: CellGrid, isSnapshots: boolean): Pick<ComponentTable, "names" | "columns"> {
  if (header.indexOf("name") > 0) throw refusal("PyPSA takes the first column for the names. Move name there.", name);
  // The first column of the snapshots only counts the rows, if one named snapshot follows.
  const key = isSnapshots ? Math.max(0, header.indexOf("snapshot")) : 0;
  const columns = header.flatMap((title, column): [string, Datum[]][] =>
    column > key || title === "period" || title === "scenario" ? [[title, rows.map(({ cells }) => cells[column])]] : [],
  );
  return { names: rows.map(({ cells }) => String(cells[key])), columns: new Map(columns) };
}

function numberAt({ place, cells }: CellGrid["rows"][number], column: number, component: string): number {
  const number = toNumber(cells[column] ?? "");
  if (number === undefined) throw refusal(`${quote(String(cells[column]))} is not a number.`, `${place}, ${component}`);
  return number;
}

/** PyPSA matches rows to snapshots by position. */
function toSeries({ name, header, rows }: CellGrid, snapshotCount: number): Map<string, number[]> {
  if (rows.length !== snapshotCount) throw refusal(`Has ${rows.length} rows for ${snapshotCount} snapshots.`, name);
  return new Map(
    header.slice(1).map((component, k) => [component, rows.map((row) => numberAt(row, k + 1, component))]),
  );
}

/** A CSV file has two columns for each component. A workbook has one, and two rows for each breakpoint. */
function toCurves({ header, rows }: CellGrid, attribute: string): Map<string, Breakpoint[]> {
  const curves = new Map<string, Breakpoint[]>();
  const points = rows.filter(({ cells }) => /^\d+$/.test(String(cells[0])));
  const isStacked = header[1] === "attribute";
  for (const [column, component] of header.entries()) {
    if (column < (isStacked ? 2 : 1)) continue;
    const byBreakpoint = curves.get(component) ?? [];
    curves.set(component, byBreakpoint);
    for (const [index, row] of points.entries()) {
      const point = isStacked ? Math.floor(index / 2) : index;
      const part = isStacked ? row.cells[1] : rows[0].cells[column];
      byBreakpoint[point] ??= [Number.NaN, Number.NaN];
      byBreakpoint[point][Number(part === attribute)] = numberAt(row, column, component);
    }
  }
  return curves;
}
