import { type Notes, quote } from "../notes.js";
import { CURRENCY, type Field, findName, isMoney, isUnitOf } from "./fields.js";
import { problemOf } from "./sheet.js";
import type { Cell, Column } from "./table.js";

export type DecimalMark = "." | ",";

const SPELLINGS: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(\d+|[1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,2}([\s'’]\d{3})+|(?=\.\d))(\.\d*)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+|[1-9]\d{0,2}([\s'’]\d{3})+|(?=,\d))(,\d*)?(e[+-]?\d+)?$/i,
};
const MARK_NAMES = { ".": "point", ",": "comma" };
const LONGEST_NUMBER = 400;
const WHOLE = /^-?\d+$/;
const WITH_POINT = /^-?\d+\.\d+$/;
const CURRENCY_AT_AN_END = new RegExp(`^([-+(]?)\\s*(?:${CURRENCY.source})\\s*|\\s*(?:${CURRENCY.source})(\\)?)$`, "i");
/** Fields that are a share of 1, so that 92% is 0.92. */
const SHARES = /Efficiency$|^(lossPerHour|lossFactor|forcedOutageRate|probability|weight|level|factor|ratio)$/;

const TRUE_WORDS = ["1", "true", "yes", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar"];
const FALSE_WORDS = ["0", "false", "no", "falsch", "nein", "faux", "non", "falso", "onwaar"];

export function spelledNumber(text: string, mark: DecimalMark): number | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const spelling = text
    .replace("\u2212", "-")
    .replace(CURRENCY_AT_AN_END, "$1$2")
    .replace(/^\((.*)\)$|^(.*\d)-$/, "-$1$2")
    .replace(/\s?%$/, "");
  if (!SPELLINGS[mark].test(spelling)) return undefined;
  return Number(spelling.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "").replace(",", "."));
}

export function spelledFlag(text: string): boolean | undefined {
  const word = text.toLowerCase();
  return TRUE_WORDS.includes(word) || (FALSE_WORDS.includes(word) ? false : undefined);
}

/** The first cell whose text passes the test. */
export function findText(columns: Column[], passes: (text: string) => boolean): Cell | undefined {
  for (const column of columns) {
    for (let row = 0; row < column.rowCount; row++) {
      const value = column.valueAt(row);
      if (typeof value === "string" && passes(value)) return column.cellAt(row);
    }
  }
  return undefined;
}

/** The first cell that is a number with one decimal mark only, such as 0,5 or 1,234.5, and that mark. */
export function findDecimalMark(columns: Column[]): { mark: DecimalMark; cell: Cell } | undefined {
  const fits = (text: string, mark: DecimalMark): boolean => spelledNumber(text, mark) !== undefined;
  const cell = findText(columns, (text) => /[.,]/.test(text) && fits(text, ".") !== fits(text, ","));
  return cell && { mark: fits(cell.text, ".") ? "." : ",", cell };
}

/** Reads one table's cells. A cell that it cannot read becomes a fault. */
export class ValueReader {
  /** The first cell with a currency sign. */
  #currency: Cell | undefined;

  constructor(
    private readonly notes: Notes,
    private readonly mark: DecimalMark | undefined,
    /** The cell that showed the mark, if one did. */
    private readonly witness?: Cell,
  ) {}

  /** A cell that is not empty, as the field wants it. */
  read(cell: Cell, field: Field): unknown {
    if (this.#isBroken(cell)) return undefined;
    const { kind, options = [] } = field.leaf;
    if (kind === "flag") return this.#flag(cell);
    return kind === "text" ? (findName(cell.text, options) ?? cell.text) : this.number(cell, field);
  }

  /** A whole column of numbers, in which an empty cell is null if the field allows that. */
  numbers(column: Column, field?: Field): (number | null | undefined)[] {
    const mayBeEmpty = field?.leaf.isNullable || field?.leaf.kind === "blocks";
    return Array.from({ length: column.rowCount }, (_, row) => {
      const value = column.valueAt(row);
      if (typeof value === "number") return value;
      if (value === "" && mayBeEmpty) return null;
      const isPlain = typeof value === "string" && (WHOLE.test(value) || (this.mark === "." && WITH_POINT.test(value)));
      return isPlain ? Number(value) : this.number(column.cellAt(row), field);
    });
  }

  checkUnit({ unit }: Column, field: Field): void {
    if (!unit || isUnitOf(field, unit.text)) return;
    const meaning = field.leaf.description;
    this.notes.fault(unit.place, `${quote(unit.text)} is not this field's unit, and nothing is converted. ${meaning}`);
  }

  number(cell: Cell, field?: Field): number | undefined {
    const { value, text } = cell;
    if (typeof value === "number") return value;
    const isPercent = field?.name.startsWith("percent");
    const isShare = text.endsWith("%") && SHARES.test(field?.name ?? "");
    const hasWrongSign = text.endsWith("%")
      ? !isPercent && !isShare
      : CURRENCY.test(text) && !(field && isMoney(field));
    if (this.#isBroken(cell)) return undefined;
    if (typeof value === "object" && "unit" in value) {
      const fits =
        value.unit === "%" ? !hasWrongSign : field ? isUnitOf(field, value.unit) : /^MWh?$/i.test(value.unit);
      if (fits) return isPercent ? Number.parseFloat(text) : value.number;
      const cause = `${quote(text)} is not a plain number, and nothing is converted.`;
      this.notes.fault(cell.place, `${cause} Give it in the field's own unit, and format the cell as a number.`);
      return undefined;
    }
    const number = this.#spelled(cell, hasWrongSign);
    if (number === undefined) return undefined;
    this.#checkCurrency(cell);
    return isShare ? Number((number / 100).toPrecision(15)) : number;
  }

  #spelled({ text, place }: Cell, hasWrongSign: boolean): number | undefined {
    const withPoint = spelledNumber(text, ".");
    const withComma = spelledNumber(text, ",");
    const number = this.mark === "," ? withComma : withPoint;
    if ((withPoint ?? withComma) === undefined || hasWrongSign) {
      const cause = text ? `${quote(text)} is not a plain number.` : "The cell is empty, but needs a number.";
      this.notes.fault(place, cause);
    } else if (!this.mark && withPoint !== withComma) {
      const fix = "Save it with no thousands separators, and with other than three decimals.";
      this.notes.fault(place, `${quote(text)} is ambiguous: it may be ${withPoint} or ${withComma}. ${fix}`);
    } else if (number === undefined) {
      const source = this.witness ? `${quote(this.witness.text)} (${this.witness.place})` : "the rest of the table";
      const mark = MARK_NAMES[this.mark ?? "."];
      this.notes.fault(place, `${quote(text)} does not fit ${source}, which has a decimal ${mark}.`);
    } else return number;
    return undefined;
  }

  #checkCurrency(cell: Cell): void {
    const signOf = ({ text }: Cell): string | undefined => text.match(CURRENCY)?.[0].toLowerCase();
    if (!signOf(cell)) return;
    this.#currency ??= cell;
    if (signOf(this.#currency) === signOf(cell)) return;
    const other = `${quote(this.#currency.text)} (${this.#currency.place})`;
    this.notes.fault(cell.place, `${quote(cell.text)} has another currency sign than ${other}. Nothing is converted.`);
  }

  #isBroken({ value, place }: Cell): boolean {
    const problem = problemOf(value);
    if (problem) this.notes.fault(place, problem);
    return problem !== undefined;
  }

  #flag({ text, place }: Cell): boolean | undefined {
    const flag = spelledFlag(text);
    if (flag === undefined) this.notes.fault(place, `${quote(text)} is neither true nor false.`);
    return flag;
  }
}
