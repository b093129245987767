import type { InputFile } from "../input.js";
import { type Notes, quote, refusal } from "../notes.js";
import { parseRows } from "../spreadsheet/csv.js";
import { type ComponentTable, emptyTable, type PypsaTables, toNumber } from "./tables.js";

/** Coordinates and metadata. */
const IDLE_FILES = ["crs.json", "meta.json"];

interface Csv {
  header: string[];
  rows: { place: string; cells: string[] }[];
}

export function isFolder(files: InputFile[]): boolean {
  const has = (name: string): boolean => files.some(({ baseName }) => baseName === name);
  const buses = files.find(({ baseName }) => baseName === "buses.csv");
  return has("snapshots.csv") || has("network.csv") || (buses !== undefined && /^"?(name|Bus)\b/.test(buses.start));
}

/** The folder of `export_to_csv_folder`: `generators.csv` for static values, `generators-p_max_pu.csv` for a series. */
export function readFolder(files: InputFile[], notes: Notes): PypsaTables {
  const csvByName = new Map<string, Csv>();
  for (const file of files) {
    const name = file.baseName.replace(/\.csv$/i, "");
    if (csvByName.has(name)) throw refusal("Another file has this name. Give one network.", file.name);
    if (name !== file.baseName) csvByName.set(name, parseCsv(file));
    else if (!IDLE_FILES.includes(name)) notes.warn("These files are not read.", file.name);
  }
  const snapshots = csvByName.get("snapshots");
  const tables = new Map<string, ComponentTable>();
  for (const [name, csv] of csvByName) {
    const [listName, attribute] = name.split(/-(.*)/);
    const table = tables.get(listName) ?? emptyTable();
    tables.set(listName, table);
    if (attribute) {
      table.series.set(attribute, toSeries(name, csv, snapshots));
      continue;
    }
    if (csv.header.indexOf("name") > 0)
      throw refusal("PyPSA takes the first column for the names. Move name there.", `${name}.csv`);
    // The first column of snapshots.csv only counts the rows, if one named snapshot follows.
    const key = listName === "snapshots" ? Math.max(0, csv.header.indexOf("snapshot")) : 0;
    table.names = csv.rows.map(({ cells }) => cells[key]);
    for (const [column, title] of csv.header.entries()) {
      if (column > key || (column === 0 && title === "period")) {
        table.columns.set(
          title,
          csv.rows.map(({ cells }) => cells[column]),
        );
      }
    }
  }
  const name = tables.get("network")?.names[0];
  tables.delete("network");
  return { name, tables };
}

function parseCsv(file: InputFile): Csv {
  const text = file.tableText.replace(/\r\n?/g, "\n");
  // A spreadsheet program may have saved it again.
  const [delimiter = ","] = text.match(/[,;\t]/) ?? [];
  const [header, ...rows] = parseRows(file.name, text, delimiter).map(({ number, values }) => ({
    place: `${file.name}, line ${number}`,
    cells: values.map(String),
  }));
  if (!header) throw refusal("The file is empty.", file.name);
  const odd = rows.find(({ cells }) => cells.length !== header.cells.length);
  if (odd) throw refusal(`Has ${odd.cells.length} cells, but the header has ${header.cells.length}.`, odd.place);
  const twice = header.cells.toSorted().find((title, index, titles) => title && title === titles[index - 1]);
  if (twice) throw refusal(`The column ${quote(twice)} comes twice.`, header.place);
  return { header: header.cells, rows };
}

/** PyPSA matches rows to snapshots by position. */
function toSeries(name: string, { header, rows }: Csv, snapshots: Csv | undefined): Map<string, number[]> {
  const count = snapshots?.rows.length ?? 1;
  if (rows.length !== count) throw refusal(`Has ${rows.length} rows for ${count} snapshots.`, `${name}.csv`);
  const columns = header.slice(1).map((component, index): [string, number[]] => {
    const values = rows.map(({ place, cells }) => {
      const number = toNumber(cells[index + 1]);
      if (number === undefined) throw refusal(`${quote(cells[index + 1])} is not a number.`, `${place}, ${component}`);
      return number;
    });
    return [component, values];
  });
  return new Map(columns);
}
