import { IANAZone } from "luxon";

/** Where a horizon's periods lie in time. */
export interface Calendar {
  periodCount: number;
  periodHours: number;
  startTime?: string;
  timeZone?: string;
}

/** The periods from `from` up to `to`. */
export interface Span {
  from: number;
  to: number;
}

/** Blocks of this many hours, counted from the horizon's start. */
export interface BlockHours {
  /** Default: one period. */
  hours?: number;
  /** Default: `hours`. */
  firstHours?: number;
}

const HOUR_MS = 3_600_000;

/** With a time zone, a block that spans a change of the clock has an hour more or less. The last ends with the horizon. */
export function spansOf(calendar: Calendar, blocks: BlockHours): Span[] {
  const { periodCount, periodHours } = calendar;
  const { hours = periodHours, firstHours = hours } = blocks;
  const clockHoursAt = clockOf(calendar, hours);
  const spans: Span[] = [];
  for (let t = 0, endHours = 0; t < periodCount; t++) {
    const index = Math.floor((clockHoursAt(t) + periodHours / 1000 - firstHours) / hours) + 1;
    const ownEndHours = firstHours + Math.max(0, index) * hours;
    if (ownEndHours > endHours) spans.push({ from: t, to: t + 1 });
    else spans[spans.length - 1].to++;
    endHours = Math.max(endHours, ownEndHours);
  }
  return spans;
}

/** The `firstHours` with which a horizon that begins in a later period has its blocks in the same places. */
export function firstHoursFrom(calendar: Calendar, blocks: BlockHours, periodIndex: number): number {
  const { hours = calendar.periodHours, firstHours = hours } = blocks;
  const clockHoursAt = clockOf(calendar, hours);
  const spans = spansOf({ ...calendar, periodCount: periodIndex + 1 }, blocks);
  const beganHours = clockHoursAt(spans[spans.length - 1].from) + calendar.periodHours / 1000;
  const index = Math.max(0, Math.floor((beganHours - firstHours) / hours) + 1);
  return firstHours + index * hours - clockHoursAt(periodIndex);
}

/** The index of the span that holds a period. */
export function spanAt(spans: Span[], periodIndex: number): number {
  let first = 0;
  for (let last = spans.length - 1; first < last; ) {
    const middle = (first + last) >> 1;
    if (spans[middle].to <= periodIndex) first = middle + 1;
    else last = middle;
  }
  return first;
}

/** By period: the hours on the clock since the start. A block of up to an hour spans no change: the hour comes twice. */
function clockOf({ periodHours, startTime, timeZone }: Calendar, blockHours: number): (periodIndex: number) => number {
  if (startTime === undefined || timeZone === undefined || blockHours <= 1) return (t) => t * periodHours;
  const startMs = Date.parse(startTime);
  const startOffsetHours = offsetHoursAt(timeZone, startMs);
  return (t) => t * periodHours + offsetHoursAt(timeZone, startMs + t * periodHours * HOUR_MS) - startOffsetHours;
}

const MOST_KNOWN_DAYS = 10_000;
const offsetsByDay = new Map<string, number | null>();

/** Asking the zone is slow, and the verifier asks for every period of every schedule, so days without a change are kept. */
function offsetHoursAt(timeZone: string, instantMs: number): number {
  const offsetAt = (ms: number): number => IANAZone.create(timeZone).offset(ms) / 60 || 0;
  const dayMs = Math.floor(instantMs / (24 * HOUR_MS)) * 24 * HOUR_MS;
  const key = `${timeZone} ${dayMs}`;
  if (!offsetsByDay.has(key)) {
    if (offsetsByDay.size >= MOST_KNOWN_DAYS) offsetsByDay.clear();
    offsetsByDay.set(key, offsetAt(dayMs) === offsetAt(dayMs + 24 * HOUR_MS) ? offsetAt(dayMs) : null);
  }
  return offsetsByDay.get(key) ?? offsetAt(instantMs);
}
