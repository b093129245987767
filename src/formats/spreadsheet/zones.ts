import { DateTime, IANAZone } from "luxon";

/** Tried first, so that a label names a zone that people know. */
const COMMON_ZONES = [
  "Europe/Berlin",
  "Europe/London",
  "Europe/Athens",
  "America/New_York",
  "America/Chicago",
  "America/Denver",
  "America/Los_Angeles",
  "Australia/Sydney",
  "Pacific/Auckland",
];
const SAMPLE_COUNT = 50;

/** The RFC 3339 time at which a zone's clocks show this. Nothing for a name that is no zone. */
export function inZone(wallClock: string, timeZone: string): string | undefined {
  return DateTime.fromISO(wallClock, { zone: timeZone }).toISO({ suppressMilliseconds: true }) ?? undefined;
}

/** A time zone whose clocks change as these offsets do. */
export function zoneWith(times: { ms: number; offset?: string }[]): string | undefined {
  const stride = Math.ceil(times.length / SAMPLE_COUNT);
  const isAtAChange = (row: number): boolean => times[row - 1]?.offset !== times[row + 1]?.offset;
  const samples = times.filter((_, row) => row % stride === 0 || isAtAChange(row));
  return [...COMMON_ZONES, ...Intl.supportedValuesOf("timeZone")].find((timeZone) =>
    samples.every(
      ({ ms, offset }) => IANAZone.create(timeZone).formatOffset(ms, "short") === offset?.replace("Z", "+00:00"),
    ),
  );
}
