import { beforeAll, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { Grid } from "../../src/network/grid.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { Coupling } from "../../src/solve/decomposition/coupling.js";
import { groupUnits } from "../../src/solve/decomposition/groups.js";
import { loadHighs, Solver } from "../../src/solve/highs.js";
import { solveLazily } from "../../src/solve/lazy-lp.js";
import { UnitProgram } from "../../src/solve/unit-program/unit-program.js";
import { plausibleFleet } from "../support/fleet.js";
import { expectNear } from "../support/solving.js";

beforeAll(loadHighs);

function relaxationOf(scenario) {
  const problem = toProblem(parseScenario(scenario).scenario);
  const grid = new Grid(problem);
  const model = new Model(problem, grid);
  return { problem, grid, model, ...Solver.use(new Clock(60), (solver) => solveLazily(solver, model)) };
}

test("with cover for the largest unit, the relaxation's duals prove at least its cost", () => {
  const scenario = { ...plausibleFleet(8, 4), reserves: [{ id: "cover", coverLargestUnit: true }] };
  const { problem, grid, model, objective, duals: modelDuals } = relaxationOf(scenario);
  expect(objective).toBeGreaterThan(relaxationOf({ ...scenario, reserves: [] }).objective + 1);

  const [coupling, program] = [new Coupling(problem, grid, groupUnits(problem, grid)), new UnitProgram(problem)];
  const duals = coupling.dualsFrom(model.system, modelDuals);
  const netCosts = coupling.groups.map((group) =>
    program.load(group.asset, coupling.pricesFor(group, duals)).leastNetCost(),
  );
  expect(netCosts.reduce((a, b) => a + b, coupling.boundWithoutUnits(duals))).toBeGreaterThan(objective - 1e-3);
});

test("a unit that is partly on holds only that part of what its response time allows", () => {
  const { objective } = relaxationOf({
    demandMw: [0],
    units: [{ id: "slow", maxMw: 100, noLoadCost: 1000, rampUpMwPerHour: 60 }],
    reserves: [{ id: "fast", mw: 5, responseMinutes: 10 }],
  });
  expectNear(objective, 500);
});
