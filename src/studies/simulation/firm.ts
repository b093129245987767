import { spansOf } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { clearlyExceeds, meansOf, overPeriods, total } from "../../core/fields.js";
import type { ScenarioRule } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import { calendarOf, periodHoursOf } from "../../parts/common/demand.js";
import { sumByPeriod } from "../../parts/common/display/periods.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import type { Bidder } from "../../scenario/futures/bids.js";
import { auditOfSchedule } from "../../schedule/audit.js";
import type { WindowCheckpoint } from "../rolling/checkpoints.js";
import type { StageRun } from "../rolling/stage.js";

/** What a run has sold of a market or reserve, by its kept periods. */
export interface FirmSale {
  terms: ScenarioRule["terms"];
  mw: number[];
  /** For a curve: the future whose point has cleared. */
  clearedTracks?: number[];
}

/** A curve over futures clears at the actual price, which for a block is its mean. */
export function netSaleOf(
  id: string,
  run: StageRun,
  { window, decision }: WindowCheckpoint,
  actual: Scenario,
  count: number,
): FirmSale[] {
  const kept = run.stage.windows(run, { from: run.from, to: run.keptTo }, { handover: decision?.start ?? {} });
  const periodCount = run.keptTo - run.from;
  return LISTS.flatMap((list): FirmSale[] | FirmSale => {
    const index = list.netSale ? itemsOf(actual, list).findIndex((item) => item.id === id) : -1;
    if (index < 0) return [];
    const terms = (list.netSale ?? []).map((term) => ({ id, ...term }));
    const salesMw = kept.map((scenario, track) => {
      const { quantity } = auditOfSchedule(scenario, (window.futures?.[track] ?? window).schedule);
      return sumByPeriod(
        terms.map((term) => quantity(id, term.quantity).map((mw) => term.factor * mw)),
        periodCount,
      );
    });
    const bidders = kept.map((scenario) => itemsOf<Bidder>(scenario, list)[index]);
    const { bidding, blockHours = periodHoursOf(kept[0]), firstBlockHours } = bidders[0];
    if (bidding !== "curve") return { terms, mw: salesMw[run.stage.tracks.likeliest] };

    const { price = 0 } = itemsOf<Bidder>(actual, list)[index];
    const actualPrices = meansOf(
      overPeriods(price, periodCountOf(actual)).slice(run.from * count, run.keptTo * count),
      count,
    );
    const blocks = spansOf(calendarOf(kept[0]), { hours: blockHours, firstHours: firstBlockHours });
    const clearedTracks = blocks.flatMap(({ from, to }) => {
      const meanOf = (prices: Series = 0): number =>
        total(overPeriods(prices, periodCount).slice(from, to)) / (to - from);
      const curve = bidders
        .map(({ price }, track) => ({ price: meanOf(price), track }))
        .sort((a, b) => a.price - b.price);
      const { track } = curve.findLast((point) => !clearlyExceeds(point.price, meanOf(actualPrices))) ?? curve[0];
      return new Array<number>(to - from).fill(track);
    });
    return { terms, mw: clearedTracks.map((track, t) => salesMw[track][t]), clearedTracks };
  });
}
