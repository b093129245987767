import { clearlyExceeds, meansOf, overPeriods, valueAt } from "../../core/fields.js";
import type { ScenarioRule } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import { sumByPeriod } from "../../parts/common/display/periods.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import type { Bidder } from "../../scenario/futures/bids.js";
import type { Checkpoint } from "../rolling/checkpoints.js";
import { auditOfSchedule } from "../rolling/cycle.js";
import type { Run } from "../rolling/stage.js";

/** What a run has sold of a market or reserve, by its kept periods. A curve over futures clears at the actual price. */
export function netSaleOf(
  id: string,
  run: Run,
  { window, decision }: Checkpoint,
  actual: Scenario,
  count: number,
): { terms: ScenarioRule["terms"]; mw: number[] }[] {
  const kept = run.stage.windows(run, { from: run.from, to: run.keptTo }, { handover: decision?.start ?? {} });
  return LISTS.flatMap((list) => {
    const index = list.netSale ? itemsOf(actual, list).findIndex((item) => item.id === id) : -1;
    if (index < 0) return [];
    const terms = (list.netSale ?? []).map((term) => ({ id, ...term }));
    const sales = kept.map((scenario, track) => {
      const { quantity } = auditOfSchedule(scenario, (window.futures?.[track] ?? window).schedule);
      const { bidding, price = 0 } = itemsOf<Bidder>(scenario, list)[index];
      return {
        bidding,
        price,
        mw: sumByPeriod(
          terms.map((term) => quantity(id, term.quantity).map((mw) => term.factor * mw)),
          run.keptTo - run.from,
        ),
      };
    });
    const likeliest = sales[run.stage.tracks.likeliest];
    if (likeliest.bidding !== "curve") return { terms, mw: likeliest.mw };

    const { price = 0 } = itemsOf<Bidder>(actual, list)[index];
    const actualPrices = meansOf(
      overPeriods(price, periodCountOf(actual)).slice(run.from * count, run.keptTo * count),
      count,
    );
    const mw = actualPrices.map((actualPrice, t) => {
      const curve = sales.toSorted((a, b) => valueAt(a.price, t) - valueAt(b.price, t));
      return (curve.findLast((point) => !clearlyExceeds(valueAt(point.price, t), actualPrice)) ?? curve[0]).mw[t];
    });
    return { terms, mw };
  });
}
