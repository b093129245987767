import { escapeUTF8 } from "entities/escape";
import { Zip, ZipDeflate } from "fflate";
import { inChunks } from "../chunks.js";
import { refusal } from "../notes.js";
import { columnLetters } from "../spreadsheet/sheet.js";

/** Text is always written as text, never as a formula. A date is shown as its UTC fields. */
export type OutputCell = string | number | boolean | Date | null | undefined;

export interface OutputSheet {
  /** Never a user's text. */
  title: string;
  header: string[];
  /** An array will do. A large sheet makes each row when it is asked for. */
  rows: { length: number; at(row: number): OutputCell[] | undefined };
  /** Columns that stay in view. Default 1. */
  frozenColumns?: number;
}

export const MOST_COLUMNS = 16_384;
const MOST_CELL_CHARACTERS = 32_767;
const MOST_ROWS = 1_048_576;
const LONGEST_TITLE = 31;
const ROWS_MEASURED = 50;

const SCHEMAS = "http://schemas.openxmlformats.org";
const NAMESPACE = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const LINK_TYPES = `${SCHEMAS}/officeDocument/2006/relationships`;
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const STYLE = { bold: 1, date: 2 };
const STYLES = `<styleSheet ${NAMESPACE}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="3"><xf numFmtId="0" xfId="0"/><xf numFmtId="0" xfId="0" fontId="1" applyFont="1"/>
<xf numFmtId="164" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;
const DAY_MS = 86_400_000;
const FIRST_DAY_MS = Date.UTC(1899, 11, 30);

/** A workbook's bytes, made as they are asked for, so that no sheet is ever held whole. */
export function* workbookChunks(sheets: OutputSheet[]): Generator<Uint8Array> {
  const tooLong = sheets.find(({ rows }) => rows.length >= MOST_ROWS);
  if (tooLong) throw refusal(`The sheet "${tooLong.title}" would have more rows than a workbook can hold.`);
  const packed: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    packed.push(chunk.slice());
  });
  for (const [name, texts] of partsOf(sheets)) {
    const entry = new ZipDeflate(name, { level: 2 });
    zip.add(entry);
    entry.push(Buffer.from(DECLARATION));
    for (const chunk of inChunks(texts)) {
      entry.push(chunk);
      yield* packed.splice(0);
    }
    entry.push(new Uint8Array(), true);
  }
  zip.end();
  yield* packed;
}

/** The files of the archive (ECMA-376), each with its XML. */
function partsOf(sheets: OutputSheet[]): [name: string, texts: Iterable<string>][] {
  const paths = sheets.map((_, index) => `worksheets/sheet${index + 1}.xml`);
  const links = (...targets: string[][]): string[] => [
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">`,
    ...targets.map(
      ([type, path], k) => `<Relationship Id="rId${k + 1}" Type="${LINK_TYPES}/${type}" Target="${path}"/>`,
    ),
    "</Relationships>",
  ];
  const typeOf = (path: string, type: string): string =>
    `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const types = [
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    typeOf("workbook.xml", "sheet.main"),
    typeOf("styles.xml", "styles"),
    ...paths.map((path) => typeOf(path, "worksheet")),
    "</Types>",
  ];
  const titles = sheets.map(
    ({ title }, k) => `<sheet name="${title.slice(0, LONGEST_TITLE)}" sheetId="${k + 1}" r:id="rId${k + 1}"/>`,
  );
  const book = `<workbook ${NAMESPACE} xmlns:r="${LINK_TYPES}"><bookViews><workbookView/></bookViews>`;
  return [
    ["[Content_Types].xml", types],
    ["_rels/.rels", links(["officeDocument", "xl/workbook.xml"])],
    ["xl/workbook.xml", [book, "<sheets>", ...titles, "</sheets></workbook>"]],
    ["xl/_rels/workbook.xml.rels", links(...paths.map((path) => ["worksheet", path]), ["styles", "styles.xml"])],
    ["xl/styles.xml", [STYLES]],
    ...sheets.map((sheet, index): [string, Iterable<string>] => [`xl/${paths[index]}`, sheetXml(sheet)]),
  ];
}

function* sheetXml({ header, rows, frozenColumns = 1 }: OutputSheet): Generator<string> {
  const letters = header.map((_, column) => columnLetters(column));
  const top = [header, ...Array.from({ length: Math.min(rows.length, ROWS_MEASURED) }, (_, row) => rows.at(row))];
  const widths = header.map(
    (_, k) => `<col min="${k + 1}" max="${k + 1}" width="${widthOf(top.map((row) => row?.[k]))}" customWidth="1"/>`,
  );
  const corner = `topLeftCell="${columnLetters(frozenColumns)}2"`;
  const pane = `<pane xSplit="${frozenColumns}" ySplit="1" ${corner} activePane="bottomRight" state="frozen"/>`;
  yield `<worksheet ${NAMESPACE}><dimension ref="A1:${letters.at(-1)}${rows.length + 1}"/>`;
  yield `<sheetViews><sheetView workbookViewId="0">${pane}</sheetView></sheetViews>`;
  yield `<cols>${widths.join("")}</cols><sheetData>`;
  for (let number = 1; number <= rows.length + 1; number++) {
    const cells = number === 1 ? header : (rows.at(number - 2) ?? []);
    const style = number === 1 ? ` s="${STYLE.bold}"` : "";
    const xml = letters.map((letter, column) => cellXml(`r="${letter}${number}"${style}`, cells[column]));
    yield `<row r="${number}">${xml.join("")}</row>`;
  }
  yield "</sheetData></worksheet>";
}

function cellXml(attributes: string, cell: OutputCell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? `<c ${attributes}><v>${cell}</v></c>` : "";
  if (typeof cell === "boolean") return `<c ${attributes} t="b"><v>${Number(cell)}</v></c>`;
  if (cell instanceof Date) return cellXml(`${attributes} s="${STYLE.date}"`, (cell.getTime() - FIRST_DAY_MS) / DAY_MS);
  return cell ? `<c ${attributes} t="inlineStr"><is><t xml:space="preserve">${escaped(cell)}</t></is></c>` : "";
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
      rows: { length: first[0][1].length, at: (row: number) => columns.map(([, cells]) => cells[row]) },
      frozenColumns: first.length,
    };
  });
}

/** The format's own escape, for what XML cannot hold and for text that looks like that escape. */
function escaped(text: string): string {
  const toEscape = /_(?=x[\da-fA-F]{4}_)|(?![\t\n])\p{Cc}|\p{Cs}|[\uFDD0-\uFDEF\uFFFD-\uFFFF]/gu;
  const code = (character: string): string =>
    `_x${character.charCodeAt(0).toString(16).padStart(4, "0").toUpperCase()}_`;
  return escapeUTF8(text.slice(0, MOST_CELL_CHARACTERS).replace(toEscape, code));
}

function widthOf(cells: OutputCell[]): number {
  const lengths = cells.map((cell) =>
    cell instanceof Date ? 16 : Math.min(String(cell ?? "").length, typeof cell === "number" ? 12 : 70),
  );
  return 2 + Math.max(6, ...lengths);
}
