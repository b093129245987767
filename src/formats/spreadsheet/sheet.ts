/** A workbook's number that is shown as a percentage: 0.2 for 20%. */
export interface Share {
  share: number;
}

/** A workbook's cell that has no value to read, such as #DIV/0!. */
export interface BrokenCell {
  problem: string;
}

/** What a cell holds. Text is trimmed, an empty cell is "", and a workbook's date is text such as 2026-01-31 14:00. */
export type Value = string | number | boolean | Share | BrokenCell;

export interface Row {
  /** Its line or row, from 1. */
  number: number;
  values: (Value | undefined)[];
}

/** A range of merged cells: rows from 1, columns from 0. */
export interface Merge {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** A CSV file or a workbook's sheet, without its blank rows. */
export interface Sheet {
  /** The sheet's name, or the file's without its extension. */
  title: string;
  /** For messages: `units.csv`, or `Sheet "units"`. */
  name: string;
  rows: Row[];
  /** Only a CSV file has one. It is empty with one column. */
  delimiter?: string;
  merges?: Merge[];
}

export function textOf(value: Value | undefined): string {
  if (typeof value !== "object") return String(value ?? "");
  return "share" in value ? `${Number((value.share * 100).toPrecision(15))}%` : "#ERROR";
}

/** Such as `units.csv, line 4` or `Sheet "units", cell C4`. */
export function placeIn(sheet: Sheet, { number }: Row, column?: number): string {
  if (sheet.delimiter !== undefined) return `${sheet.name}, line ${number}`;
  return column === undefined ? `${sheet.name}, row ${number}` : `${sheet.name}, cell ${letters(column)}${number}`;
}

function letters(column: number): string {
  return (column >= 26 ? letters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}
