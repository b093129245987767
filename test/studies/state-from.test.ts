import { expect, test } from "vitest";
import { solve, withStateFrom } from "../../src/index.js";
import { expectNear, solveChecked } from "../support/solving.js";

const price = [20, 80, 90, 30, 25, 70, 95, 40];
const dayOf = (from, initial = {}) => ({
  startTime: `2026-05-04T0${from}:00:00Z`,
  periodCount: 8 - from,
  units: [
    {
      id: "gas",
      minMw: 20,
      maxMw: 80,
      marginalCost: 45,
      startupCost: 200,
      minUpHours: 3,
      rampUpMwPerHour: 25,
      ...initial.gas,
    },
  ],
  storage: [
    {
      id: "upper",
      capacityMwh: 200,
      maxChargeMw: 0,
      maxDischargeMw: 30,
      inflowMw: 12,
      downstream: { id: "lower", delayHours: 2 },
      ...initial.upper,
    },
    { id: "lower", capacityMwh: 40, maxChargeMw: 0, maxDischargeMw: 25 },
  ],
  markets: [
    { id: "spot", price: price.slice(from), maxSellMw: 500 },
    { id: "block", price: 55, maxSellMw: 15, blockHours: 4 },
  ],
  reserves: [{ id: "up", salePrice: 12, maxSaleMw: 10, saleBlockHours: 4 }],
  budgets: [{ id: "gas", max: 330, ratesPerMwh: { gas: 1 } }],
  constraints: [{ id: "river", terms: [{ id: "upper", quantity: "dischargeMwh" }], max: 55, blockHours: 4 }],
});
const day = dayOf(0, { upper: { initialMwh: 100 } });

test.each([1, 3, 4, 6])("a re-plan from hour %i with nothing new costs what was left of the day", async (from) => {
  const earlier = await solveChecked(day);
  const { scenario, warnings } = withStateFrom(dayOf(from), day, earlier);
  expect(warnings).toEqual([]);
  expectNear(
    (await solveChecked(scenario)).totalCost,
    earlier.periodCosts.slice(from).reduce((a, b) => a + b),
  );
});

test("a measured level holds, and a start that is not at a period's end is refused", async () => {
  const earlier = await solve(day);
  expect(withStateFrom(dayOf(2, { upper: { initialMwh: 77 } }), day, earlier).scenario.storage[0].initialMwh).toBe(77);
  expect(() => withStateFrom({ ...dayOf(2), startTime: "2026-05-04T02:20:00Z" }, day, earlier)).toThrow("/startTime");
});
