import { expect, test } from "vitest";
import { unitCost } from "../../src/parts/units/model/unit.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Verifier } from "../../src/schedule/verify.js";
import { Clock } from "../../src/solve/clock.js";
import { loadHighs } from "../../src/solve/highs.js";
import { toAsset } from "../../src/solve/unit-program/asset.js";
import { MilpPricer } from "../../src/solve/unit-program/milp-pricer.js";
import { netCostOf } from "../../src/solve/unit-program/pricer.js";
import { UnitProgram } from "../../src/solve/unit-program/unit-program.js";
import { forAll } from "../support/random.js";
import { randomUnit } from "../support/random-scenario.js";
import { expectNear } from "../support/solving.js";

function unitAtPrices(random) {
  const { int, list, pick, maybe, chance } = random;
  const [periods, periodMinutes] = [int(1, 14), pick([60, 15, 120])];
  const hours = periodMinutes / 60;
  const reserves = list(int(0, 3), (index) => ({
    id: `reserve${index}`,
    direction: pick(["up", "up", "down"]),
    mw: 10,
    responseMinutes: maybe(0.4, () => periodMinutes / pick([1, 2, 5])),
  }));
  const units = [randomUnit(random, "unit", periods, hours, chance(0.85))];
  return {
    scenario: { periodMinutes, demandMw: list(periods, () => 0), units, reserves },
    energy: list(periods, () => int(-30, 75) * hours),
    reserves: reserves.map(() => list(periods, () => (chance(0.4) ? 0 : int(0, 30) * hours))),
    on: maybe(0.4, () => list(periods, () => int(-500, 500))),
    start: maybe(0.4, () => list(periods, () => int(-500, 500))),
  };
}

test("the dynamic program equals the MILP pricer at random prices, and both plans keep the rules", async () => {
  await loadHighs();
  const tally = await forAll(400, unitAtPrices, ({ scenario, energy, reserves, on, start }) => {
    const problem = toProblem(parseScenario(scenario).scenario);
    const typed = (price) => price && Float64Array.from(price);
    const prices = { energy: typed(energy), reserves: reserves.map(typed), on: typed(on), start: typed(start) };
    const asset = toAsset(problem.units[0]);
    const program = new UnitProgram(problem);
    const milp = new MilpPricer(problem, new Clock(60));
    // One program serves many units and prices, so an earlier use must leave nothing behind.
    program.load(asset, { ...prices, energy: prices.energy.toReversed(), on: prices.energy }).leastNetCost();
    const netCost = program.load(asset, prices).leastNetCost();
    const expected = milp.load(asset, prices).leastNetCost();
    if (expected === Infinity) {
      expect(netCost).toBe(Infinity);
      return "infeasible";
    }

    for (const plan of [program.plan(), milp.plan()]) {
      const units = [{ on: [...plan.on], mw: [...plan.mw], reserveMw: plan.reserveMw.map((mw) => mw && [...mw]) }];
      expect(new Verifier(scenario).unitBreaches({ units })).toEqual([]);
    }
    expectNear(netCostOf(program.plan(), prices), netCost);
    const [unit] = asset.pricedUnits;
    if (!unit.isExact) {
      expect(netCost).toBeLessThanOrEqual(expected + 1e-4);
      return "bounded";
    }
    expectNear(netCost, expected);
    expectNear(milp.plan().cost, unitCost(unit, milp.plan().on, milp.plan().mw));
    return unit.isRampBound ? "ramped" : "free";
  });
  for (const kind of ["infeasible", "bounded", "ramped", "free"]) expect(tally[kind], kind).toBeGreaterThan(5);
});
