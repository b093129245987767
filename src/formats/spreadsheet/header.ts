import { findField, findName, simplify } from "./fields.js";
import { ROW_TYPES, type RowType } from "./shape.js";

export type TableKind = "items" | "series" | "settings";

/** How far down a header is looked for, below titles and remarks. */
export const MOST_TITLE_ROWS = 200;

/** How many of a row's cells show whether it is a header, and of what. */
export const MOST_HEADERS_JUDGED = 1000;

const LONGEST_HEADER = 2000;
const MOST_WORDS_IN_A_FIELD = 8;

/** Headers of remarks, which are skipped with a warning. */
export const REMARKS = /^(#|(notes?|comments?|remarks?|description)$)/i;

export const TIME_HEADERS = ["time", "startTime", "timestamp", "dateTime", "snapshot"];
export const COUNT_HEADERS = ["period", "periodIndex", "hour"];
export const CLOCK_HEADERS = ["date", ...TIME_HEADERS, ...COUNT_HEADERS];

export function typeOfTitle(title: string): RowType | undefined {
  return ROW_TYPES.find(({ name, listName }) => findName(title, [name, listName]));
}

/** Whether a header in a table of things names a field that holds a number. */
export function namesNumber(header: string): boolean {
  return ROW_TYPES.some((type) => /number|series|blocks/.test(findField(type, header)?.leaf.kind ?? ""));
}

/** Whether a header has the form `<id>.<field>`, for a field that may vary by period. */
export function namesSeries(header: string): boolean {
  const separators = [...header.slice(0, 600).matchAll(/(?<=.)[\s._]/g)];
  // The name of a field ends the header, so only the last few places can begin one.
  return separators.slice(-MOST_WORDS_IN_A_FIELD).some(({ index }) =>
    ROW_TYPES.some((type) => {
      const kind = findField(type, header.slice(index))?.leaf.kind;
      return kind === "series" || kind === "blocks" || kind === "any";
    }),
  );
}

/** The row that is the header, and the kind of table under it. Sure signs anywhere come before weaker ones. */
export function findHeader(rows: string[][], title: string): { index: number; kind: TableKind } | undefined {
  const judged = rows.map((row) =>
    row.filter((text) => text && text.length < LONGEST_HEADER).slice(0, MOST_HEADERS_JUDGED),
  );
  const sure = (texts: string[]): TableKind | undefined => {
    const names = texts.map(simplify).filter(Boolean);
    if (names.includes("id") && (names.length > 1 || typeOfTitle(title))) return "items";
    if (names.includes("demandmw")) return "series";
    return names.includes("setting") && names.includes("value") ? "settings" : undefined;
  };
  const clocks = new Set(CLOCK_HEADERS.map(simplify));
  const hasClock = (texts: string[]): boolean => texts.some((text) => clocks.has(simplify(text)));
  const hasSeries = (texts: string[]): boolean => texts.slice(0, 20).some(namesSeries);
  const signs: ((texts: string[]) => TableKind | false | undefined)[] = [
    sure,
    (texts) => hasClock(texts) && hasSeries(texts) && "series",
    (texts) => hasSeries(texts) && "series",
    (texts) => hasClock(texts) && "series",
  ];
  for (const kindOf of signs) {
    for (const [index, texts] of judged.entries()) {
      const kind = kindOf(texts);
      if (kind) return { index, kind };
    }
  }
  return undefined;
}
