import { expect, test } from "vitest";
import { resultToHtml } from "../../src/reports/html/report.js";
import { resultToText } from "../../src/reports/result-text.js";
import { applyChanges } from "../../src/scenario/changes.js";
import { compareResults } from "../../src/schedule/compare.js";
import { plausibleFleet } from "../support/fleet.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

const gas = { minMw: 30, maxMw: 50, marginalCost: 40, noLoadCost: 100, startupCost: 200 };
const likeUnits = { demandMw: [40, 90, 90, 40], units: ["a", "b", "c", "d"].map((id) => ({ id, ...gas })) };

/** The same schedule, dealt out to the like units in another order. */
const dealtOut = (result, order) => ({
  ...result,
  units: order.map((from, index) => ({ ...result.units[from], id: result.units[index].id })),
});

test.each(METHODS)("like units keep the base's commitment under the %s method, whichever they were", async (method) => {
  const solved = await solveChecked(likeUnits);
  for (const order of [
    [0, 1, 2, 3],
    [3, 2, 1, 0],
    [2, 0, 3, 1],
  ]) {
    const base = dealtOut(solved, order);
    const same = await solveChecked({ ...likeUnits, demandMw: [45, 90, 90, 40] }, { method }, { base });
    expect(same.comparison).toMatchObject({ costChange: 200, withinGap: false, changedUnits: [] });
    const more = await solveChecked({ ...likeUnits, demandMw: [40, 140, 90, 40] }, { method }, { base });
    expect(more.comparison.changedUnits).toMatchObject([{ turnedOn: [1], turnedOff: [] }]);
  }
});

test("a variant costs what a fresh solve does, and no unit that it changes could change back for free", async () => {
  const anyScenario = (random) =>
    randomScenario(random, { units: 3, periods: 3, richness: 0.2, slack: 1, isConvex: true });
  const tally = await forAll(20, anyScenario, async (scenario, random) => {
    const base = await solveChecked(scenario);
    if (base.outcome !== "optimal") return "infeasible";
    const variant = {
      ...scenario,
      units: scenario.units.with(0, { ...scenario.units[0], noLoadCost: random.int(-500, 900) }),
    };
    const result = await solveChecked(variant, { method: random.pick(METHODS) }, { base });
    expectNear(result.totalCost, (await solveChecked(variant)).totalCost);
    for (const { id } of result.comparison.changedUnits) {
      const commitmentOf = (unit, index) => (unit.id === id ? base : result).units[index].on;
      const units = variant.units.map((unit, index) => ({ ...unit, commitment: commitmentOf(unit, index) }));
      expect((await solveChecked({ ...variant, units })).totalCost ?? Infinity).toBeGreaterThan(result.totalCost);
    }
    return result.comparison.changedUnits.length > 0 ? "changed" : "kept";
  });
  expect(tally.changed).toBeGreaterThan(2);
});

test("an outage on a fleet is mended by stand-ins, and no other unit is turned off", async () => {
  const scenario = plausibleFleet(40, 24);
  const base = await solveChecked(scenario, { gap: 0.002 });
  const index = base.units.findIndex(({ on }) => on.every(Boolean));
  const { id, maxMw } = scenario.units[index];
  const outage = { id, maxMw: base.units[index].on.map((_, t) => (t < 18 ? maxMw : 0)) };
  const { outcome, comparison } = await solveChecked(
    applyChanges(scenario, { units: [outage] }),
    { gap: 0.01 },
    { base },
  );
  expect(outcome).toBe("optimal");
  expect(comparison.changedUnits.filter(({ turnedOff }) => turnedOff.length > 0)).toMatchObject([{ id }]);
});

const freeToRun = { minMw: 0, noLoadCost: 0, startupCost: 0 };

test.each([
  ["a fleet", (unit) => unit],
  ["a fleet whose statuses tie", (unit, k) => (k % 5 === 0 ? { ...unit, ...freeToRun } : unit)],
])("on %s, at a loose gap too, no unit that a variant changes could change back for free", async (_, changed) => {
  const fleet = plausibleFleet(60, 24, 3);
  const scenario = { ...fleet, units: fleet.units.map(changed) };
  const base = await solveChecked(scenario, { gap: 0.001 });
  const variant = { ...scenario, demandMw: scenario.demandMw.map((mw) => 1.15 * mw) };
  const result = await solveChecked(variant, { gap: 0.02 }, { base });
  expect(result.solver.steps.takeBack.calls).toBe(1);
  expect(result.comparison.changedUnits.length).toBeGreaterThan(0);
  for (const { id } of result.comparison.changedUnits) {
    const commitmentOf = (unit, index) => (unit.id === id ? base : result).units[index].on;
    const units = variant.units.map((unit, index) => ({ ...unit, commitment: commitmentOf(unit, index) }));
    expect((await solveChecked({ ...variant, units })).totalCost ?? Infinity).toBeGreaterThan(result.totalCost);
  }
});

test("a change within the gap is given as a range, and called so", async () => {
  const solved = await solveChecked(likeUnits);
  const base = { ...solved, totalCost: 10_000, lowerBound: 9000 };
  const comparisonWith = (totalCost, lowerBound) => compareResults(base, { ...solved, totalCost, lowerBound });
  const comparison = comparisonWith(9900, 9200);
  expect(comparison).toMatchObject({ costChange: -100, costChangeBounds: [-800, 900], withinGap: true });
  const sentence = "The difference of -$100.00 is within the gap: the true change lies between -$800.00 and +$900.00";
  expect(comparison.text).toContain(sentence);
  expect(resultToText(likeUnits, { ...solved, comparison })).toContain(sentence);
  expect(resultToHtml(likeUnits, { ...solved, comparison })).toContain(
    "within the gap</dt><dd>-$800.00 to +$900.00</dd>",
  );
  expect(comparisonWith(12_000, 11_000)).toMatchObject({ costChangeBounds: [1000, 3000], withinGap: false });
  expect(comparisonWith(9900, null)).toMatchObject({ costChange: -100, costChangeBounds: null, withinGap: null });
});
