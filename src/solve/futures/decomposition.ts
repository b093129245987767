import type { Schedule } from "../../core/schedule.js";
import { weightedSum } from "../../schedule/futures/risk.js";
import { firstPrices } from "../lagrangian/first-prices.js";
import { scaleOf } from "../search.js";
import { ASCENT, FUTURES } from "../tuning.js";
import { ascendFutures } from "./ascent.js";
import { Benders } from "./benders.js";
import { BendersSearch } from "./benders-search.js";
import { BestPrices } from "./best-prices.js";
import { branchFutures, NEAR_OPTIONS } from "./branch.js";
import { FuturesCore } from "./core.js";
import { FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";
import { FutureRegrets } from "./regrets.js";

/**
 * Solves the futures one at a time wherever it can, so that the work grows in line with their number. docs/futures.md
 * tells how. It leaves the search without a schedule if there seems to be none.
 */
export function decomposeFutures(search: FuturesSearch): void {
  search.enter("ascent");
  const { probabilities } = search.measure;
  const pricer = new FuturesPricer(search);
  const firsts = search.recourses.map(({ coupling }) => firstPrices(coupling));
  const scale = weightedSum(
    probabilities,
    firsts.map((first) => first.scale),
  );
  const start = { duals: firsts.map(({ duals }) => duals), weights: probabilities };
  const ascent = ascendFutures(search, pricer, start, FUTURES.ascentRounds, ASCENT.cold.firstStep * scale);
  if (!ascent || search.isOver()) return;

  search.enter("master");
  const best = new BestPrices(search, pricer, ascent.prices);
  const samples = ascent.samples.slice(-FUTURES.sampledRounds);
  const core = new FuturesCore(best, samples);
  best.offer(ascent.prices);
  let guide: Schedule[] | undefined;
  for (let isWidened = true; isWidened; ) {
    isWidened = Benders.use(search, core.statuses, best.prices, scale, (benders) => {
      const run = new BendersSearch(benders, core, best);
      const ample = core.ample && benders.master.meanOf([core.ample]);
      // A short time limit should still give a schedule.
      if (ample && !search.best) run.offerRough(ample);
      const outcome = run.relax(ample && search.hasFewUnits ? ample : benders.master.meanOf(samples));
      if (outcome === "converged") run.round();
      guide = run.guide;
      return outcome === "widened";
    });
  }
  if (guide && !search.isOver() && search.fitsExtensiveForm)
    branchByRegret(search, new FutureRegrets(search, pricer, best.prices), guide);
}

/** Lets HiGHS branch on the commitments that are cheapest to change, and at last on all whose change could help. */
function branchByRegret(search: FuturesSearch, regrets: FutureRegrets, guide: Schedule[]): void {
  const provingRegret = (): number =>
    search.best ? search.best.cost - 0.9 * search.targetGap * scaleOf(search.best.cost) - regrets.bound : Infinity;
  for (const size of search.isSmall ? [] : FUTURES.coreSizes) {
    const threshold = regrets.thresholdFor(size);
    if (search.isOver() || threshold >= provingRegret()) break;
    search.enter("coreMilp");
    const { statuses } = regrets.fixAbove(threshold, search.best?.schedule ?? guide);
    branchFutures(search, { statuses, outsideBound: -Infinity, gap: search.targetGap / 4, options: NEAR_OPTIONS });
  }
  if (search.isOver()) return;
  search.enter("fullMilp");
  branchFutures(search, regrets.fixAbove(provingRegret(), search.best?.schedule));
}
