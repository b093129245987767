import type { Series } from "../../core/fields.js";
import { valueAt } from "../../core/fields.js";
import type { Term } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import type { Future } from "./futures.js";

/** Something that may be sold before the future is known. */
export interface Bidder {
  id: string;
  bidding?: "quantity" | "curve";
  price?: Series;
  blockHours?: number;
  firstBlockHours?: number;
}

/** In one period, the net sale in the future `higher` is at least that in `lower`, or equal to it. */
export interface BidLink {
  /** Their sum is the net sale. */
  terms: Term[];
  periodIndex: number;
  lower: number;
  higher: number;
  isEqual: boolean;
}

/** The futures of each period form a chain in the order of their prices, so there are few links. */
export function bidLinksOf(futures: Future[]): BidLink[] {
  return LISTS.flatMap((list) =>
    (list.netSale ? itemsOf<Bidder>(futures[0].scenario, list) : []).flatMap(({ bidding }, index) => {
      if (!bidding) return [];
      const terms = (list.netSale ?? []).map((term) => ({ list: list.name, index, ...term }));
      const prices = futures.map(
        ({ scenario }) => (bidding === "curve" && itemsOf<Bidder>(scenario, list)[index].price) || 0,
      );
      return Array.from({ length: periodCountOf(futures[0].scenario) }, (_, periodIndex) => {
        const priceIn = (future: number): number => valueAt(prices[future], periodIndex);
        const order = [...futures.keys()].sort((a, b) => priceIn(a) - priceIn(b));
        return order.slice(1).map((higher, k) => ({
          terms,
          periodIndex,
          lower: order[k],
          higher,
          isEqual: priceIn(higher) === priceIn(order[k]),
        }));
      }).flat();
    }),
  );
}

export function hasBids(scenario: Scenario): boolean {
  return LISTS.some((list) => list.netSale && itemsOf<Bidder>(scenario, list).some(({ bidding }) => bidding));
}
