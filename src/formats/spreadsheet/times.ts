import type { Scenario } from "../../scenario/schema.js";
import { type Notes, quote, refusal } from "../notes.js";
import type { Cell } from "./table.js";

const DAY_MS = 86_400_000;
const TIME =
  /^(?:(\d{1,4})([-./])(\d{1,2})\2(\d{1,4}))?[T\s,]*(?:(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?([AP]M)?)?\s?(Z|[+-]\d\d:?\d\d)?$/i;

interface Instant {
  ms: number;
  /** RFC 3339, unless the cell has only a clock time. */
  text?: string;
  hasOffset: boolean;
}

/** The start and the period length that a column of times shows. */
export function readTimes(cells: Cell[], notes: Notes): Pick<Scenario, "startTime" | "periodMinutes"> {
  const readings = [true, false].map((isDayFirst) => cells.map(({ text }) => parseTime(text, isDayFirst)));
  const whole = readings.filter((instants): instants is Instant[] => instants.every(Boolean));
  if (whole.length === 0) {
    const { text, place } = cells[Math.max(...readings.map((instants) => instants.indexOf(undefined)))];
    throw refusal(`${quote(text)} is not a time such as 2026-01-31 14:00 or 2026-01-31T14:00:00+01:00.`, place);
  }
  const even = whole.filter((instants) => firstUnevenStep(instants) < 0);
  if (even.length === 0) {
    const row = Math.max(...whole.map(firstUnevenStep));
    const cause = `Times must rise in equal steps, but ${quote(cells[row].text)} follows ${quote(cells[row - 1].text)}.`;
    throw refusal(`${cause} Across a change of the clocks, give UTC offsets.`, cells[row].place);
  }
  if (even.some((instants) => instants.some(({ ms }, row) => ms !== even[0][row].ms))) {
    throw refusal(
      `${quote(cells[0].text)} is ambiguous: day or month may come first. Write it as 2026-01-31.`,
      cells[0].place,
    );
  }
  const [first, second] = even[0];
  if (first.text && !first.hasOffset) notes.warn("The times have no UTC offset, so they are labelled as UTC.");
  return { startTime: first.text, periodMinutes: second && stepMs(first, second) / 60_000 };
}

/** Clock times with no date pass midnight, unless the shorter way from one to the next is backwards. */
function stepMs(before: Instant, after: Instant): number {
  const step = after.ms - before.ms;
  return !before.text && !after.text && step <= -DAY_MS / 2 ? step + DAY_MS : step;
}

function firstUnevenStep(instants: Instant[]): number {
  const step = (row: number): number => stepMs(instants[row - 1], instants[row]);
  return instants.findIndex((_, row) => row > 0 && (step(row) <= 0 || step(row) !== step(1)));
}

function parseTime(text: string, isDayFirst: boolean): Instant | undefined {
  const [, first, mark, middle, last, hours, minutes = "0", seconds = "0", half, zone] = text.match(TIME) ?? [];
  if ((!first && !hours) || Number(hours) > (half ? 12 : 24) || Number(minutes) > 59) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : Number(hours ?? 0);
  const clockMs = ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  if (!first) return { ms: clockMs, hasOffset: false };

  let [year, month, day] = [first, middle, last].map(Number);
  if (first.length < 4) {
    [year, day] = [last.length === 2 ? 2000 + day : day, year];
    // Dates with dots always have the day first.
    if (!isDayFirst && mark !== ".") [day, month] = [month, day];
  }
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCFullYear() !== year || date.getUTCMonth() !== month - 1) return undefined;
  const offset = zone?.toUpperCase().replace(/(\d\d):?(\d\d)/, "$1:$2") ?? "Z";
  const rfc3339 = new Date(date.getTime() + clockMs).toISOString().replace(/(\.000)?Z$/, offset);
  const ms = Date.parse(rfc3339);
  return Number.isNaN(ms) ? undefined : { ms, text: rfc3339, hasOffset: zone !== undefined };
}
