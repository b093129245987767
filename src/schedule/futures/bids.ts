import type { Series } from "../../core/fields.js";
import { overPeriods, total, valueAt } from "../../core/fields.js";
import type { List } from "../../core/lists.js";
import { itemsOf } from "../../core/lists.js";
import { tidy } from "../../core/schedule.js";
import type { Violation } from "../../core/violations.js";
import { tolerance } from "../../core/violations.js";
import type { ScheduleReport } from "../../parts/common/result.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import type { Bidder } from "../../scenario/futures/bids.js";
import type { Future } from "../../scenario/futures/futures.js";
import { named } from "../../scenario/futures/futures.js";

type Sold = Record<string, number[] | undefined>;

/** By period, from a future's report. */
function netSaleOf(report: object, list: List, index: number): number[] {
  const item = itemsOf<Sold>(report, list)[index];
  const parts = (list.netSale ?? []).map(({ quantity, factor }) => (item[quantity] ?? []).map((mw) => factor * mw));
  return parts[0].map((_, t) => tidy(total(parts.map((mw) => mw[t]))));
}

/** Where the futures' sales are no bid that could be made ahead. It compares every pair, where the model has a chain. */
export function bidViolations(futures: Future[], reports: object[]): (Violation & { future: string })[] {
  return LISTS.flatMap((list) =>
    (list.netSale ? itemsOf<Bidder>(futures[0].scenario, list) : []).flatMap(({ id, bidding }, index) => {
      if (!bidding) return [];
      const sales = futures.map(({ id: future, scenario }, k) => ({
        future,
        mw: netSaleOf(reports[k], list, index),
        price: (bidding === "curve" && itemsOf<Bidder>(scenario, list)[index].price) || 0,
      }));
      return [...sales[0].mw.keys()].flatMap((t) => {
        for (const own of sales) {
          const other = sales.find(
            ({ mw, price }) => valueAt(price, t) <= valueAt(own.price, t) && mw[t] > own.mw[t] + tolerance(mw[t]),
          );
          if (!other) continue;
          const why = bidding === "curve" ? ", where the price is no higher" : "";
          const message = `The ${list.noun} "${id}" breaks bidding in period ${t + 1}: its net sale is ${own.mw[t]} MW, but ${other.mw[t]} MW in future "${other.future}"${why}.`;
          return named(own.future, {
            rule: "bidding",
            ids: [id],
            periodIndex: t,
            value: own.mw[t],
            limit: other.mw[t],
            message,
          });
        }
        return [];
      });
    }),
  );
}

/** The likeliest future's lists, with each bid curve made of all futures' points. */
export function withAllBids(likeliest: ScheduleReport, reports: ScheduleReport[]): Partial<ScheduleReport> {
  type Item = { bids?: { price: number; mw: number }[][] };
  const lists = LISTS.filter((list) => list.netSale && itemsOf<Item>(likeliest, list).some(({ bids }) => bids));
  const merged = (list: List, item: Item, index: number): Item => {
    const bids = item.bids?.map((_, t) => {
      const points = reports.flatMap((report) => itemsOf<Item>(report, list)[index].bids?.[t] ?? []);
      let leastMw = -Infinity;
      // An exchange refuses a curve that falls, even by the solver's rounding.
      return [...new Map(points.map(({ price, mw }) => [price, mw]))]
        .sort(([a], [b]) => a - b)
        .map(([price, mw]) => {
          leastMw = mw > leastMw + tolerance(mw) ? mw : leastMw;
          return { price, mw: leastMw };
        });
    });
    return bids ? { ...item, bids } : item;
  };
  return Object.fromEntries(
    lists.map((list) => [list.name, itemsOf<Item>(likeliest, list).map((item, index) => merged(list, item, index))]),
  );
}

/** A sale that waits for its price earns more than any bid can. */
export function hindsightWarnings(futures: Future[]): string[] {
  return LISTS.flatMap((list) =>
    (list.netSale ? itemsOf<Bidder>(futures[0].scenario, list) : []).flatMap(({ id, bidding }, index) => {
      const prices = futures.map(({ scenario }) => {
        const { price, salePrice } = itemsOf<Bidder & { salePrice?: Series }>(scenario, list)[index];
        return overPeriods(price ?? salePrice ?? 0, periodCountOf(scenario)).join();
      });
      if (bidding || new Set(prices).size === 1) return [];
      return `The futures differ in the price of ${list.noun} "${id}", and each trades there freely, so the profit assumes that the price is known. For a bid that is made ahead, set its bidding.`;
    }),
  );
}

/** For a schedule that was made once prices were known, so that its trades are no bids. */
export function withoutBids<Report extends object>(report: Report): Report {
  const lists = LISTS.filter((list) => list.netSale && itemsOf(report, list).length > 0);
  const stripped = lists.map((list) => [
    list.name,
    itemsOf<{ bids?: unknown }>(report, list).map(({ bids, ...item }) => item),
  ]);
  return { ...report, ...Object.fromEntries(stripped) };
}
