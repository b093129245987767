import type { Notes } from "../notes.js";

/** A workbook's number whose format shows a unit: 0.2 as 20%, or 5 as 5 kW. */
export interface SheetMeasure {
  number: number;
  unit: string;
}

/** A workbook's cell that has no value to read, such as #DIV/0!. */
export interface BrokenCell {
  problem: string;
}

/** What a cell holds. Text is trimmed, an empty cell is "", and a workbook's date is text such as 2026-01-31 14:00. */
export type Value = string | number | boolean | SheetMeasure | BrokenCell;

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
  isHidden?: boolean;
  /** The rows that are hidden, and the first and last of each run of hidden columns. */
  hiddenRows?: Set<number>;
  hiddenColumns?: [first: number, last: number][];
}

/** A workbook's sheets that its author sees and has not set aside with a #. */
export function sheetsToRead(sheets: Sheet[], notes: Notes): Sheet[] {
  return sheets.filter(({ title, rows, isHidden }) => {
    if (title.startsWith("#") || rows.length === 0) return false;
    if (isHidden) notes.warn("These sheets are hidden, and are not read. To use one, unhide it.", title);
    return !isHidden;
  });
}

/** A cell that has no value must not pass as the text "#ERROR". */
export const problemOf = (value: Value | undefined): string | undefined =>
  typeof value === "object" && "problem" in value ? value.problem : undefined;

export function textOf(value: Value | undefined): string {
  if (typeof value !== "object") return String(value ?? "");
  if ("problem" in value) return "#ERROR";
  return value.unit === "%" ? `${Number((value.number * 100).toPrecision(15))}%` : `${value.number} ${value.unit}`;
}

/** Such as `units.csv, line 4` or `Sheet "units", cell C4`. */
export function placeIn(sheet: Sheet, { number }: Row, column?: number): string {
  if (sheet.delimiter !== undefined) return `${sheet.name}, line ${number}`;
  return column === undefined
    ? `${sheet.name}, row ${number}`
    : `${sheet.name}, cell ${columnLetters(column)}${number}`;
}

export function columnLetters(column: number): string {
  return (column >= 26 ? columnLetters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}
