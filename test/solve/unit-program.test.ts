import { expect, test } from "vitest";
import { Milp } from "../../src/model/milp.js";
import { addUnit } from "../../src/model/unit/unit.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Verifier } from "../../src/schedule/verify.js";
import { Clock } from "../../src/solve/clock.js";
import { loadHighs, Solver } from "../../src/solve/highs.js";
import { toPricedUnit } from "../../src/solve/unit-program/priced-unit.js";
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
  };
}

function milpNetCost(problem, prices) {
  const milp = new Milp();
  const { mw, reserveMw } = addUnit(milp, problem.units[0], problem.reserves);
  for (const [t, price] of prices.energy.entries()) {
    milp.addCost(-price, mw[t]);
    for (const [product, held] of reserveMw.entries()) milp.addCost(-prices.reserves[product][t], held?.[t] ?? 0);
  }
  return Solver.use(new Clock(60), (solver) => {
    solver.load(milp).requireIntegers(milp.integerColumns);
    solver.setOptions({ mip_rel_gap: 0, mip_heuristic_run_feasibility_jump: false, presolve: "off" });
    return solver.solveLp() === "infeasible" ? Infinity : solver.solution().objective;
  });
}

test("the single-unit program equals a one-unit MILP at random prices, and its plan keeps the rules", async () => {
  await loadHighs();
  const tally = await forAll(400, unitAtPrices, ({ scenario, energy, reserves }) => {
    const problem = toProblem(parseScenario(scenario).scenario);
    const prices = { energy: Float64Array.from(energy), reserves: reserves.map((price) => Float64Array.from(price)) };
    const unit = toPricedUnit(problem.units[0]);
    const program = new UnitProgram(problem);
    // One program serves many units and prices, so an earlier use must leave nothing behind.
    program.load(unit, { ...prices, energy: prices.energy.toReversed() }).leastNetCost();
    const [netCost, expected] = [program.load(unit, prices).leastNetCost(), milpNetCost(problem, prices)];
    if (expected === Infinity) {
      expect(netCost).toBe(Infinity);
      return "infeasible";
    }

    const plan = program.plan();
    const reserveMw = plan.reserveMw.map((mw) => mw && [...mw]);
    const units = [{ on: [...plan.on], mw: [...plan.mw], reserveMw }];
    expect(new Verifier(scenario).unitBreaches({ units })).toEqual([]);
    const worth = (mw, price) => price.reduce((total, value, t) => total + value * (mw?.[t] ?? 0), 0);
    const revenue = reserves.reduce((total, price, k) => total + worth(reserveMw[k], price), worth(plan.mw, energy));
    expectNear(plan.cost - revenue, netCost);
    if (!unit.isExact) {
      expect(netCost).toBeLessThanOrEqual(expected + 1e-4);
      return "bounded";
    }
    expectNear(netCost, expected);
    return unit.isRampBound ? "ramped" : "free";
  });
  for (const kind of ["infeasible", "bounded", "ramped", "free"]) expect(tally[kind], kind).toBeGreaterThan(5);
});
