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
  ["with a core", withPeakFutures(18)],
  ["with risk aversion", { ...withPeakFutures(5), risk: { weight: 0.7, level: 0.9 } }],
])("a fleet %s is solved one future at a time", async (_, scenario) => {
  const { outcome, solver } = await solveChecked(scenario, { gap: 0.005 });
  expect(outcome).toBe("optimal");
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
});
