import { CsvError, type Info, parse } from "csv-parse/sync";
import { type Notes, quote, refusal } from "../notes.js";
import { plural } from "../wording.js";

export interface Cell {
  text: string;
  /** Such as `units.csv, line 4, maxMw`. */
  place: string;
}

export interface Column {
  header: Cell;
  /** One a row. */
  cells: Cell[];
}

export interface Table {
  name: string;
  kind: "units" | "series";
  /** Empty with one column. */
  delimiter: string;
  columns: Column[];
  /** The place of each row. */
  rows: string[];
}

interface Row {
  line: number;
  texts: string[];
}

const DELIMITERS = [";", "\t", ",", "|"];

/** A header with its case, spaces and punctuation taken out, so that `Max (MW)` is `maxMw`. */
export function simplify(header: string): string {
  return header.toLowerCase().replace(/[\s_.()[\]-]/g, "");
}

function kindOfHeader(texts: string[]): Table["kind"] | undefined {
  const names = texts.map(simplify);
  if (names.includes("demandmw")) return "series";
  return names.includes("id") && names.filter(Boolean).length > 1 ? "units" : undefined;
}

/** Finds the header, which shows the delimiter and the kind of table, and skips title rows and blank ones. */
export function readTable(name: string, text: string, notes: Notes): Table {
  if (text.trim() === "") throw refusal("The file is empty.", name);
  const lines = text.split(/\r\n?|\n/);
  for (const [index, line] of lines.entries()) {
    const present = DELIMITERS.filter((delimiter) => line.includes(delimiter));
    // One column shows no delimiter, so a comma in it is part of a number.
    for (const delimiter of present.length > 0 ? present : [";"]) {
      const kind = kindOfHeader(line.replaceAll('"', "").split(delimiter));
      if (!kind) continue;
      const rows = parseRows(name, lines.slice(index).join("\n"), index, delimiter);
      return { name, kind, delimiter: present.length > 0 ? delimiter : "", ...toColumns(name, rows, notes) };
    }
  }
  throw refusal("There is no header row. A units table has a column id, and a time series a column demandMw.", name);
}

function parseRows(name: string, text: string, linesBefore: number, delimiter: string): Row[] {
  try {
    const options = { delimiter, info: true, relax_column_count: true, relax_quotes: true, trim: true };
    const records = parse(text, options) as unknown as { record: string[]; info: Info }[];
    return records
      .map(({ record, info }) => ({ line: linesBefore + info.lines, texts: record.map((cell) => cell.trim()) }))
      .filter(({ texts }) => texts.some(Boolean));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw refusal(
      "A quote is not closed, or text follows a closing quote.",
      `${name}, line ${linesBefore + Number(error.lines)}`,
    );
  }
}

function toColumns(name: string, [header, ...rows]: Row[], notes: Notes): Pick<Table, "columns" | "rows"> {
  const placeOf = ({ line }: Row): string => `${name}, line ${line}`;
  if (rows.length === 0) throw refusal("There are no rows under the header.", placeOf(header));
  const width = header.texts.findLastIndex(Boolean) + 1;
  for (const row of rows) {
    const stray = row.texts.findIndex((text, index) => text && !header.texts[index]);
    if (stray >= 0) {
      const hint = stray >= width ? " A number with a decimal comma needs quotes, or semicolons between cells." : "";
      notes.fault(placeOf(row), `${quote(row.texts[stray])} is in column ${stray + 1}, which has no header.${hint}`);
    } else if (row.texts.length < width) {
      notes.fault(placeOf(row), `Has ${plural(row.texts.length, "cell")}, but the header has ${width}.`);
    }
  }
  notes.throwFaults();
  const afterGap = rows.find(({ line }, index) => index > 0 && line > rows[index - 1].line + 1);
  if (afterGap && header.texts.filter(Boolean).length === 1) {
    notes.warn(`${placeOf(afterGap)}: The blank row above is skipped. If it is a period, give it a number.`);
  }
  const columns = header.texts.flatMap((title, index): Column[] => {
    if (!title) return [];
    const cell = (row: Row): Cell => ({ text: row.texts[index], place: `${placeOf(row)}, ${title.slice(0, 60)}` });
    return [{ header: cell(header), cells: rows.map(cell) }];
  });
  return { columns, rows: rows.map(placeOf) };
}
