/** Costs 20 × (300 + extraMw) + 50 × 50: the cheap unit is full in the second hour. */
export function smallScenario(extraMw = 0) {
  return {
    demandMw: [100 + extraMw, 250],
    units: [
      { id: "cheap", minMw: 50, maxMw: 200, marginalCost: 20 },
      { id: "dear", minMw: 10, maxMw: 100, marginalCost: 50 },
    ],
  };
}

export const smallCost = (extraMw = 0) => 20 * (300 + extraMw) + 50 * 50;

/** A generator of numbers in [0, 1) (Park and Miller). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Coupled subset sums: any commitment is a schedule, but no proof of the best one comes before the time limit. */
export function endlessJob(timeLimitSeconds = 100) {
  const random = seededRandom(7);
  const periods = 8;
  const units = Array.from({ length: 50 }, (_, index) => {
    const mw = Array.from({ length: periods }, () => 50 + 100 * random());
    return { id: `unit${index}`, minMw: mw, maxMw: mw, minUpHours: 4, minDownHours: 4 };
  });
  const scenario = { demandMw: Array(periods).fill(2500), units, unservedEnergyCost: 1000, surplusEnergyCost: 1000 };
  return { scenario, options: { gap: 0, method: "direct", timeLimitSeconds } };
}

/** Valid, and about `megabytes` long as JSON, of which gzip leaves a third. */
export function bulkyScenario(megabytes, seed = 1) {
  const random = seededRandom(seed);
  const series = () => Array.from({ length: 2000 }, () => 100 * random());
  const renewables = Array.from({ length: Math.ceil(28 * megabytes) }, (_, index) => ({
    id: `wind${index}`,
    maxMw: series(),
  }));
  return { demandMw: series(), units: [{ id: "gas", maxMw: 100, marginalCost: 40 }], renewables };
}

/** A rolling horizon of quick windows, which `dawdle.cjs` draws out to minutes. */
export function longRollingJob(windowCount = 500) {
  const demandMw = Array.from({ length: 2 * windowCount }, (_, period) => (period % 2 ? 250 : 100));
  return {
    scenario: { ...smallScenario(), demandMw },
    options: { gap: 0, method: "direct", window: { periods: 2 }, timeLimitSeconds: 1000 },
  };
}
