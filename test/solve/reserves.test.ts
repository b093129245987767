import { beforeAll, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { Grid } from "../../src/network/grid.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { solveLazily } from "../../src/solve/highs/lazy-lp.js";
import { loadHighs, Solver } from "../../src/solve/highs.js";
import { plausibleFleet } from "../support/fleet.js";
import { convergedMaster } from "../support/master.js";
import { expectNear } from "../support/solving.js";

beforeAll(loadHighs);

function relaxationOf(scenario) {
  const problem = toProblem(parseScenario(scenario).scenario);
  const grid = new Grid(problem);
  const model = new Model(problem, grid);
  return Solver.use(new Clock(60), (solver) => solveLazily(solver, model));
}

test("with cover for the largest unit, the master's duals prove at least the relaxation's cost", () => {
  const scenario = { ...plausibleFleet(8, 4), reserves: [{ id: "cover", coverLargestUnit: true }] };
  const { objective } = relaxationOf(scenario);
  expect(objective).toBeGreaterThan(relaxationOf({ ...scenario, reserves: [] }).objective + 1);
  expect(convergedMaster(scenario).bound).toBeGreaterThan(objective - 1e-3);
});

test("a unit that is partly on holds only that part of what its response time allows", () => {
  const { objective } = relaxationOf({
    demandMw: [0],
    units: [{ id: "slow", maxMw: 100, noLoadCost: 1000, rampUpMwPerHour: 60 }],
    reserves: [{ id: "fast", mw: 5, responseMinutes: 10 }],
  });
  expectNear(objective, 500);
});
