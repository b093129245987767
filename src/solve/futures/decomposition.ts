import type { Schedule } from "../../schedule/schedule.js";
import type { HighsOptions } from "../highs.js";
import { scaleOf } from "../search.js";
import { ascendFutures } from "./ascent.js";
import { branchFutures } from "./branch.js";
import { FuturesCore } from "./core.js";
import { FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";
import { FutureRegrets } from "./regrets.js";

/** How many commitments each core MILP may change. */
const CORE_SIZES = [100, 300];
const CORE_OPTIONS: HighsOptions = {
  mip_max_nodes: 100,
  mip_pscost_minreliable: 0,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_root_reduced_cost: false,
};

/** Finds every future's prices first, and gives HiGHS only what they leave open. Without a schedule, there seems to be none. */
export function decomposeFutures(search: FuturesSearch): void {
  search.enter("ascent");
  const pricer = new FuturesPricer(search);
  const ascent = ascendFutures(search, pricer);
  if (!ascent || search.isOver()) return;
  const core = new FuturesCore(search, pricer, ascent);
  const guide = core.solve();
  if (search.isOver() || !guide) return;
  branchByRegret(search, new FutureRegrets(search, pricer, core.prices), guide);
}

/** Lets HiGHS branch on the commitments that are cheapest to change, and at last on all whose change could help. */
function branchByRegret(search: FuturesSearch, regrets: FutureRegrets, guide: Schedule[]): void {
  const provingRegret = (): number =>
    search.best ? search.best.cost - 0.9 * search.targetGap * scaleOf(search.best.cost) - regrets.bound : Infinity;
  for (const size of CORE_SIZES) {
    const threshold = regrets.thresholdFor(size);
    if (search.isOver() || threshold >= provingRegret()) break;
    search.enter("coreMilp");
    const { statuses } = regrets.fixAbove(threshold, search.best?.schedule ?? guide);
    branchFutures(search, { statuses, outsideBound: -Infinity, gap: search.targetGap / 4, options: CORE_OPTIONS });
  }
  if (search.isOver()) return;
  search.enter("fullMilp");
  branchFutures(search, regrets.fixAbove(provingRegret(), search.best?.schedule));
}
