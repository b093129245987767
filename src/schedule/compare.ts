import type { Result } from "./result.js";
import { tidyMoney } from "./schedule.js";

type Comparison = NonNullable<Result["comparison"]>;

const periodsIn = (result: Result): number => result.periodCosts?.length ?? 0;

/** How a variant's result differs from its base's, over the periods that both have scheduled. */
export function compareResults(base: Result, variant: Result): Comparison {
  const baseTotalCost = base.totalCost;
  if (baseTotalCost === null || variant.totalCost === null)
    return { baseTotalCost, costChange: null, changedUnits: [] };

  const periods = [...Array(Math.min(periodsIn(base), periodsIn(variant))).keys()];
  const [before, after] = [base, variant].map(({ units }) => new Map(units.map(({ id, on }) => [id, on])));
  const changedUnits = [...new Set([...after.keys(), ...before.keys()])].flatMap((id): Comparison["changedUnits"] => {
    const was = before.get(id);
    const now = after.get(id);
    const turnedOn = periods.filter((t) => now?.[t] && !was?.[t]);
    const turnedOff = periods.filter((t) => was?.[t] && !now?.[t]);
    if (was && now && turnedOn.length + turnedOff.length === 0) return [];
    return [{ id, change: !was ? "added" : !now ? "removed" : "recommitted", turnedOn, turnedOff }];
  });
  const isPartial = [base, variant].some(({ rolling }) => rolling?.complete === false);
  return { baseTotalCost, costChange: isPartial ? null : tidyMoney(variant.totalCost - baseTotalCost), changedUnits };
}
