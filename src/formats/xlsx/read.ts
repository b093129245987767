import { posix } from "node:path";
import type { InputFile, NamedFile } from "../input.js";
import { type Notes, quote, refusal } from "../notes.js";
import type { Merge, Row, Sheet, Value } from "../spreadsheet/sheet.js";
import { type NumberKind, numberKindsOf, toValue } from "./number-formats.js";
import { MOST_COLUMNS } from "./write.js";
import { type Attributes, damaged, elementsOf, visitXml } from "./xml.js";

// The cells are read here, over a zip and an XML library, because the ready readers turn an error or a formula with
// no stored value into an empty cell, which would mean "the default", and unpack without a limit.

interface Book {
  strings: string[];
  numberKinds: NumberKind[];
  isFrom1904: boolean;
  /** Called for a formula whose stored value is 0. */
  onZeroFormula(sheetTitle: string): void;
}

const NO_STORED_VALUE = "The formula has no stored value. Open the workbook in a spreadsheet program, and save it.";

/** Every worksheet of an Office Open XML workbook, with the stored value of each cell. */
export function readWorkbook({ parts }: InputFile, notes: Notes): Sheet[] {
  if (!parts) throw refusal("This is not an Excel workbook (.xlsx).");
  const partsByName = new Map(parts.map((part) => [part.name.toLowerCase(), part]));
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
  if (main?.name.endsWith(".bin")) throw refusal("This is a binary workbook (.xlsb). Save it as .xlsx.");
  const sheets = elementsOf(main, "sheet");
  if (!main || sheets.length === 0) throw refusal("This is not an Excel workbook (.xlsx): it has no sheets.");
  const links = linksOf(main.name);
  const linked = (wanted: string): NamedFile | undefined => links.find(({ type }) => type === wanted)?.part;
  const isSet = (element: string, flag: string): boolean =>
    /^(1|true)$/.test(elementsOf(main, element)[0]?.[flag] ?? "");
  // A program that cannot calculate stores 0 for each formula, and asks for all to be calculated on opening.
  const isUncalculated = isSet("calcPr", "fullCalcOnLoad");
  const book: Book = {
    strings: readSharedStrings(linked("sharedStrings")),
    numberKinds: numberKindsOf(linked("styles")),
    isFrom1904: isSet("workbookPr", "date1904"),
    onZeroFormula(title) {
      if (!isUncalculated) return;
      notes.warn("Formulas here are read as 0, and may never have been calculated. Open and save the workbook.", title);
    },
  };
  const seen = new Set<NamedFile>();
  return sheets.flatMap(({ name: title = "", id }) => {
    const link = links.find((candidate) => candidate.id === id);
    if (!link?.part || seen.has(link.part)) throw damaged(`the sheet ${quote(title)} is missing`);
    seen.add(link.part);
    return link.type === "worksheet" ? [readSheet(link.part, title, book)] : [];
  });
}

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
  const rows: Row[] = [];
  const merges: Merge[] = [];
  const runs = new TextRuns();
  let row: Row = { number: 0, values: [] };
  let column = -1;
  let cell: Attributes = {};
  let isFormula = false;
  visitXml(part, {
    open(name, attributes) {
      runs.open(name);
      if (name === "c") {
        cell = attributes();
        column = cell.r ? columnOf(cell.r) : column + 1;
        isFormula = false;
      } else if (name === "f") isFormula = true;
      else if (name === "row") {
        row = { number: Number(attributes().r ?? row.number + 1), values: [] };
        column = -1;
      } else if (name === "mergeCell") merges.push(toMerge(attributes().ref ?? ""));
    },
    text: (text) => runs.add(text),
    close(name) {
      runs.close(name);
      if (name === "row" && row.values.length > 0) rows.push(row);
      if (name !== "c") return;
      const value = toCellValue(cell, runs.take(), isFormula, book);
      if (isFormula && value === 0) book.onZeroFormula(title);
      if (column < 0 || column >= MOST_COLUMNS) throw damaged(`the sheet ${quote(title)} has a cell outside it`);
      if (value !== "") row.values[column] = value;
    },
  });
  return { title, name: `Sheet ${quote(title)}`, rows, merges };
}

function toCellValue({ t: type, s: style }: Attributes, text: string, isFormula: boolean, book: Book): Value {
  if (type === "str" || type === "inlineStr") return unescaped(text);
  if (text === "") return isFormula ? { problem: NO_STORED_VALUE } : "";
  if (type === "s") return book.strings[Number(text)] ?? { problem: "The cell's text is missing from the workbook." };
  if (type === "b") return text === "1" || text === "true";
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
