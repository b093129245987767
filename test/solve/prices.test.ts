import { describe, expect, test } from "vitest";
import { bruteForceCost } from "../support/brute-force.js";
import { at } from "../support/plain-lp.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { dispatchCost, periodsOf } from "../support/reference-dispatch.js";
import { expectNear, METHODS, rounded, solveChecked } from "../support/solving.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Each price, with the scenario in which `step` more of what it prices is asked for. */
function pricedSteps(scenario, result, random, step) {
  const periods = periodsOf(scenario);
  const hours = scenario.periodMinutes / 60;
  const t = random.pick(periods);
  const mw = periods.map((period) => (period === t ? -step : 0));
  const changed = (list, index, fields) => ({
    ...scenario,
    [list]: scenario[list].with(index, { ...scenario[list][index], ...fields }),
  });
  const atBuses = (scenario.network?.buses ?? [{}]).map(({ id }) => [
    (result.prices.buses[id] ?? result.prices.energy)[t] * hours,
    { ...scenario, renewables: [...(scenario.renewables ?? []), { id: "probe", bus: id, minMw: mw, maxMw: mw }] },
  ]);
  // A product's price is that of every requirement that it serves.
  const ofReserves = (scenario.reserves ?? []).flatMap(({ id, salePrice, countsToward = [] }) => {
    const reserves = scenario.reserves.map((reserve, index) => {
      if (reserve.id !== id && !countsToward.includes(reserve.id)) return reserve;
      const needMw = result.reserves[index].requiredMw.map((required, period) => required - mw[period]);
      return reserve.coverLargestUnit || needMw[t] < 0 ? undefined : { ...reserve, mw: needMw, percentOfDemand: 0 };
    });
    if (salePrice !== undefined || reserves.includes(undefined)) return [];
    return [[result.prices.reserves[id][t] * hours, { ...scenario, reserves }]];
  });
  const ofBudgets = (scenario.budgets ?? []).map(({ max }, index) => [
    result.budgets[index].price,
    changed("budgets", index, { max: max - step }),
  ]);
  const ofConstraints = (scenario.constraints ?? []).map(({ min, max }, index) => {
    const { price } = result.constraints[index];
    const block = t % price.length;
    const lowered = (limit) =>
      limit === undefined ? limit : price.map((_, k) => at(limit, k) - (k === block ? step : 0));
    return [price[block], changed("constraints", index, { min: lowered(min), max: lowered(max) })];
  });
  return [...atBuses, ...ofReserves, ...ofBudgets, ...ofConstraints];
}

test("every price lies between the slopes of an independent dispatch's cost, for any period length", async () => {
  const shape = { units: 3, periods: 3, richness: 0.6, slack: 0.8, isConvex: true };
  const tally = await forAll(
    32,
    (random) => randomScenario(random, shape),
    async (scenario, random) => {
      const result = await solveChecked(scenario, { method: random.pick(METHODS) });
      if (result.outcome === "infeasible") return result.outcome;
      expect(result.outcome).toBe("optimal");
      const on = result.units.map((unit) => unit.on);
      const cost = dispatchCost(scenario, on);
      for (const step of [0.1, -0.1]) {
        for (const [price, stepped] of pricedSteps(scenario, result, random, step)) {
          expect(dispatchCost(stepped, on) - cost).toBeGreaterThanOrEqual(price * step - 2e-3);
        }
      }
      for (const { id, shortfallCost = Infinity, countsToward, salePrice } of scenario.reserves ?? []) {
        if (countsToward || salePrice !== undefined) continue;
        for (const [t, price] of result.prices.reserves[id].entries()) {
          expect(price, id).toBeLessThanOrEqual(at(shortfallCost, t) + 1e-6);
        }
      }
      return result.outcome;
    },
  );
  expect(tally.optimal).toBeGreaterThan(15);
});

/** The most that a unit can earn alone: a load and a source at the price stand for the market. */
function bestProfit(unit, { periodMinutes }, price) {
  const flexibleLoads = [{ id: "market", maxMw: 1000, value: price }];
  return -bruteForceCost({ periodMinutes, demandMw: price.map(() => 0), units: [unit], flexibleLoads });
}

test("convex-hull prices maximise the Lagrangian bound, and lost opportunity costs are exact", async () => {
  const tally = await forAll(
    15,
    (random) => randomScenario(random, { units: 2, periods: 3, richness: 0, slack: 0.9, isConvex: true }),
    async (scenario, random) => {
      const result = await solveChecked(scenario, { method: random.pick(METHODS), pricing: "convexHull" });
      if (result.outcome === "infeasible") return result.outcome;
      expect(result.outcome).toBe("optimal");
      const { method, approximate, energy } = result.prices;
      expect({ method, approximate }).toEqual({ method: "convexHull", approximate: false });
      for (const [index, { revenue, cost, lostOpportunityCost }] of result.units.entries()) {
        expectNear(lostOpportunityCost, bestProfit(scenario.units[index], scenario, energy) - (revenue - cost), 0.01);
      }
      const { demandMw, periodMinutes, unservedEnergyCost = Infinity, surplusEnergyCost = Infinity } = scenario;
      const boundAt = (prices) =>
        Math.min(...prices) < -surplusEnergyCost - 1e-6
          ? -Infinity
          : (sum(prices.map((price, t) => Math.min(price, unservedEnergyCost) * demandMw[t])) * periodMinutes) / 60 -
            sum(scenario.units.map((unit) => bestProfit(unit, scenario, prices)));
      const bound = boundAt(energy);
      expect(bound).toBeGreaterThan(-Infinity);
      for (let trial = 0; trial < 3; trial++) {
        expect(boundAt(energy.map((price) => price + random.int(-1, 1) / 2))).toBeLessThanOrEqual(bound + 0.01);
      }
      return result.outcome;
    },
  );
  expect(tally.optimal).toBeGreaterThan(7);
});

test("convex-hull pricing works with every part of a scenario, and says when it is approximate", async () => {
  const tally = await forAll(
    15,
    (random) => randomScenario(random, { units: 3, periods: 4, slack: 0.8 }),
    async (scenario, random) => {
      const result = await solveChecked(scenario, { method: random.pick(METHODS), pricing: "convexHull" });
      if (result.outcome === "infeasible") return result.outcome;
      expect(result.outcome).toBe("optimal");
      const { method, approximate, energy, buses, reserves } = result.prices;
      expect(method).toBe("convexHull");
      expect(result.warnings.some((warning) => warning.includes("approximate"))).toBe(approximate);
      for (const [index, unit] of result.units.entries()) {
        const worth = (mw, price) => (sum(mw.map((value, t) => value * at(price, t))) * scenario.periodMinutes) / 60;
        const fromReserve = Object.entries(unit.reserveMw).map(([id, mw]) => worth(mw, reserves[id]));
        expectNear(unit.revenue, worth(unit.mw, buses[scenario.units[index].bus] ?? energy) + sum(fromReserve));
        expectNear(unit.makeWhole, Math.max(0, unit.cost - unit.revenue));
      }
      return approximate ? "approximate" : result.outcome;
    },
  );
  expect(tally.approximate).toBeGreaterThan(0);
});

describe.each(METHODS)("by the %s method", (method) => {
  test("a start-up cost enters the convex-hull price but not the fixed-commitment price", async () => {
    const units = [
      { id: "base", maxMw: 100, marginalCost: 10 },
      { id: "peak", minMw: 20, maxMw: 50, marginalCost: 30, startupCost: 1000 },
    ];
    const fixed = await solveChecked({ demandMw: [130], units }, { method });
    expect([fixed.prices.energy, fixed.units[1].makeWhole]).toEqual([[30], 1000]);
    const hull = rounded(await solveChecked({ demandMw: [130], units }, { method, pricing: "convexHull" }));
    expect(hull.prices.energy).toEqual([30 + 1000 / 50]);
    expect(hull.units.map((unit) => unit.lostOpportunityCost)).toEqual([0, 400]);
    const unpriced = await solveChecked({ demandMw: [130], units }, { method, pricing: "none" });
    expect([unpriced.prices, unpriced.units[0].revenue, unpriced.warnings]).toEqual([undefined, undefined, []]);
  });

  test("a lost opportunity counts a budget's price in the schedule too, so a convex scenario has none", async () => {
    const units = [
      { id: "coal", maxMw: 100, marginalCost: 10 },
      { id: "capture", maxMw: 20, marginalCost: 60 },
      { id: "clean", maxMw: 100, marginalCost: 50 },
    ];
    const budgets = [{ id: "carbon", max: 10, ratesPerMwh: { coal: 1, capture: -1 } }];
    const scenario = { periodMinutes: 30, demandMw: [100], units, budgets };
    const result = rounded(await solveChecked(scenario, { method, pricing: "convexHull" }));
    expect([result.prices.energy, result.budgets[0].price]).toEqual([[50], 40]);
    expect(result.units.map((unit) => unit.lostOpportunityCost)).toEqual([0, 0, 0]);
  });

  test("a lost opportunity is measured at the prices given, which charge no unit for being the largest", async () => {
    const units = [
      { id: "large", maxMw: 100, marginalCost: 10 },
      { id: "small", maxMw: 30, marginalCost: 20 },
    ];
    const reserves = [{ id: "cover", coverLargestUnit: true, providers: [], shortfallCost: 25 }];
    const result = rounded(await solveChecked({ demandMw: [80], units, reserves }, { method, pricing: "convexHull" }));
    expect([result.prices.energy, result.units[0].mw]).toEqual([[35], [50]]);
    expect(result.units.map((unit) => unit.lostOpportunityCost)).toEqual([50 * 25, 0]);
  });

  test("quadratic costs meet at one marginal price", async () => {
    const units = [0.01, 0.03].map((quadraticCost, k) => ({ id: `${k}`, maxMw: 500, marginalCost: 10, quadraticCost }));
    const result = await solveChecked({ periodMinutes: 15, demandMw: [400], units }, { method });
    expectNear(result.prices.energy[0], 16, 1e-3);
    expectNear(result.units[0].mw[0], 300, 0.01);
  });

  test("a reserve that falls wholly short is priced at its shortfall cost, with a warning", async () => {
    const units = [
      { id: "cheap", maxMw: 100, marginalCost: 10 },
      { id: "dear", maxMw: 100, marginalCost: 60 },
    ];
    const reserves = [{ id: "spin", mw: 20, providers: ["cheap"], shortfallCost: 5 }];
    const result = await solveChecked({ demandMw: [150], units, reserves }, { method });
    expect(result.prices).toMatchObject({ energy: [60], reserves: { spin: [5] } });
    expect(result.warnings).toEqual([expect.stringMatching(/"spin" falls short in period 1: up to 20 MW/)]);
  });

  test("a binding line is reported with its contingency", async () => {
    const lines = ["x", "y"].map((id) => ({ id, from: "a", to: "b", reactance: 1, limitMw: 50, emergencyLimitMw: 60 }));
    const network = { buses: [{ id: "a" }, { id: "b", demandMw: [100] }], lines, contingencies: ["y"] };
    const units = ["a", "b"].map((bus, k) => ({ id: bus, bus, maxMw: 200, marginalCost: 10 + 30 * k }));
    const result = await solveChecked({ network, units }, { method });
    expect(result.prices).toMatchObject({ energy: [40], buses: { a: [10], b: [40] } });
    expect(result.lines.map(({ binding }) => binding)).toEqual([
      [{ periodIndex: 0, contingency: "y", flowMw: 60, limitMw: 60 }],
      [],
    ]);
  });
});
