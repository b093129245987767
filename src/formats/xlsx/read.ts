import { posix } from "node:path";
import type { Allowance } from "../allowance.js";
import type { InputFile, NamedFile } from "../input.js";
import { quote, refusal } from "../notes.js";
import type { Merge, Row, Sheet, Value } from "../spreadsheet/sheet.js";
import { type NumberKind, numberKindsOf, toValue } from "./number-formats.js";
import { MOST_COLUMNS } from "./write.js";
import { type Attributes, countElements, damaged, elementsOf, MOST_ELEMENTS, visitXml } from "./xml.js";

// The cells are read here, over a zip and an XML library, because the ready readers turn an error or a formula with
// no stored value into an empty cell, which would mean "the default", and unpack without a limit.

interface Book {
  strings: string[];
  numberKinds: NumberKind[];
  isFrom1904: boolean;
  /** A program that cannot calculate stores 0 for each formula, and asks for all to be calculated on opening. */
  isUncalculated: boolean;
  allowance: Allowance;
}

const NO_STORED_VALUE = "The formula has no stored value. Open the workbook in a spreadsheet program, and save it.";

/** Enough to tell whose workbook it is, as programs that write one keep the usual names of its parts. */
export function sheetTitlesOf({ parts }: InputFile): string[] {
  const main = parts?.find(({ name, bytes }) => name === "xl/workbook.xml" && bytes.length < 1_000_000);
  return elementsOf(main, "sheet").map(({ name = "" }) => name);
}

/** The worksheets of an Office Open XML workbook, with the stored value of each cell. */
export function readWorkbook({ parts, allowance }: InputFile, isWanted = (_title: string): boolean => true): Sheet[] {
  if (!parts) throw refusal("This is not an Excel workbook (.xlsx).");
  const xmlParts = parts.filter(({ name }) => /\.(xml|rels)$/i.test(name));
  // A cell is two elements, itself and its value.
  for (const part of xmlParts) allowance.countValues(countElements(part) / 2);
  const partsByName = new Map(xmlParts.map((part) => [part.name.toLowerCase(), part]));
  /** The parts that a part refers to. Their names are only looked up in the archive. */
  const linksOf = (name: string): { id?: string; type: string; part?: NamedFile }[] => {
    const folder = posix.dirname(name);
    const links = partsByName.get(posix.join(folder, "_rels", `${posix.basename(name)}.rels`).toLowerCase());
    return elementsOf(links, "Relationship").map(({ Id, Type = "", Target = "" }) => ({
      id: Id,
      type: posix.basename(Type),
      part: partsByName.get(posix.resolve("/", folder, Target).slice(1).toLowerCase()),
    }));
  };
  const main = linksOf("").find(({ type }) => type === "officeDocument")?.part;
  if (parts.some(({ name }) => name === "xl/workbook.bin"))
    throw refusal("This is a binary workbook (.xlsb). Save it as .xlsx.");
  const sheets = elementsOf(main, "sheet");
  if (!main || sheets.length === 0) throw refusal("This is not an Excel workbook (.xlsx): it has no sheets.");
  const links = linksOf(main.name);
  const linked = (wanted: string): NamedFile | undefined => links.find(({ type }) => type === wanted)?.part;
  const isSet = (element: string, flag: string): boolean => isTrue(elementsOf(main, element)[0]?.[flag]);
  const book: Book = {
    strings: readSharedStrings(linked("sharedStrings")),
    numberKinds: numberKindsOf(linked("styles")),
    isFrom1904: isSet("workbookPr", "date1904"),
    isUncalculated: isSet("calcPr", "fullCalcOnLoad"),
    allowance,
  };
  const linksById = new Map(links.map((link) => [link.id, link]));
  const seen = new Set<NamedFile>();
  return sheets.flatMap(({ name: title = "", id, state = "visible" }) => {
    const link = linksById.get(id);
    if (!link?.part || seen.has(link.part)) throw damaged(`the sheet ${quote(title)} is missing`);
    seen.add(link.part);
    return link.type === "worksheet" && isWanted(title)
      ? [{ ...readSheet(link.part, title, book), isHidden: state !== "visible" }]
      : [];
  });
}

const isTrue = (flag: string | undefined): boolean => flag === "1" || flag === "true";

/** Characters that XML cannot hold are written as _x000D_. */
function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16))).trim();
}

/** Gathers a string's runs of text, without the phonetic guides of East Asian text. */
class TextRuns {
  #text = "";
  #isOpen = false;
  #isGuide = false;

  open(name: string): void {
    if (name === "rPh") this.#isGuide = true;
    this.#isOpen = (name === "t" || name === "v") && !this.#isGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.#isGuide = false;
    this.#isOpen = false;
  }

  add(text: string): void {
    if (this.#isOpen) this.#text += text;
  }

  take(): string {
    const text = this.#text;
    this.#text = "";
    return text;
  }
}

function readSharedStrings(part: NamedFile | undefined): string[] {
  const strings: string[] = [];
  const runs = new TextRuns();
  if (!part) return strings;
  visitXml(part, {
    open: (name) => runs.open(name),
    text: (text) => runs.add(text),
    close(name) {
      runs.close(name);
      if (name === "si") strings.push(unescaped(runs.take()));
    },
  });
  return strings;
}

function readSheet(part: NamedFile, title: string, book: Book): Sheet {
  const { allowance } = book;
  const rows: Row[] = [];
  const merges: Merge[] = [];
  const hiddenRows = new Set<number>();
  const hiddenColumns: [number, number][] = [];
  const runs = new TextRuns();
  const outside = (): Error => damaged(`the sheet ${quote(title)} has a cell outside it`);
  let row: Row = { number: 0, values: [] };
  let isRowHidden = false;
  let column = -1;
  let cell: StoredCell = { attributes: {}, isFormula: false, hasValue: false };
  let width = 0;
  let filledCount = 0;
  visitXml(part, {
    open(name, attributes) {
      runs.open(name);
      if (name === "c") {
        cell = { attributes: attributes(), isFormula: false, hasValue: false };
        column = cell.attributes.r ? columnOf(cell.attributes.r) : column + 1;
        if (column < 0 || column >= MOST_COLUMNS) throw outside();
      } else if (name === "v") cell.hasValue = true;
      else if (name === "f") cell.isFormula = true;
      else if (name === "row") {
        const { r = row.number + 1, hidden } = attributes();
        row = { number: Number(r), values: [] };
        isRowHidden = isTrue(hidden);
        filledCount = 0;
        column = -1;
      } else if (name === "mergeCell") {
        if (merges.push(toMerge(attributes().ref ?? "")) > MOST_ELEMENTS) throw outside();
      } else if (name === "col" && hiddenColumns.length < MOST_COLUMNS) {
        const { min, max, hidden } = attributes();
        const first = Math.max(Number(min) - 1, (hiddenColumns.at(-1)?.[1] ?? -1) + 1);
        if (isTrue(hidden) && first < Number(max)) hiddenColumns.push([first, Number(max) - 1]);
      }
    },
    text: (text) => runs.add(text),
    close(name) {
      runs.close(name);
      if (name === "row" && row.values.length > 0) {
        if (isRowHidden) hiddenRows.add(row.number);
        width = Math.max(width, row.values.length);
        allowance.countRows(1);
        // The empty cells before the last are not in the file, but are walked over like others.
        allowance.countValues(row.values.length - filledCount);
        rows.push(row);
      }
      if (name !== "c") return;
      const value = toCellValue(cell, runs.take(), book);
      if (value === "") return;
      if (row.values[column] === undefined) filledCount++;
      row.values[column] = value;
    },
  });
  for (const { top, bottom, left, right } of merges) {
    if (!(top <= bottom && left >= 0 && left <= right)) throw outside();
    allowance.countRows(bottom - top);
    allowance.countValues((bottom - top + 1) * Math.min(right - left + 1, width));
  }
  return { title, name: `Sheet ${quote(title)}`, rows, merges, hiddenRows, hiddenColumns };
}

interface StoredCell {
  attributes: Attributes;
  isFormula: boolean;
  /** Whether it has an element for its value, which may be empty. */
  hasValue: boolean;
}

function toCellValue({ attributes, isFormula, hasValue }: StoredCell, text: string, book: Book): Value {
  const { t: type, s: style } = attributes;
  const isText = type === "str" || type === "inlineStr";
  const isEmptyResult = isText && hasValue && !book.isUncalculated;
  if (isFormula && (text === "" ? !isEmptyResult : text === "0" && book.isUncalculated)) {
    return { problem: NO_STORED_VALUE };
  }
  if (isText || text === "") return unescaped(text);
  if (type === "s") return book.strings[Number(text)] ?? { problem: "The cell's text is missing from the workbook." };
  if (type === "b") return isTrue(text);
  if (type === "d") return text.replace(/Z$/, "");
  const number = type === "e" ? Number.NaN : Number(text);
  if (!Number.isFinite(number)) return { problem: `The cell holds the error ${quote(text)}.` };
  return toValue(number, book.numberKinds[Number(style ?? 0)] ?? "plain", book.isFrom1904);
}

/** From 0, for a reference such as AB12. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return column - 1;
}

function toMerge(range: string): Merge {
  const [first, last = first] = range.split(":");
  const rowOf = (reference: string): number => Number(reference.replace(/\D/g, ""));
  return { top: rowOf(first), bottom: rowOf(last), left: columnOf(first), right: columnOf(last) };
}
