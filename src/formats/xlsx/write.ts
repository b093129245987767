import type { Cell, SheetData } from "write-excel-file/node";
import { refusal } from "../notes.js";

/** Text is always written as text, never as a formula. A date is shown as its UTC fields. */
export type OutputCell = string | number | boolean | Date | null | undefined;

export interface OutputSheet {
  /** Never a user's text. */
  title: string;
  header: string[];
  rows: OutputCell[][];
  /** Columns that stay in view. Default 1. */
  frozenColumns?: number;
}

export const MOST_COLUMNS = 16_384;
export const MOST_CELL_CHARACTERS = 32_767;
const MOST_ROWS = 1_048_576;
const LONGEST_TITLE = 31;
const ROWS_MEASURED = 50;

export async function writeWorkbook(sheets: OutputSheet[]): Promise<Uint8Array> {
  const { default: writeXlsxFile } = await import("write-excel-file/node");
  const contents = sheets.map(({ title, header, rows, frozenColumns = 1 }) => {
    if (rows.length >= MOST_ROWS) throw refusal(`The sheet "${title}" would have more rows than a workbook can hold.`);
    const data: SheetData = [
      header.map((text): Cell => ({ value: escaped(text), fontWeight: "bold" })),
      ...rows.map((row) => Array.from(row, (cell) => (typeof cell === "string" ? escaped(cell) : cell))),
    ];
    const columns = header.map((text, column) => ({
      width: widthOf([text, ...rows.slice(0, ROWS_MEASURED).map((row) => row[column])]),
    }));
    const layout = { columns, stickyRowsCount: 1, stickyColumnsCount: frozenColumns, dateFormat: "yyyy-mm-dd hh:mm" };
    return { sheet: title.slice(0, LONGEST_TITLE), data, ...layout };
  });
  return writeXlsxFile(contents).toBuffer();
}

/** Sheets with the same first columns, and as many of the others each as fit. A column is its header and its cells. */
export function byColumns(
  title: string,
  first: [string, OutputCell[]][],
  others: [string, OutputCell[]][],
): OutputSheet[] {
  const room = MOST_COLUMNS - first.length;
  return Array.from({ length: Math.max(1, Math.ceil(others.length / room)) }, (_, index) => {
    const columns = [...first, ...others.slice(index * room, (index + 1) * room)];
    return {
      title: index === 0 ? title : `${title.slice(0, LONGEST_TITLE - 4)} ${index + 1}`,
      header: columns.map(([header]) => header),
      rows: first[0][1].map((_, row) => columns.map(([, cells]) => cells[row])),
      frozenColumns: first.length,
    };
  });
}

/** The format's own escape, for what XML cannot hold and for text that looks like that escape. */
function escaped(text: string): string {
  const toEscape = /_(?=x[\da-fA-F]{4}_)|(?![\t\n])\p{Cc}|\p{Cs}|[\uFDD0-\uFDEF\uFFFD-\uFFFF]/gu;
  const code = (character: string): string =>
    `_x${character.charCodeAt(0).toString(16).padStart(4, "0").toUpperCase()}_`;
  return text.slice(0, MOST_CELL_CHARACTERS).replace(toEscape, code);
}

function widthOf(cells: OutputCell[]): number {
  const lengths = cells.map((cell) =>
    cell instanceof Date ? 16 : Math.min(String(cell ?? "").length, typeof cell === "number" ? 12 : 70),
  );
  return 2 + Math.max(6, ...lengths);
}
