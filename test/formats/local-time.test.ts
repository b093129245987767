import { expect, test } from "vitest";
import { periodLabel, timeOf } from "../../src/parts/common/display/periods.js";
import { inspectScenario } from "../../src/scenario/parse.js";

const labels = (scenario, count) => Array.from({ length: count }, (_, t) => periodLabel(scenario, t).slice(11));

test("a 23-hour day has no 02:00, and its evening is not an hour early", () => {
  const scenario = { startTime: "2026-03-29T00:00:00+01:00", timeZone: "Europe/Berlin" };
  expect(labels(scenario, 4)).toEqual(["00:00", "01:00", "03:00", "04:00"]);
  expect(timeOf(scenario, 18)).toBe("2026-03-29T19:00:00+02:00");
  expect(periodLabel(scenario, 23)).toBe("2026-03-30 00:00");
});

test("a 25-hour day tells its two hours of one name apart", () => {
  const scenario = { startTime: "2026-11-01T04:00:00Z", timeZone: "America/New_York" };
  expect(labels(scenario, 4)).toEqual(["00:00", "01:00-04:00", "01:00-05:00", "02:00"]);
  const halfHour = { startTime: "2026-04-05T01:00:00+11:00", timeZone: "Australia/Lord_Howe", periodMinutes: 30 };
  expect(labels(halfHour, 4)).toEqual(["01:00", "01:30+11:00", "01:30+10:30", "02:00"]);
});

test("without a zone, times keep the offset of startTime, and a zone alone gets a warning", () => {
  expect(timeOf({ startTime: "2026-03-29T00:00:00+01:00" }, 2)).toBe("2026-03-29T02:00:00+01:00");
  expect(timeOf({ startTime: "2026-03-29T00:00:00Z" }, 2)).toBe("2026-03-29T02:00:00Z");
  const { warnings } = inspectScenario({ timeZone: "UTC", demandMw: [1], units: [{ id: "a", maxMw: 1 }] });
  expect(warnings).toEqual([expect.stringContaining("no effect without startTime")]);
});

test.each(["2026-06-01 12:00:00+02:00", "2026-06-01T12:00:00+0200", "2026-06-01 12:00+0200", "2026-06-01T12:00+02:00"])(
  "startTime may be written %s",
  (startTime) => {
    expect(inspectScenario({ startTime, demandMw: [1], units: [{ id: "a", maxMw: 1 }] }).faults).toEqual([]);
    expect(timeOf({ startTime }, 1)).toBe("2026-06-01T13:00:00+02:00");
  },
);
