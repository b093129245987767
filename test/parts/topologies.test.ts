import { test } from "vitest";
import { forAll } from "../support/random.js";
import { expectNear, solveChecked } from "../support/solving.js";

const PERIODS = 4;

/** A ring with chords, whose periods have nothing in common, and other lines out. */
function randomGrid({ int, chance, list }) {
  const buses = list(24, (bus) => ({ id: `${bus}`, demandMw: list(PERIODS, () => int(0, 20)) }));
  const lines = list(36, (line) => ({
    ...{ id: `line${line}`, from: `${line % 24}`, to: `${(line + (line < 24 ? 1 : int(2, 22))) % 24}` },
    ...{ reactance: int(1, 9) / 10, limitMw: int(40, 120), overloadCost: 20 },
    inService: list(PERIODS, () => Number(chance(0.93))),
  }));
  const units = list(6, (unit) => ({ id: `${unit}`, bus: `${int(0, 23)}`, maxMw: 150, marginalCost: int(5, 50) }));
  return { network: { buses, lines, nMinus1: true, unitContingencies: ["0", "1"] }, units, unservedEnergyCost: 500 };
}

test("periods with different lines out cost together what they cost one by one", async () => {
  await forAll(3, randomGrid, async (scenario) => {
    let cost = 0;
    for (let t = 0; t < PERIODS; t++) {
      const inPeriod = (name, value) => (name === "demandMw" || name === "inService" ? [value[t]] : value);
      cost += (await solveChecked(JSON.parse(JSON.stringify(scenario), inPeriod))).totalCost;
    }
    expectNear((await solveChecked(scenario)).totalCost, cost);
  });
});
