import { beforeAll, expect, test } from "vitest";
import { sum } from "../../src/core/linear.js";
import { Grid } from "../../src/network/grid.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { loadHighs } from "../../src/solve/highs.js";
import { Coupling } from "../../src/solve/lagrangian/coupling.js";
import { copiesIn, groupUnits } from "../../src/solve/lagrangian/groups.js";
import { FleetPricer } from "../../src/solve/unit-program/fleet-pricer.js";

beforeAll(loadHighs);

const units = ["a", "b", "c"].map((id) => ({ id, maxMw: 100, marginalCost: 10, noLoadCost: 50, startupCost: 7 }));
const problemOf = (changes = {}) => toProblem(parseScenario({ demandMw: [50, 50], units, ...changes }).scenario);
const groupsOf = (problem) => groupUnits(problem, new Grid(problem));

test("like units share a group unless a row tells them apart", () => {
  expect(copiesIn(groupsOf(problemOf()))).toEqual([[0, 1, 2]]);
  const budgets = [{ id: "fuel", max: 10, ratesPerMwh: { a: 1, b: 2, c: 1 } }];
  expect(groupsOf(problemOf({ budgets })).map(({ members }) => members.flat())).toEqual([[0, 2], [1]]);
});

test("a row over status and starts prices them, and counts a plan's", () => {
  const problem = problemOf();
  const coupling = new Coupling([{ problem, grid: new Grid(problem), weight: 1 }], groupsOf(problem));
  const [group] = coupling.groups;
  expect(coupling.pricesFor(group, new Float64Array(coupling.milp.rowCount)).on).toBeUndefined();

  const onRow = coupling.addRow(0, 3, sum(coupling.supplies[0].map(({ on }) => on[1])), Infinity);
  const startRow = coupling.addRow(0, -Infinity, sum(coupling.supplies[0].flatMap(({ start }) => start)), 1);
  const duals = new Float64Array(coupling.milp.rowCount);
  duals[onRow] = 80;
  duals[startRow] = -3;
  const pricer = new FleetPricer(problem, new Clock(60));
  expect(pricer.load(group.asset, coupling.pricesFor(group, duals)).leastNetCost()).toBe(50 + 7 - 80 + 3);
  const activity = new Float64Array(duals.length);
  coupling.addActivity(activity, group, pricer.plan(), 3);
  expect([activity[onRow], activity[startRow]]).toEqual([3, 3]);
});

test("a plant whose program runs out of work is priced by the MILP, to the same cost", () => {
  const problem = problemOf({ plants: [{ id: "plant", modes: ["a", "b", "c"] }] });
  const [{ asset }] = groupsOf(problem);
  const prices = { energy: Float64Array.of(20, 0, 0, 30, 0, 0), reserves: [] };
  for (const mostWork of [Infinity, 0]) {
    const pricer = new FleetPricer(problem, new Clock(60), mostWork).load(asset, prices);
    expect(pricer.leastNetCost()).toBe(-3000 + 100 + 7);
    expect([...pricer.plan().on]).toEqual([1, 0, 0, 1, 0, 0]);
  }
  expect(new FleetPricer(problem, new Clock(0), 0).load(asset, prices).leastNetCost()).toBe(-Infinity);
});

test("a unit with a rule that is not listed is priced by the MILP, and never counted", () => {
  const problem = problemOf();
  for (const unit of problem.units) unit.newRule = 1;
  const groups = groupsOf(problem);
  expect(groups[0].asset.hasProgram).toBe(false);
  expect(copiesIn(groups)).toEqual([]);
  const prices = { energy: Float64Array.of(20, 0), reserves: [] };
  expect(new FleetPricer(problem, new Clock(60)).load(groups[0].asset, prices).leastNetCost()).toBe(-1000 + 50 + 7);
  expect(new FleetPricer(problem, new Clock(0)).load(groups[0].asset, prices).leastNetCost()).toBe(-Infinity);
});
