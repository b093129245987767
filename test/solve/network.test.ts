import { expect, test } from "vitest";
import { exportedOptimum } from "../support/exported-optimum.js";
import { plausibleFleet } from "../support/fleet.js";
import { forAll } from "../support/random.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

/** A ring with chords and tight limits, so that many limits are broken before the first is added. */
function meshedScenario({ int, list, pick, maybe }) {
  const { units, demandMw } = plausibleFleet(5, 2, int(1, 1e6));
  const buses = list(8, (bus) => ({
    id: `${bus}`,
    demandMw: demandMw.map((mw) => Math.round((mw * int(5, 20)) / 100)),
  }));
  const lines = list(12, (line) => ({
    id: `line${line}`,
    from: `${line % 8}`,
    to: `${(line + (line < 8 ? 1 : int(2, 6))) % 8}`,
    reactance: maybe(0.9, () => int(1, 9) / 10),
    limitMw: int(30, 150),
    emergencyLimitMw: maybe(0.5, () => int(100, 200)),
    overloadCost: maybe(0.2, () => int(5, 90)),
  }));
  for (const line of lines.slice(0, 4)) if (line.reactance) line.emergencyOverloadCost = 2;
  const placed = units.map((unit) => ({ ...unit, bus: pick(buses).id }));
  return { units: placed, network: { buses, lines, nMinus1: true }, unservedEnergyCost: 500 };
}

test("lazy line limits reach the optimum of the exported model, which holds every limit", async () => {
  const tally = await forAll(8, meshedScenario, async (scenario) => {
    const cost = await exportedOptimum(scenario);
    let isSecurityBound = false;
    for (const method of METHODS) {
      const bounds = [];
      const result = await solveChecked(scenario, { method }, { onProgress: (now) => bounds.push(now.lowerBound) });
      expect(result.outcome).toBe("optimal");
      expectNear(result.totalCost, cost);
      expect(Math.max(...bounds)).toBeLessThanOrEqual(cost + 0.01);
      isSecurityBound ||= result.lines.some(({ binding }) => binding.some(({ contingency }) => contingency));
    }
    return isSecurityBound ? "securityBound" : "free";
  });
  expect(tally.securityBound).toBeGreaterThan(4);
});
