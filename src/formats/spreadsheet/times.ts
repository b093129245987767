import type { Scenario } from "../../parts/common/scenario.js";
import { type Notes, quote, refusal } from "../notes.js";
import { problemOf } from "./sheet.js";
import type { Cell } from "./table.js";
import { inZone, zoneWith } from "./zones.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const TIME =
  /^(?:(\d{1,4})([-./])(\d{1,2})\2(\d{1,4}))?[T\s,]*(?:(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?([AP]M)?)?\s?(Z|UTC|[+-]\d\d:?\d\d)?$/i;

export interface Instant {
  ms: number;
  /** RFC 3339, unless the cell has only a clock time. */
  text?: string;
  offset?: string;
}

/** What the settings and the other columns say. */
interface Known {
  startTime: unknown;
  timeZone: unknown;
}

/** The start and the period length that a column of times shows. */
export function readTimes(
  cells: Cell[],
  known: Known,
  notes: Notes,
): Pick<Scenario, "startTime" | "periodMinutes" | "timeZone"> {
  const readings = [true, false].map((isDayFirst) => cells.map(({ text }) => parseTime(text, isDayFirst)));
  const whole = readings.filter((instants): instants is Instant[] => instants.every(Boolean));
  if (whole.length === 0) {
    const { text, place, value } = cells[Math.max(...readings.map((instants) => instants.indexOf(undefined)))];
    const hint = /^\d{5}([.,]\d+)?$/.test(text) ? " Format the column as dates." : "";
    const cause = `${quote(text)} is not a time such as 2026-01-31 14:00 or 2026-01-31T14:00:00+01:00.${hint}`;
    throw refusal(problemOf(value) ?? cause, place);
  }
  const even = whole.filter((instants) => firstUnevenStep(instants) < 0);
  if (even.length === 0) {
    const instants = whole.reduce((a, b) => (firstUnevenStep(b) > firstUnevenStep(a) ? b : a));
    const row = firstUnevenStep(instants);
    const fault = `Times must rise in equal steps, but ${quote(cells[row].text)} follows ${quote(cells[row - 1].text)}.`;
    throw refusal(`${fault} ${causeOfStep(instants, row)}`, cells[row].place);
  }
  if (even.some((instants) => instants.some(({ ms }, row) => ms !== even[0][row].ms))) {
    throw refusal(
      `${quote(cells[0].text)} is ambiguous: day or month may come first. Write it as 2026-01-31.`,
      cells[0].place,
    );
  }
  const [first, second] = even[0];
  const periodMinutes = second && stepMs(first, second) / 60_000;
  return { periodMinutes, ...toLabels(even[0], known, notes) };
}

function toLabels(instants: Instant[], known: Known, notes: Notes): Pick<Scenario, "startTime" | "timeZone"> {
  const [{ text, offset }] = instants;
  if (!text) return {};
  if (offset === undefined) {
    const wallClock = text.slice(0, -1);
    if (parseTime(String(known.startTime), true)?.text?.startsWith(wallClock)) return {};
    if (typeof known.timeZone === "string") return { startTime: inZone(wallClock, known.timeZone) };
    notes.warn("The times have no UTC offset, so they are labelled as UTC.");
  }
  if (known.timeZone !== undefined || instants.every((instant) => instant.offset === offset))
    return { startTime: text };
  const timeZone = zoneWith(instants);
  if (!timeZone) notes.warn("The UTC offsets change as no time zone's do, so all labels keep the first.");
  return { startTime: text, timeZone };
}

/** Clock times with no date pass midnight, unless the shorter way from one to the next is backwards. */
export function stepMs(before: Instant, after: Instant): number {
  const step = after.ms - before.ms;
  return !before.text && !after.text && before.ms <= DAY_MS && step <= -DAY_MS / 2 ? step + DAY_MS : step;
}

/** The commonest step, so that a gap right after the first row is blamed on that gap. */
function usualStepMs(instants: Instant[]): number {
  const steps = instants.slice(1).map((instant, row) => stepMs(instants[row], instant));
  return steps.sort((a, b) => a - b)[Math.floor((steps.length - 1) / 2)];
}

function firstUnevenStep(instants: Instant[]): number {
  const usualMs = usualStepMs(instants);
  const step = (row: number): number => stepMs(instants[row - 1], instants[row]);
  return instants.findIndex((_, row) => row > 0 && (step(row) <= 0 || step(row) !== usualMs));
}

function causeOfStep(instants: Instant[], row: number): string {
  const before = instants[row - 1];
  const after = instants[row];
  const extraMs = stepMs(before, after) - usualStepMs(instants);
  if (extraMs === DAY_MS && before.text?.includes("-02-28T") && after.text?.includes("-03-01T")) {
    return "29 February is missing. Add its rows, or leave out the times.";
  }
  // Clocks change by an hour, at night, in spring and in autumn.
  const mayBeClocks =
    Math.abs(extraMs) === HOUR_MS && !after.offset && /-(0[349]|1[01])-..T0[0-4]/.test(after.text ?? "");
  if (mayBeClocks) return "Across a change of the clocks, give UTC offsets.";
  return extraMs > 0 ? "Rows are missing." : "A row is repeated or out of order.";
}

/** Such as 14 Apr 2026 or 14-Apr-26. */
function withMonthAsNumber(text: string): string {
  return text.replace(/^(\d\d?)[ -]([a-z]{3})[a-z]*[ -](\d{4}|\d\d)\b/i, (date, day, name, year) => {
    const month = MONTHS.indexOf(name.toLowerCase()) + 1;
    return month > 0 ? `${day}.${month}.${year}` : date;
  });
}

export function parseTime(text: string, isDayFirst: boolean): Instant | undefined {
  const [, first, mark, middle, last, hours, minutes = "0", seconds = "0", half, zone] =
    withMonthAsNumber(text.slice(0, 100)).match(TIME) ?? [];
  // With no date, hours may count on from the start, as in 25:00.
  const mostHours = half ? 12 : first ? 24 : Infinity;
  if ((!first && !hours) || Number(hours) > mostHours || Number(minutes) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : Number(hours ?? 0);
  const clockMs = ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  if (!first) return { ms: clockMs };

  const isYearFirst = first.length === 4;
  // Dates with dots never have the month first.
  const isMonthFirst = !isYearFirst && !isDayFirst && mark !== ".";
  const year = isYearFirst ? Number(first) : Number(last) + (last.length === 2 ? 2000 : 0);
  const month = Number(isMonthFirst ? first : middle);
  const day = Number(isYearFirst ? last : isMonthFirst ? middle : first);
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCFullYear() !== year || date.getUTCMonth() !== month - 1) return undefined;
  const offset =
    zone
      ?.toUpperCase()
      .replace("UTC", "Z")
      .replace(/(\d\d):?(\d\d)/, "$1:$2") ?? "Z";
  const rfc3339 = new Date(date.getTime() + clockMs).toISOString().replace(/(\.000)?Z$/, offset);
  const ms = Date.parse(rfc3339);
  return Number.isNaN(ms) ? undefined : { ms, text: rfc3339, offset: zone && offset };
}
