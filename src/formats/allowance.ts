import { refusal } from "./notes.js";

export const MOST_VALUES = 10_000_000;
export const MOST_ROWS = 500_000;
const MOST_FILES = 10_000;
const MOST_COLUMNS = 100_000;
const LONGEST_VALUE = 1_000_000;
/** A list or an object takes the memory of several numbers. */
const VALUES_A_BRACKET = 4;

const codesOf = (characters: string): number[] => [...Buffer.from(characters)];
const DELIMITERS = codesOf(",;\t|");
const SEPARATORS = [...DELIMITERS, ...codesOf("\n\r:=()[]{}'\"")];
const [LINE_FEED, RETURN, SPACE, SQUARE_BRACKET, BRACE] = codesOf("\n\r [{");
const IS_SEPARATOR = Uint8Array.from({ length: 128 }, (_, code) => Number(SEPARATORS.includes(code)));
const IS_DELIMITER = Uint8Array.from({ length: 128 }, (_, code) => Number(DELIMITERS.includes(code)));

/**
 * What the files of one input may hold together. A few packed bytes can stand for millions of cells, and the time and
 * memory of reading follow those, so each reader counts them here before it builds anything.
 */
export class Allowance {
  #values = 0;
  #rows = 0;
  #files = 0;

  constructor(
    readonly mostValues = MOST_VALUES,
    private readonly mostRows = MOST_ROWS,
  ) {}

  countValues(count: number): void {
    this.#values += count;
    if (this.#values > this.mostValues) throw tooMany(this.mostValues, "values or cells, empty ones included");
  }

  countRows(count: number): void {
    this.#rows += count;
    if (this.#rows > this.mostRows) throw tooMany(this.mostRows, "rows, blank ones included");
  }

  countFiles(count: number): void {
    this.#files += count;
    if (this.#files > MOST_FILES) throw tooMany(MOST_FILES, "files in archives");
  }

  /** Text in any format has about as many values as words, or as its commonest separator. */
  countText(text: string, { isTable }: { isTable: boolean }): void {
    const countByCode = new Uint32Array(128);
    let words = 0;
    let columns = 0;
    let valueStart = 0;
    let isInWord = false;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 128 && IS_SEPARATOR[code]) {
        if (++countByCode[code] > 2 * this.mostValues) break;
        columns = code === LINE_FEED || code === RETURN ? 0 : columns + IS_DELIMITER[code];
        if (isTable && columns >= MOST_COLUMNS) throw tooMany(MOST_COLUMNS, "columns");
        valueStart = at;
        isInWord = false;
        continue;
      }
      if (at - valueStart > LONGEST_VALUE) throw tooMany(LONGEST_VALUE, "characters in one value");
      if (!isInWord && code !== SPACE) words++;
      isInWord = code !== SPACE;
    }
    if (isTable) this.countRows(Math.max(countByCode[LINE_FEED], countByCode[RETURN]));
    for (const quote of codesOf(`'"`)) countByCode[quote] = Math.ceil(countByCode[quote] / 2);
    const brackets = countByCode[SQUARE_BRACKET] + countByCode[BRACE];
    this.countValues(Math.max(words, VALUES_A_BRACKET * brackets, ...countByCode));
  }
}

const tooMany = (most: number, what: string): Error => refusal(`The input has more than the limit of ${most} ${what}.`);

/** Excel writes a row of delimiters for each row that was ever formatted, which may be a million. */
export function withoutBlankEnd(table: string): string {
  const isBlank = (code: number): boolean => code <= SPACE || IS_DELIMITER[code] === 1;
  let end = table.length;
  for (let at = end - 1; at >= 0 && isBlank(table.charCodeAt(at)); at--) {
    const code = table.charCodeAt(at);
    if (code === LINE_FEED || code === RETURN) end = at;
  }
  return table.slice(0, end);
}
