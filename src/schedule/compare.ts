import { tidyMoney } from "../core/schedule.js";
import { moneyText } from "../core/words.js";
import type { Result } from "../parts/common/result.js";

type Comparison = NonNullable<Result["comparison"]>;

const periodsIn = (result: Result): number => result.periodCosts?.length ?? 0;
const hasWholeSchedule = ({ totalCost, outcome, rolling }: Result): boolean =>
  totalCost !== null && outcome !== "infeasible" && rolling?.complete !== false;

/** How a variant's result differs from its base's, over the periods that both have scheduled. */
export function compareResults(base: Result, variant: Result, currency?: string): Comparison {
  const costs = costsCompared(base, variant);
  const bounds = costs.costChangeBounds;
  const withinGap = bounds && bounds[0] <= 0 && bounds[1] >= 0 && bounds[0] < bounds[1];
  const comparison = { ...costs, withinGap, changedUnits: changedUnitsOf(base, variant) };
  return { ...comparison, text: describeCostChange(comparison, currency) };
}

function costsCompared(
  base: Result,
  variant: Result,
): Pick<Comparison, "baseTotalCost" | "costChange" | "costChangeBounds"> {
  const baseTotalCost = base.totalCost;
  const isPartial = [base, variant].some(({ rolling }) => rolling?.complete === false);
  if (baseTotalCost === null || variant.totalCost === null || isPartial) {
    return { baseTotalCost, costChange: null, costChangeBounds: null };
  }
  const costChange = tidyMoney(variant.totalCost - baseTotalCost);
  if (base.lowerBound === null || variant.lowerBound === null || ![base, variant].every(hasWholeSchedule)) {
    return { baseTotalCost, costChange, costChangeBounds: null };
  }
  const costChangeBounds = [variant.lowerBound - baseTotalCost, variant.totalCost - base.lowerBound].map(tidyMoney);
  return { baseTotalCost, costChange, costChangeBounds };
}

function changedUnitsOf(base: Result, variant: Result): Comparison["changedUnits"] {
  if (base.totalCost === null || variant.totalCost === null) return [];
  const periods = [...Array(Math.min(periodsIn(base), periodsIn(variant))).keys()];
  const [before, after] = [base, variant].map(({ units }) => new Map(units.map(({ id, on }) => [id, on])));
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((id): Comparison["changedUnits"] => {
    const was = before.get(id);
    const now = after.get(id);
    const turnedOn = periods.filter((t) => now?.[t] && !was?.[t]);
    const turnedOff = periods.filter((t) => was?.[t] && !now?.[t]);
    if (was && now && turnedOn.length + turnedOff.length === 0) return [];
    return [{ id, change: !was ? "added" : !now ? "removed" : "recommitted", turnedOn, turnedOff }];
  });
}

/** Also serves a stored comparison that has no bounds and no text. */
export function describeCostChange(comparison: Comparison, currency?: string): string {
  const { baseTotalCost, costChange, costChangeBounds: bounds, withinGap } = comparison;
  if (baseTotalCost === null) return "The base has no schedule.";
  const base = `The base costs ${moneyText(baseTotalCost, currency)}.`;
  if (costChange === null) return `${base} Without a whole schedule for both, there is no change to give.`;
  const signed = (amount: number): string => moneyText(amount, currency, true);
  const change = signed(costChange);
  if (!bounds)
    return `${base} This schedule changes that by ${change}. The true change is not bounded, and may differ.`;
  const [least, most] = bounds.map(signed);
  if (least === most)
    return `${base} This variant ${change === signed(0) ? "costs the same" : `changes that by ${change}`}.`;
  if (!withinGap)
    return `${base} This variant changes that by ${change}. The true change lies between ${least} and ${most}.`;
  return (
    `${base} The difference of ${change} is within the gap: the true change lies between ${least} and ${most}, ` +
    "so neither is proven cheaper. Solve both with a smaller gap to tell them apart."
  );
}
