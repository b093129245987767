import { expect, test } from "vitest";
import { foldPockets } from "../../src/network/pockets.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { exportedOptimum } from "../support/exported-optimum.js";
import { expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { pocketScenario } from "../support/random-pockets.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

test("with pockets, every method proves the optimum of the exported model, and no bound passes it", async () => {
  const tally = await forAll(30, pocketScenario, async (scenario) => {
    const cost = await exportedOptimum(scenario);
    await expectOptimum(scenario, cost);
    if (cost === Infinity) return "infeasible";
    return foldPockets(toProblem(scenario), new Set()).lines.size > 0 ? "folded" : "inRows";
  });
  expect(tally.folded).toBeGreaterThan(5);
  expect(tally.inRows).toBeGreaterThan(5);
});

test.each(METHODS)("a limit that is folded into a unit's curve still parts the bus prices (%s)", async (method) => {
  const scenario = {
    units: [
      { id: "remote", bus: "pocket", minMw: 20, maxMw: 200, marginalCost: 10 },
      { id: "near", bus: "town", maxMw: 200, marginalCost: 50 },
    ],
    network: {
      buses: [{ id: "town", demandMw: [150] }, { id: "pocket" }],
      lines: [{ id: "spur", from: "pocket", to: "town", reactance: 0.1, limitMw: 80, overloadCost: 5000 }],
    },
  };
  const result = await solveChecked(scenario, { method });
  expectNear(result.totalCost, 80 * 10 + 70 * 50);
  expect(result.prices.buses).toEqual({ town: [50], pocket: [10] });
});

test.each(METHODS)("demand is shed only at the buses behind a full line (%s)", async (method) => {
  const villages = Array.from({ length: 12 }, (_, k) => ({ id: `village${k}`, demandMw: [10] }));
  const lines = villages.map(({ id }, k) => ({ id, from: villages[k - 1]?.id ?? "town", to: id, reactance: 0.1 }));
  const scenario = {
    units: [{ id: "plant", bus: "town", maxMw: 900, marginalCost: 10 }],
    network: {
      buses: [{ id: "town", demandMw: [500] }, ...villages],
      lines: lines.with(2, { ...lines[2], limitMw: 25 }),
    },
    unservedEnergyCost: 1000,
  };
  const { totalCost, buses, prices } = await solveChecked(scenario, { method });
  expectNear(totalCost, 545 * 10 + 75 * 1000);
  expect(buses.map(({ id }) => id)).toEqual(expect.not.arrayContaining(["town", "village0", "village1"]));
  expect([prices.buses.village1, prices.buses.village11]).toEqual([[10], [1000]]);
});
