import { type Notes, quote } from "../notes.js";
import type { Cell } from "./table.js";

export type DecimalMark = "." | ",";

const SPELLINGS: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(\d+|[1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,2}([\s'’]\d{3})+|(?=\.\d))(\.\d*)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+|[1-9]\d{0,2}([\s'’]\d{3})+|(?=,\d))(,\d*)?(e[+-]?\d+)?$/i,
};
const MARK_NAMES = { ".": "point", ",": "comma" };

const TRUE_WORDS = ["1", "true", "yes", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar"];
const FALSE_WORDS = ["0", "false", "no", "falsch", "nein", "faux", "non", "falso", "onwaar"];

function toNumber(text: string, mark: DecimalMark): number | undefined {
  const spelling = text.replace("\u2212", "-").replace(/\s?%$/, "");
  if (!SPELLINGS[mark].test(spelling)) return undefined;
  return Number(spelling.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "").replace(",", "."));
}

/** The first cell that is a number with one decimal mark only, such as 0,5 or 1,234.5, and that mark. */
export function findDecimalMark(cells: Cell[]): { mark: DecimalMark; cell: Cell } | undefined {
  for (const cell of cells) {
    const [withPoint, withComma] = [toNumber(cell.text, "."), toNumber(cell.text, ",")];
    if ((withPoint === undefined) !== (withComma === undefined))
      return { mark: withPoint === undefined ? "," : ".", cell };
  }
  return undefined;
}

/** Reads one table's cells. A cell that it cannot read becomes a fault. */
export class ValueReader {
  constructor(
    private readonly notes: Notes,
    private readonly mark: DecimalMark | undefined,
    /** The cell that showed the mark, if one did. */
    private readonly witness?: Cell,
  ) {}

  number({ text, place }: Cell, isPercent = false): number | undefined {
    const [withPoint, withComma] = [toNumber(text, "."), toNumber(text, ",")];
    const value = this.mark === "," ? withComma : withPoint;
    if ((withPoint ?? withComma) === undefined || (text.endsWith("%") && !isPercent)) {
      this.notes.fault(
        place,
        text ? `${quote(text)} is not a plain number.` : "The cell is empty, but needs a number.",
      );
    } else if (!this.mark && withPoint !== withComma) {
      const fix = "Save it with no thousands separators, and with other than three decimals.";
      this.notes.fault(place, `${quote(text)} is ambiguous: it may be ${withPoint} or ${withComma}. ${fix}`);
    } else if (value === undefined) {
      const source = this.witness ? `${quote(this.witness.text)} (${this.witness.place})` : "the rest of the table";
      this.notes.fault(
        place,
        `${quote(text)} does not fit ${source}, which has a decimal ${MARK_NAMES[this.mark ?? "."]}.`,
      );
    } else return value;
    return undefined;
  }

  flag({ text, place }: Cell): boolean | undefined {
    if (TRUE_WORDS.includes(text.toLowerCase())) return true;
    if (FALSE_WORDS.includes(text.toLowerCase())) return false;
    this.notes.fault(place, `${quote(text)} is neither true nor false.`);
    return undefined;
  }
}
