import { expect, test } from "vitest";
import tenUnitDay from "../cases/textbook/ten-unit-day.json" with { type: "json" };
import { solveChecked } from "../support/solving.js";

/** The ten-unit day with `copies` of each unit, and futures whose evening peak differs. */
function withPeakFutures(copies) {
  const { scenario } = tenUnitDay;
  const units = Array.from({ length: copies }, (_, k) =>
    scenario.units.map(({ quadraticCost, ...unit }) => ({
      ...unit,
      id: `${unit.id}#${k}`,
      marginalCost: unit.marginalCost * (1 + 0.003 * k),
    })),
  ).flat();
  const demandWith = (peak) => scenario.demandMw.map((mw, t) => copies * mw * (t === 19 ? peak : 0.95));
  const futures = [0.9, 0.95, 1.06].map((peak, k) => ({
    id: `peak ${peak}`,
    probability: [0.5, 0.45, 0.05][k],
    changes: { demandMw: demandWith(peak) },
  }));
  return { ...scenario, units, demandMw: demandWith(1), futures };
}

test.each([
  ["of many units", withPeakFutures(18)],
  ["with risk aversion", { ...withPeakFutures(5), risk: { weight: 0.7, level: 0.9 } }],
])("a fleet %s is solved without the extensive form", async (_, scenario) => {
  const { outcome, solver } = await solveChecked(scenario, { gap: 0.005 });
  expect(outcome).toBe("optimal");
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
});

test.each([
  ["may not shed", undefined],
  ["would shed at a high price", 10_000],
])("cuts prove that a peak takes a whole unit, if its future %s", async (_, unservedEnergyCost) => {
  const scenario = {
    demandMw: [120],
    units: ["a", "b", "c"].map((id) => ({ id, maxMw: 100, marginalCost: 10, noLoadCost: 1000 })),
    unservedEnergyCost,
    futures: [
      { id: "mild", probability: 0.5 },
      { id: "cold", probability: 0.5, changes: { demandMw: [150] } },
    ],
  };
  const { outcome, totalCost, solver } = await solveChecked(scenario, { method: "decomposition", gap: 0.001 });
  expect({ outcome, totalCost }).toEqual({ outcome: "optimal", totalCost: 2 * 1000 + 10 * 135 });
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
});
