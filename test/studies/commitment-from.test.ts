import { expect, test } from "vitest";
import { withCommitmentFrom } from "../../src/schedule/commitment-from.js";
import { solveChecked } from "../support/solving.js";

const coal = { id: "coal", minMw: 20, maxMw: 100, marginalCost: 10, minUpHours: 6 };
const gas = { id: "gas", minMw: 10, maxMw: 80, marginalCost: 50, startupCost: 100 };
const at = (time) => `2026-03-01T${time}:00+01:00`;
const dayAhead = {
  startTime: at("00:00"),
  demandMw: [60, 130, 140, 0],
  units: [{ ...coal, initialStatusHours: 8 }, gas],
};
const earlier = await solveChecked(dayAhead);
const later = (fields) => ({ periodMinutes: 30, demandMw: [70, 70, 120, 150], units: [coal, gas], ...fields });
const faultsOf = (scenario, result = earlier) => {
  try {
    withCommitmentFrom(scenario, result);
  } catch (error) {
    return error.faults.map(({ message }) => message);
  }
};

test("a result says where it lies in time", () => {
  expect(earlier).toMatchObject({ periodMinutes: 60, startTime: at("00:00"), units: [{ initialStatusHours: 8 }, {}] });
});

test("shorter periods take the commitment of the hour that they lie in, and are only dispatched", async () => {
  const { scenario, warnings } = withCommitmentFrom(later({ units: [gas, coal] }), earlier);
  expect(scenario.units).toEqual([
    { ...gas, commitment: [0, 0, 1, 1] },
    { ...coal, commitment: [1, 1, 1, 1] },
  ]);
  expect(warnings).toEqual([expect.stringContaining('"coal" will begin off')]);
  expect((await solveChecked(scenario)).units[0].mw).toEqual([0, 0, 20, 50]);
});

test("a later start takes each unit's state at that moment, in any time zone, unless it has its own", () => {
  const unitsAt = (startTime, units = [coal, gas]) =>
    withCommitmentFrom(later({ startTime, units }), earlier).scenario.units;
  expect(unitsAt("2026-03-01T00:30:00Z")).toMatchObject([
    { initialStatusHours: 9.5, initialMw: 100, commitment: [1, 1, 1, 0] },
    { initialStatusHours: 0.5, initialMw: 30, commitment: [1, 1, 1, 0] },
  ]);
  const [own, off] = unitsAt(at("01:00"), [{ ...coal, initialStatusHours: 2 }, gas]);
  expect(own).toEqual({ ...coal, initialStatusHours: 2, commitment: [1, 1, 1, 1] });
  expect(off).toEqual({ ...gas, initialStatusHours: -1e6, commitment: [1, 1, 1, 1] });
});

test("fast units, outages and the scenario's own entries are left alone", () => {
  const units = [
    { ...coal, maxMw: [100, 100, 100, 0], commitment: [0, null, null, null] },
    { ...gas, fastStart: true },
  ];
  const { scenario } = withCommitmentFrom(later({ units }), earlier);
  expect(scenario.units.map(({ commitment }) => commitment)).toEqual([[0, 1, 1, null], undefined]);
});

test("units that only one side has are named in a warning", () => {
  const { scenario, warnings } = withCommitmentFrom(later({ units: [coal, { ...gas, id: "oil" }] }), earlier);
  expect(scenario.units[1].commitment).toBeUndefined();
  expect(warnings).toEqual([
    expect.stringContaining('"coal" will begin off'),
    expect.stringContaining('no commitment for "oil"'),
    expect.stringContaining('lacks "gas"'),
  ]);
});

test("periods that are not covered, or that straddle a change, are errors", async () => {
  expect(faultsOf(later({ startTime: at("03:00") }))).toEqual([
    expect.stringMatching(/^Periods 3 to 4 are not covered/),
  ]);
  expect(faultsOf(later({ startTime: "2026-02-28T23:30:00+01:00" }))).toEqual([
    expect.stringMatching(/^Period 1 is not/),
  ]);
  const long = later({ periodMinutes: 120, demandMw: [100] });
  expect(faultsOf(long)).toEqual([expect.stringMatching(/^Period 1 straddles .* "gas" starts in period 2/)]);
  expect(faultsOf({ ...long, units: [coal, { ...gas, fastStart: true }] })).toBeUndefined();
  expect(faultsOf(later({ units: [{ ...gas, id: "oil" }] }))).toEqual([expect.stringContaining("None of these units")]);
  expect(faultsOf(later(), await solveChecked({ ...dayAhead, demandMw: [999] }))).toEqual([
    expect.stringContaining("no schedule"),
  ]);
  expect(faultsOf(later(), dayAhead)).toEqual([expect.stringContaining("not one of gridcommit's")]);
});

test("a result that was saved without its times serves only a scenario with as many periods", () => {
  const { periodMinutes, startTime, ...old } = earlier;
  expect(withCommitmentFrom(dayAhead, old).warnings).toEqual([expect.stringContaining("no periodMinutes")]);
  expect(faultsOf(later({ demandMw: [50] }), old)).toEqual([expect.stringContaining("Add its periodMinutes")]);
});

test("a checked schedule that breaks rules serves with a warning", () => {
  const { warnings } = withCommitmentFrom(dayAhead, { ...earlier, check: { valid: false, violations: [] } });
  expect(warnings).toEqual([expect.stringContaining("breaks rules")]);
});
