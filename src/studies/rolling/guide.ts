import { valueAt } from "../../core/fields.js";
import type { ScenarioRule } from "../../core/linear-rule.js";
import { itemsOf, rulesOf } from "../../core/lists.js";
import type { Prices } from "../../core/schedule.js";
import type { Audit } from "../../parts/common/audit.js";
import { sumByPeriod } from "../../parts/common/display/periods.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import type { Guide } from "../../parts/common/window.js";
import { LISTS } from "../../parts/index.js";
import { RULE_LISTS } from "../../scenario/rules.js";

/** What a solve plans for the things that link its periods. */
export interface Trajectory {
  /** By store, then period, with one more entry first: the level before the first period. */
  levelsMwh: number[][];
  /** By the name of a list, then rule and period: what the period adds to the rule's sum. */
  sums: Record<string, number[][]>;
  prices: Prices;
}

/** The plan begins in period `first` of the horizon that follows it, and each of its periods is `count` of those. */
export function guideOf({ levelsMwh, sums, prices }: Trajectory, first: number, count = 1): Guide {
  const last = prices.buses[0].length - 1;
  const planned = (t: number): number => Math.max(0, Math.min(last, Math.floor((t - first) / count)));
  const sizes = prices.buses[0].map(Math.abs).sort((a, b) => a - b);
  return {
    // The median, since a period with a shortage would outweigh all others.
    typicalPrice: Math.max(1, sizes[sizes.length >> 1]),
    levelAt(store, t) {
      const [before, after] = levelsMwh[store].slice(planned(t), planned(t) + 2);
      const share = Math.min(1, (t - first) / count - planned(t));
      return { amount: before + share * (after - before), price: prices.waterValues[store][planned(t)] };
    },
    sumOver(list, rule, { from, to }) {
      let amount = 0;
      for (let t = from; t < to; t++) amount += sums[list][rule][planned(t)] / count;
      return { amount, price: itemsOf<number[]>(prices, { name: list, noun: list })[rule][planned(to - 1)] };
    },
  };
}

/** By the name of a list, then rule and period.  */
export function sumsByPeriod({ scenario, quantity }: Audit): Trajectory["sums"] {
  const sumsOf = ({ terms }: ScenarioRule): number[] => {
    const parts = terms.map(({ id, quantity: name, factor = 1 }) =>
      quantity(id, name).map((value, t) => value * valueAt(factor, t)),
    );
    return sumByPeriod(parts, periodCountOf(scenario));
  };
  return Object.fromEntries(RULE_LISTS.map((list) => [list.name, rulesOf(scenario, list).map(sumsOf)]));
}

export const STORES = LISTS.filter(({ hasLevel }) => hasLevel);

/** The audit is of a window, which states each store's first level. */
export function trajectoryOf(audit: Audit, prices: Prices): Trajectory {
  const stores = STORES.flatMap((list) => itemsOf<{ id: string; initialMwh: number }>(audit.scenario, list));
  return {
    levelsMwh: stores.map(({ id, initialMwh }) => [initialMwh, ...audit.quantity(id, "levelMwh")]),
    sums: sumsByPeriod(audit),
    prices,
  };
}
