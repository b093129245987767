import type { InputFile } from "../input.js";
import { type Notes, quote, refusal } from "../notes.js";
import { type Input, onlyFile, type Reader } from "../reader.js";
import { readWorkbook } from "../xlsx/read.js";
import { assemble, type TypedTable } from "./assemble.js";
import { readCsvSheet } from "./csv.js";
import { simplify } from "./fields.js";
import { CLOCK_HEADERS, namesSeries, REMARKS, typeOfTitle } from "./header.js";
import { typeOfTable } from "./rows.js";
import { type RowType, rowType } from "./shape.js";
import { placeIn, sheetsToRead } from "./sheet.js";
import { type Headed, toTable, withHeader } from "./table.js";

/** Files that people pack beside their tables. */
const DOCUMENTS = /(\.(md|pdf|docx?|html?|png|jpe?g|py|ipynb)|(^|\/)(readme|licen[cs]e|notice)(\.\w+)?)$/i;

/** CSV files, each one table. */
export const csvReader: Reader<"csv"> = {
  name: "csv",
  detects({ files }) {
    const looksLikeTable = ({ start }: InputFile): boolean =>
      /\b(max|demand)[ _(]*Mw\b/i.test(start) && !/^(\w+:|\{)/m.test(start.slice(0, 200));
    return files.some((file) => (files.length > 1 && /\.[ct]sv$/i.test(file.baseName)) || looksLikeTable(file));
  },
  read(input) {
    const { notes } = input;
    const found = withoutDocuments(input).map(findCsvTable);
    if (found.length === 1) {
      throw refusal("This is one CSV table. Give both tables, units and time series: as two files, or in one zip.");
    }
    const count = (kind: Headed["kind"]): number => found.filter((table) => table.kind === kind).length;
    if (count("items") === 0 || count("series") + count("settings") === 0) {
      throw refusal("Give two CSV files: a units table with a column id, and a time series with a column demandMw.");
    }
    const typeOf = (table: Headed): RowType => typeOfTable(table) ?? rowType("unit");
    return { scenario: assemble(toTables(found, typeOf, notes), input) };
  },
};

/** An Excel workbook, with a table on each sheet that is read. */
export const xlsxReader: Reader<"xlsx"> = {
  name: "xlsx",
  detects: ({ files }) => files.some(({ parts }) => parts) && files.every((f) => f.parts || DOCUMENTS.test(f.name)),
  read(input) {
    const { notes } = input;
    const all = readWorkbook(onlyFile({ files: withoutDocuments(input) }));
    const sheets = sheetsToRead(all, notes);
    const found = sheets.flatMap((sheet) => withHeader(sheet) ?? []).filter(isOurs);
    for (const sheet of sheets) {
      if (found.some((table) => table.sheet === sheet)) continue;
      notes.warn("These sheets hold no table of resources, settings or time series, and are not read.", sheet.title);
    }
    const missed = all
      .flatMap((sheet) => (sheet.isHidden && !sheet.title.startsWith("#") && withHeader(sheet)) || [])
      .find((table) => isOurs(table) && !found.some((other) => isAlike(table, other)));
    if (missed) {
      const fix = "Unhide it to use it, or begin its name with # to leave it out.";
      throw refusal(`The sheet is hidden, but holds a table that no other sheet has. ${fix}`, missed.sheet.name);
    }
    if (!found.some(({ kind }) => kind === "items")) {
      const titles = sheets.slice(0, 10).map(({ title }) => quote(title));
      throw refusal(`No sheet has a units table, with columns such as id and maxMw. The sheets: ${titles.join(", ")}.`);
    }
    checkForRivals(found);
    return { scenario: assemble(toTables(found, typeOfTable, notes), input) };
  },
};

export function withoutDocuments({ files, notes }: Input): InputFile[] {
  const documents = files.filter(({ name }) => DOCUMENTS.test(name));
  if (documents.length === files.length) return files;
  for (const { name } of documents) notes.warn("These files are not read.", name);
  return files.filter((file) => !documents.includes(file));
}

export function findCsvTable(file: InputFile): Headed {
  const sheet = readCsvSheet(file);
  const table = sheet && withHeader(sheet);
  if (table) return table;
  const [firstLine] = file.start.split(/[\r\n]/, 1);
  const cause = "There is no column id, which a units table has, and no column demandMw, which a time series has.";
  throw refusal(`${cause} The file begins ${quote(firstLine)}.`, file.name || []);
}

/** A workbook's other sheets may well have a column of ids or of dates. */
function isOurs(table: Headed): boolean {
  const { kind, headers, sheet } = table;
  if (kind !== "series") return kind === "settings" || typeOfTable(table) !== undefined;
  const isNamed = /^(time)?series\d*$/.test(simplify(sheet.title));
  return isNamed || headers.some((header) => simplify(header) === "demandmw" || namesSeries(header));
}

/** Whether one table could be an older copy of the other. */
function isAlike(table: Headed, other: Headed): boolean {
  if (table.kind !== other.kind) return false;
  if (table.kind === "items") return typeOfTable(table) === typeOfTable(other);
  const names = new Set([...other.headers, ...CLOCK_HEADERS].map(simplify));
  return table.headers.every((header) => header === "" || REMARKS.test(header) || names.has(simplify(header)));
}

/** Two tables of one type may be last year's fleet and this year's, which must not be added up. */
function checkForRivals(tables: Headed[]): void {
  const firstByType = new Map<RowType | undefined, Headed>();
  for (const table of tables.filter(({ kind }) => kind === "items")) {
    const type = typeOfTable(table);
    const first = firstByType.get(type);
    firstByType.set(type, table);
    if (!first) continue;
    const fix = "Make them one table, or begin the name of one sheet with # to skip it.";
    throw refusal(`${first.sheet.name} is also a table of ${type?.listName}. ${fix}`, table.sheet.name);
  }
}

export function toTables(found: Headed[], typeOf: (table: Headed) => RowType | undefined, notes: Notes): TypedTable[] {
  return found.map((headed) => {
    const { sheet, kind, index } = headed;
    const table = toTable(headed, notes);
    const mayBeEmpty =
      kind === "settings" || (kind === "items" && sheet.delimiter === undefined && typeOfTitle(sheet.title));
    if (table.rows.length === 0 && !mayBeEmpty) {
      throw refusal("There are no rows under the header.", placeIn(sheet, sheet.rows[index]));
    }
    return { ...table, type: kind === "items" ? typeOf(headed) : undefined };
  });
}
