import type { InputFile } from "../input.js";
import { quote, refusal } from "../notes.js";
import { parseRows } from "../spreadsheet/csv.js";
import { placeIn } from "../spreadsheet/sheet.js";
import { spelledNumber } from "../spreadsheet/values.js";

/** One row of a source table, by its columns' headers. */
export class RtsRow {
  constructor(
    readonly place: string,
    private readonly columns: Map<string, number>,
    private readonly cells: string[],
    private readonly delimiter: string,
  ) {}

  /** Empty for a missing column and for NA. */
  text(column: string): string {
    return (this.cells[this.columns.get(column) ?? -1] ?? "").replace(/^(NA|NaN)$/i, "");
  }

  /** Without a `fallback`, the cell is required. */
  number(column: string, fallback?: number): number {
    const text = this.text(column);
    const number = text === "" ? fallback : toNumber(text, this.delimiter);
    if (number !== undefined) return number;
    throw refusal(text ? `${quote(text)} is not a number.` : "Required, but missing.", `${this.place}, ${column}`);
  }

  /** The items of a cell such as `(Gas CT, Coal)`. Nothing if it is empty. */
  list(column: string): string[] | undefined {
    const text = this.text(column);
    return text
      ? text
          .replace(/^\(|\)$/g, "")
          .split(",")
          .map((item) => item.trim())
      : undefined;
  }
}

/** A spreadsheet program may have saved the file again, with semicolons and decimal commas. */
export const delimiterOf = (header: string): string => header.match(/[,;\t]/)?.[0] ?? ",";

export function toNumber(text: string, delimiter: string): number | undefined {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  return text.endsWith("%") ? undefined : spelledNumber(text, delimiter !== "," && text.includes(",") ? "," : ".");
}

/** The folder's files. Their names are only looked up, and in any case of letters, as the published pointers need. */
export class Folder {
  readonly #byBaseName = new Map<string, InputFile[]>();

  constructor(files: InputFile[]) {
    for (const file of files) {
      const key = file.baseName.toLowerCase();
      this.#byBaseName.set(key, [...(this.#byBaseName.get(key) ?? []), file]);
    }
  }

  /** Of several files with the name, the one whose folders are those of the path. */
  find(path: string): InputFile | undefined {
    const stepsOf = (name: string): string[] =>
      name
        .toLowerCase()
        .replace(/\.gz$/, "")
        .split(/[/\\]/)
        .filter((step) => !/^\.*$/.test(step));
    const steps = stepsOf(path);
    const named = this.#byBaseName.get(steps.at(-1) ?? "") ?? [];
    const fitting =
      named.length > 1
        ? named.filter(({ name }) => `/${stepsOf(name).join("/")}`.endsWith(`/${steps.join("/")}`))
        : named;
    if (named.length > 1 && fitting.length !== 1)
      throw refusal(`Several files could be ${quote(path)}. Give one system.`);
    return fitting[0];
  }

  table(name: string, { isRequired } = { isRequired: true }): RtsRow[] {
    const file = this.find(name);
    if (!file && isRequired) throw refusal(`An RTS-GMLC folder needs ${name}.`);
    if (!file) return [];
    const text = file.tableText.replace(/\r\n?/g, "\n");
    const delimiter = delimiterOf(text);
    const sheet = { name, title: name, delimiter, rows: parseRows(name, text, delimiter) };
    const [header, ...rows] = sheet.rows;
    const columns = new Map(header?.values.map((title, column) => [String(title), column]));
    return rows.map((row) => new RtsRow(placeIn(sheet, row), columns, row.values.map(String), delimiter));
  }
}
