import type { NamedFile } from "../input.js";
import type { Value } from "../spreadsheet/sheet.js";
import { elementsOf } from "./xml.js";

/** A workbook stores dates, times and percentages as plain numbers. Only their format tells them apart. */
export type NumberKind = "plain" | "date" | "clock" | "duration" | { unit: string };

const LONGEST_CODE = 255;
const DAY_SECONDS = 86_400;

/** The kind of number that each of a workbook's cell styles shows. */
export function numberKindsOf(styles: NamedFile | undefined): NumberKind[] {
  const codes = new Map(elementsOf(styles, "numFmt", "numFmts").map((format) => [format.numFmtId, format.formatCode]));
  return elementsOf(styles, "xf", "cellXfs").map(({ numFmtId }) => {
    const code = codes.get(numFmtId);
    return code === undefined ? builtInKind(Number(numFmtId)) : kindOfCode(code.slice(0, LONGEST_CODE));
  });
}

/** The formats that ECMA-376 numbers, with those for East Asian dates. */
function builtInKind(id: number): NumberKind {
  const within = (...ranges: number[][]): boolean => ranges.some(([first, last]) => id >= first && id <= last);
  if (within([9, 10])) return { unit: "%" };
  if (id === 46) return "duration";
  if (within([18, 21], [32, 33], [45, 47])) return "clock";
  return within([14, 17], [22, 22], [27, 36], [50, 58]) ? "date" : "plain";
}

function kindOfCode(code: string): NumberKind {
  // Quoted text, escapes, padding, colours and currencies hold letters that mean nothing.
  const bare = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, "");
  if (/\[[hms]+\]/i.test(bare)) return "duration";
  if (/[yd]|mmm/i.test(bare)) return "date";
  if (/[hs]/i.test(bare)) return "clock";
  if (bare.includes("%")) return { unit: "%" };
  // A comma after the last digit shows thousands, and the unit is then not that of the stored number.
  const [, unit] = code.replace(/["\\]/g, "").match(/[0#?]\s*([kMG]Wh?)(?![/\w])/i) ?? [];
  return unit ? { unit } : "plain";
}

/** Days count from the end of 1899, or from 1904. Times go to the second, as sums of hours drift. */
export function toValue(number: number, kind: NumberKind, isFrom1904: boolean): Value {
  if (kind === "plain") return number;
  if (typeof kind === "object") return { number, unit: kind.unit };
  const seconds = Math.round(number * DAY_SECONDS);
  const time = new Date((isFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30)) + seconds * 1000).toJSON();
  if (!time || seconds < 0) return { problem: "The cell is formatted as a date or time, but holds none." };
  const clock = time.slice(11, 19).replace(/:00$/, "");
  if (kind === "duration") return `${Math.floor(seconds / 3600)}${clock.slice(2)}`.padStart(5, "0");
  // A column of clock times runs on past midnight when it is filled by adding hours.
  if (seconds === DAY_SECONDS && kind === "clock") return "24:00";
  if (seconds < DAY_SECONDS || (kind === "clock" && number < 1000)) return clock;
  return clock === "00:00" ? time.slice(0, 10) : `${time.slice(0, 10)} ${clock}`;
}
