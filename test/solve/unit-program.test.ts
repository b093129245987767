import { beforeAll, expect, test } from "vitest";
import { Grid } from "../../src/network/grid.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { billOf } from "../../src/schedule/cost.js";
import { Verifier } from "../../src/schedule/verify.js";
import { Clock } from "../../src/solve/clock.js";
import { loadHighs } from "../../src/solve/highs.js";
import { groupUnits, writeSchedules } from "../../src/solve/lagrangian/groups.js";
import { FleetPricer } from "../../src/solve/unit-program/fleet-pricer.js";
import { MilpPricer } from "../../src/solve/unit-program/milp-pricer.js";
import { netCostOf } from "../../src/solve/unit-program/pricer.js";
import { forAll } from "../support/random.js";
import { addFuels, addReserveTerms, randomPlant } from "../support/random-portfolio.js";
import { randomUnit, seriesMaker } from "../support/random-scenario.js";
import { expectNear } from "../support/solving.js";

beforeAll(loadHighs);

/** One unit, or one plant, with a random price for each of its quantities in each cell. */
function assetAtPrices(random, unitCount) {
  const { int, list, pick, maybe, chance } = random;
  const periods = int(1, 14);
  const periodMinutes = pick([60, 15, 120]);
  const hours = periodMinutes / 60;
  const reserves = list(int(0, 4), (index) => ({
    id: `reserve${index}`,
    direction: pick(["up", "up", "down"]),
    mw: 10,
    shortfallCost: 0,
    responseMinutes: maybe(0.4, () => periodMinutes / pick([1, 2, 5])),
  }));
  const isConvex = chance(0.85);
  const units = list(unitCount, (index) => randomUnit(random, `unit${index}`, periods, hours, isConvex));
  const scenario = { periodMinutes, demandMw: list(periods, () => 0), units, reserves, surplusEnergyCost: 0 };
  if (chance(0.6)) addReserveTerms(random, scenario, seriesMaker(random, periods));
  scenario.reserves = reserves.map((reserve) => ({ ...reserve, shortfallCost: 0, firstSaleMw: undefined }));
  if (chance(0.4)) addFuels(random, scenario, seriesMaker(random, periods), isConvex);
  if (unitCount > 1) scenario.plants = [randomPlant(random, "plant", units)];
  const terms = scenario.fuels?.map(({ id }) => ({ id, quantity: "used" }));
  const isRewarded = chance(0.3);
  if (terms) scenario.constraints = [{ id: "supply", terms, max: 1e6, min: isRewarded ? 0 : undefined }];
  const byCell = (draw) => list(periods * unitCount, draw);
  const duals = new Map(reserves.map(({ id }) => [id, byCell(() => (chance(0.3) ? 0 : int(0, 30) * hours))]));
  const paidFor = ({ id, countsToward = [] }) =>
    byCell((cell) => [id, ...countsToward].reduce((price, served) => price + duals.get(served)[cell], 0));
  const prices = {
    energy: byCell(() => int(-30, 75) * hours),
    reserves: reserves.map(paidFor),
    on: maybe(0.4, () => byCell(() => int(-500, 500))),
    start: maybe(0.4, () => byCell(() => int(-500, 500))),
    fuel: terms && byCell(() => int(-6, isRewarded ? 12 : 0)),
  };
  return { scenario, prices };
}

/** The verifier's cost of a plan, which must keep every rule. The system takes all its output. */
function verifiedCost(scenario, group, { on, mw, reserveMw }) {
  const units = [];
  writeSchedules([units], group, group.members[0], {
    on: [...on],
    mw: [...mw],
    reserveMw: reserveMw.map((held) => held && [...held]),
  });
  const none = scenario.demandMw;
  const surplusMw = [none.map((_, t) => units.reduce((total, unit) => total + unit.mw[t], 0))];
  const schedule = {
    units,
    renewableMw: [],
    storage: [],
    markets: [],
    flexibleLoadMw: [],
    linkMw: [],
    unservedMw: [none],
    surplusMw,
  };
  const verifier = new Verifier(scenario);
  expect(verifier.breaches(schedule)).toEqual([]);
  return billOf(scenario, schedule, verifier.stateOf(schedule)).totalCost;
}

function compareWithMilp({ scenario, prices: given }, { int, chance }) {
  const problem = toProblem(parseScenario(scenario).scenario);
  const typed = (price) => price && Float64Array.from(price);
  const { energy, reserves, on, start, fuel } = given;
  const prices = {
    energy: typed(energy),
    reserves: reserves.map(typed),
    on: typed(on),
    start: typed(start),
    fuel: typed(fuel),
  };
  const [group] = groupUnits(problem, new Grid(problem));
  const { asset } = group;
  const status = asset.status.map((own) => (own < 0 && chance(0.04) ? int(0, 1) : own));
  const program = new FleetPricer(problem, new Clock(60));
  const milp = new MilpPricer(problem, new Clock(60));
  expect(asset.hasProgram).toBe(true);
  // One program serves many units and prices, so an earlier use must leave nothing behind.
  program.load(asset, { ...prices, energy: prices.energy.toReversed(), on: prices.energy }).leastNetCost();
  program.load(asset, prices).leastNetCost();
  const netCost = program.leastNetCost(status);
  const expected = milp.load(asset, prices).leastNetCost(status);
  if (expected === Infinity) {
    expect(netCost).toBe(Infinity);
    return "infeasible";
  }

  const plans = [program.plan(), milp.plan()];
  const costs = plans.map((plan) => verifiedCost(scenario, group, plan));
  expectNear(netCostOf(plans[0], prices), netCost);
  if (!asset.pricedUnits.every(({ isExact }) => isExact)) {
    expect(netCost).toBeLessThanOrEqual(expected + 1e-4);
    return "bounded";
  }
  expectNear(netCost, expected);
  for (const [k, plan] of plans.entries()) expectNear(plan.cost, costs[k], 1e-3);
  return asset.pricedUnits.some(({ isRampBound }) => isRampBound) ? "ramped" : "free";
}

test.each([
  ["unit", 400, () => 1],
  ["plant", 150, ({ int }) => int(2, 3)],
])(
  "a %s's dynamic program equals the MILP pricer at random prices, and both plans verify",
  async (_, count, sizeOf) => {
    const tally = await forAll(count, (random) => assetAtPrices(random, sizeOf(random)), compareWithMilp);
    for (const kind of ["infeasible", "bounded", "ramped", "free"]) expect(tally[kind], kind).toBeGreaterThan(2);
  },
);
