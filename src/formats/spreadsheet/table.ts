import { plural } from "../../parts/common/display/wording.js";
import { MOST_VALUES } from "../allowance.js";
import { type Notes, quote, refusal } from "../notes.js";
import { CURRENCY, simplify } from "./fields.js";
import { findHeader, MOST_TITLE_ROWS, namesNumber, REMARKS, type TableKind } from "./header.js";
import { placeIn, problemOf, type Row, type Sheet, textOf, type Value } from "./sheet.js";

export interface Cell {
  value: Value;
  text: string;
  /** Such as `units.csv, line 4, maxMw`. */
  place: string;
}

/** Cells are made on demand: a year of series has millions. */
export interface Column {
  header: Cell;
  /** From a row of units under the header. */
  unit?: Cell;
  rowCount: number;
  valueAt(row: number): Value;
  cellAt(row: number): Cell;
}

export interface Table {
  sheet: Sheet;
  kind: TableKind;
  columns: Column[];
  /** The place of each row. */
  rows: string[];
}

/** A sheet whose header has been found. */
export interface Headed {
  sheet: Sheet;
  kind: TableKind;
  index: number;
  headers: string[];
}

const UNIT = new RegExp(`^([kmg]?wh?(/\\w+)?|h|hrs?|hours?|mins?|minutes|%|pu|k?(${CURRENCY.source})(/.+)?)$`);

const isFilled = (value: Value | undefined): boolean => value !== undefined && value !== "";

export const cellsOf = (column: Column): Cell[] =>
  Array.from({ length: column.rowCount }, (_, row) => column.cellAt(row));

export function withHeader(sheet: Sheet): Headed | undefined {
  const top = sheet.rows.slice(0, sheet.delimiter === undefined ? MOST_TITLE_ROWS : 1);
  const texts = top.map(({ values }) => Array.from(values, textOf));
  const found = findHeader(texts, sheet.title);
  return found && { sheet, ...found, headers: texts[found.index] };
}

export function toTable({ sheet, kind, index, headers: given }: Headed, notes: Notes): Table {
  const headerRow = sheet.rows[index];
  // A CSV file must fill its rows, but a sheet can leave out all below a wide header.
  if (sheet.delimiter === undefined && given.filter(Boolean).length * sheet.rows.length > 2 * MOST_VALUES) {
    throw refusal(`The table has more than the limit of ${2 * MOST_VALUES} cells, empty ones included.`, sheet.name);
  }
  const below = withMergesUndone(sheet, kind, index, notes);
  for (const [column, value] of headerRow.values.entries()) {
    const problem = problemOf(value);
    if (problem) notes.fault(placeIn(sheet, headerRow, column), problem);
  }
  const unitRow = kind !== "settings" && below[0] && isRowOfUnits(below[0], given, kind) ? below[0] : undefined;
  const rows = unitRow ? below.slice(1) : below;
  const headers = withIndexNamed(given, kind, rows);
  checkWidths(sheet, headers, rows, notes);
  warnOfHidden(sheet, headers, rows, notes);
  const afterGap = rows.find(({ number }, row) => row > 0 && number > rows[row - 1].number + 1);
  if (afterGap && kind === "series" && headers.filter(Boolean).length === 1) {
    notes.warn(`${placeIn(sheet, afterGap)}: The blank row above is skipped. If it is a period, give it a number.`);
  }
  const columns = headers.flatMap((title, at): Column[] => {
    if (!title) return [];
    const cellIn = (row: Row): Cell => {
      const value = row.values[at] ?? "";
      return { value, text: textOf(value), place: `${placeIn(sheet, row, at)}, ${title.slice(0, 60)}` };
    };
    return [
      {
        header: { ...cellIn(headerRow), text: title },
        unit: unitRow && simplify(textOf(unitRow.values[at])) ? cellIn(unitRow) : undefined,
        rowCount: rows.length,
        valueAt: (row) => rows[row].values[at] ?? "",
        cellAt: (row) => cellIn(rows[row]),
      },
    ];
  });
  return { sheet, kind, columns, rows: rows.map((row) => placeIn(sheet, row)) };
}

/** A row that is one merged cell is a title. Any other merged cell holds its value in all of its rows and columns. */
function withMergesUndone(sheet: Sheet, kind: TableKind, headerIndex: number, notes: Notes): Row[] {
  const header = sheet.rows[headerIndex];
  const rows = new Map(sheet.rows.slice(headerIndex + 1).map((row) => [row.number, row]));
  for (const { top, bottom, left, right } of sheet.merges ?? []) {
    if (top <= header.number) continue;
    const value = rows.get(top)?.values[left];
    if (right > left && typeof value === "string" && rows.get(top)?.values.filter(isFilled).length === 1) {
      notes.warn(`These merged rows of ${sheet.name} are taken as titles, and skipped.`, value);
      rows.delete(top);
      continue;
    }
    for (let number = top; number <= bottom; number++) {
      // A row that holds nothing else is still a period, but no further unit.
      if (kind === "series" && isFilled(value) && !rows.has(number)) rows.set(number, { number, values: [] });
      const values = rows.get(number)?.values ?? [];
      for (let at = left; at <= Math.min(right, header.values.length - 1); at++) values[at] = value;
    }
  }
  return [...rows.values()].filter(({ values }) => values.some(isFilled)).sort((a, b) => a.number - b.number);
}

/** A filter hides rows that still belong to the table, so they are read, as Excel's own sums and CSV files do. */
function warnOfHidden(
  { name, hiddenRows, hiddenColumns = [] }: Sheet,
  headers: string[],
  rows: Row[],
  notes: Notes,
): void {
  const advice = "but are read like the others. To leave them out, delete them.";
  for (const { number } of rows) {
    if (hiddenRows?.has(number)) notes.warn(`These rows of ${name} are hidden, ${advice}`, String(number));
  }
  for (const header of hiddenColumns.flatMap(([first, last]) => headers.slice(first, last + 1))) {
    if (header && !REMARKS.test(header)) notes.warn(`These columns of ${name} are hidden, ${advice}`, header);
  }
}

/** Units such as MW and €/MWh, or dashes, where numbers belong. It has no number, and no id that could be a thing's. */
function isRowOfUnits({ values }: Row, headers: string[], kind: TableKind): boolean {
  const texts = Array.from(values, (value) => simplify(textOf(value)));
  const id = texts[headers.map(simplify).indexOf("id")] ?? "";
  if (!/^(|units?|text|name|id)$/.test(id) || texts.some((text) => /^\W*\d/.test(text))) return false;
  const isUnit = (at: number): boolean => isFilled(values[at]) && (texts[at] === "" || UNIT.test(texts[at]));
  return headers.some((header, at) => isUnit(at) && (kind === "series" ? headers.length > 1 : namesNumber(header)));
}

/** pandas writes its index as a column with no name. It holds the times, or counts the rows. */
function withIndexNamed(headers: string[], kind: TableKind, rows: Row[]): string[] {
  const first = rows[0]?.values ?? [];
  const isUnnamed = (value: Value | undefined, at: number): boolean =>
    isFilled(value) && /^(|Unnamed: 0|index)$/.test(headers[at] ?? "");
  const at = first.findIndex(isUnnamed);
  if (at < 0) return headers;
  const isCount = at === first.findIndex(isFilled) && rows.every(({ values }) => /^\d+$/.test(textOf(values[at])));
  const isTime = kind === "series" && /\d:\d\d|\d[-./]\d+[-./]\d/.test(textOf(first[at]));
  if (!isCount && !isTime) return headers;
  const name = isTime ? "time" : kind === "series" ? "period" : "#index";
  return Array.from({ length: Math.max(headers.length, at + 1) }, (_, k) => (k === at ? name : (headers[k] ?? "")));
}

function checkWidths(sheet: Sheet, headers: string[], rows: Row[], notes: Notes): void {
  const width = headers.findLastIndex(Boolean) + 1;
  const isCsv = sheet.delimiter !== undefined;
  for (const row of rows) {
    const stray = row.values.findIndex((value, at) => !headers[at] && isFilled(value));
    if (stray >= 0 && !isCsv) {
      // In a workbook no delimiter can have slipped, so this is a remark beside the table.
      notes.warn(`These cells of ${sheet.name} have no header, and are not read.`, textOf(row.values[stray]));
    } else if (stray >= 0) {
      const hint = stray >= width ? " A number with a decimal comma needs quotes, or semicolons between cells." : "";
      const text = quote(textOf(row.values[stray]));
      notes.fault(placeIn(sheet, row), `${text} is in column ${stray + 1}, which has no header.${hint}`);
    } else if (isCsv && row.values.length < width) {
      notes.fault(placeIn(sheet, row), `Has ${plural(row.values.length, "cell")}, but the header has ${width}.`);
    }
  }
  notes.throwFaults();
}
