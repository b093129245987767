import { overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { ScenarioConstraint } from "../../parts/constraints/schema.js";
import { combine, compact, product, tidy } from "./series.js";

/** Stands for no limit where a field needs a number. */
export const NO_LIMIT = 1e8;

export const unlessUnlimited = (limit = Infinity): number | undefined => (limit < NO_LIMIT ? limit : undefined);

/** With a `lag`, it is the quantity of that many periods earlier, or later below 0. Outside the horizon that is 0. */
export type LaggedTerm = ScenarioConstraint["terms"][number] & { lag?: number };

export function scaled(terms: LaggedTerm[], scale: Series): LaggedTerm[] {
  return terms.map((term) => ({ ...term, factor: product(term.factor ?? 1, scale) }));
}

export function lagged(terms: LaggedTerm[], periods = 1): LaggedTerm[] {
  return terms.map((term) => ({ ...term, lag: (term.lag ?? 0) + periods }));
}

/** One term for each quantity and lag, and none that counts for nothing. */
export function merged(terms: LaggedTerm[]): LaggedTerm[] {
  const byKey = new Map<string, LaggedTerm>();
  for (const term of terms) {
    const key = JSON.stringify([term.id, term.quantity, term.lag ?? 0]);
    const twin = byKey.get(key);
    byKey.set(key, twin ? { ...twin, factor: combine([twin.factor ?? 1, term.factor ?? 1], (a, b) => a + b) } : term);
  }
  return [...byKey.values()].filter(({ factor }) => factor !== 0);
}

type UnnamedConstraint = Omit<ScenarioConstraint, "id">;

/**
 * Constraints that hold a sum within limits in each period. A constraint adds up over blocks that do not overlap, so a
 * sum that spans n periods takes n constraints, whose blocks are each shifted by one period.
 */
export function toConstraints(
  terms: LaggedTerm[],
  givenMin: Series,
  givenMax: Series,
  periodCount: number,
): UnnamedConstraint[] {
  // Files write no limit as 1e100 and the like.
  const [min, max] = [givenMin, givenMax].map((limits) =>
    combine([limits], (limit) => (Math.abs(limit) > 1e12 ? limit * Infinity : limit)),
  );
  const near = terms.filter(({ lag = 0 }) => Math.abs(lag) < periodCount);
  const leastLag = near.reduce((least, { lag = 0 }) => Math.min(least, lag), 0);
  const span = near.reduce((most, { lag = 0 }) => Math.max(most, lag), 0) - leastLag + 1;
  const isFree = (t: number): boolean => valueAt(min, t) === -Infinity && valueAt(max, t) === Infinity;
  return Array.from({ length: span }, (_, shift): UnnamedConstraint[] => {
    // Each block stands for the period whose latest term falls on the block's end.
    const blockCount = Math.ceil((periodCount - shift - 1) / span) + 1;
    const periods = Array.from({ length: Math.max(1, blockCount) }, (_, block) => shift + block * span + leastLag).map(
      (t) => (t >= 0 && t < periodCount && !isFree(t) ? t : undefined),
    );
    const used = periods.filter((t) => t !== undefined);
    const spread = near.map(({ id, quantity, factor = 1, lag = 0 }): LaggedTerm => {
      if (span === 1 && used.length === periodCount) return { id, quantity, factor: factor === 1 ? undefined : factor };
      const factors = overPeriods(0, periodCount);
      for (const t of used) if (t - lag >= 0 && t - lag < periodCount) factors[t - lag] = valueAt(factor, t);
      return { id, quantity, factor: compact(factors) };
    });
    const side = (limits: Series): Series | undefined => {
      if (used.every((t) => !Number.isFinite(valueAt(limits, t)))) return undefined;
      const finite = (limit: number): number => (Number.isFinite(limit) ? tidy(limit) : Math.sign(limit) * NO_LIMIT);
      return compact(periods.map((t) => (t === undefined ? 0 : finite(valueAt(limits, t)))));
    };
    const blocks = span > 1 ? { blockPeriods: span, firstBlockPeriods: shift + 1 } : {};
    const counted = merged(spread);
    if (used.length === 0 || spread.length === 0) return [];
    return [{ terms: counted.length > 0 ? counted : spread.slice(0, 1), min: side(min), max: side(max), ...blocks }];
  }).flat();
}
