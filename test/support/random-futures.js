// Like brute-force.js, this imports nothing from src.
import { bruteForceCost } from "./brute-force.js";
import { randomScenario } from "./random-scenario.js";
import { periodsOf } from "./reference-dispatch.js";

const FIXED = new Set(["units", "plants", "periodMinutes", "futures", "risk"]);
/** Scaling these up keeps a scenario valid. */
const GROWING = /^(maxMw|maxChargeMw|capacityMwh|max)$/;
const VARYING = /^(demandMw|price|emissionPrice|mw|limitMw|inflowMw|value|factor|cost|maxBuyMw|\w+Cost)$/;

function jittered(random, value, key) {
  if (Array.isArray(value)) return value.map((entry) => jittered(random, entry, key));
  if (typeof value === "object" && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, jittered(random, field, name)]));
  }
  if (typeof value !== "number" || random.chance(0.3)) return value;
  if (GROWING.test(key)) return value + Math.abs(value) * random.pick([0.25, 1]);
  return VARYING.test(key) ? value * random.pick([0.5, 0.75, 1.25, 1.5]) : value;
}

/** A random scenario with futures. Each future's changes repeat whole every field that they touch. */
export function randomFutures(random, shape, futureCount = random.int(2, 3)) {
  const { int, list, maybe, pick } = random;
  const base = JSON.parse(JSON.stringify(randomScenario(random, shape)));
  const shares = list(futureCount, () => int(1, 6));
  const whole = shares.reduce((a, b) => a + b);
  const changeable = Object.fromEntries(Object.entries(base).filter(([field]) => !FIXED.has(field)));
  return {
    ...base,
    units: base.units.map((unit) => ({ ...unit, fastStart: maybe(0.3, () => true) })),
    futures: shares.map((share, k) => ({
      id: `future${k}`,
      probability: share / whole,
      changes: jittered(random, changeable),
    })),
    risk: maybe(0.5, () => ({ weight: pick([0.3, 0.7, 1]), level: pick([0, 0.5, 0.8, 0.99]) })),
  };
}

/** Only for changes as `randomFutures` makes them. */
export function plainFutures({ futures, risk, ...base }) {
  return futures.map(({ changes }) => ({ ...base, ...changes }));
}

/** CVaR as the least, over thresholds, of the threshold plus the mean excess. */
export function weighedCost({ futures, risk }, costs) {
  if (costs.includes(Infinity)) return Infinity;
  const mean = (values) => values.reduce((all, value, k) => all + futures[k].probability * value, 0);
  if (!risk) return mean(costs);
  const above = (threshold) => threshold + mean(costs.map((cost) => Math.max(0, cost - threshold))) / (1 - risk.level);
  return (1 - risk.weight) * mean(costs) + risk.weight * Math.min(...costs.map(above));
}

/** The least cost over every shared commitment, each with the best choice of fast-start units in each future. */
export function bruteForceFutures(scenario) {
  const plain = plainFutures(scenario);
  const periods = periodsOf(plain[0]);
  const patterns = Array.from({ length: 2 ** periods.length }, (_, bits) => periods.map((t) => (bits >> t) & 1));
  const choicesOf = (unit) =>
    unit.fastStart || unit.mustRun
      ? [unit]
      : patterns
          .filter((on) => on.every((status, t) => status === (unit.commitment?.[t] ?? status)))
          .map((commitment) => ({ ...unit, commitment }));
  const best = (units) => {
    if (units.length < scenario.units.length) {
      return Math.min(...choicesOf(scenario.units[units.length]).map((unit) => best([...units, unit])));
    }
    return weighedCost(
      scenario,
      plain.map((future) => bruteForceCost({ ...future, units })),
    );
  };
  return best([]);
}
