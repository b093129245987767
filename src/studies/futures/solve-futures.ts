import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import { futuresOf } from "../../scenario/futures/futures.js";
import type { Options } from "../../scenario/options.js";
import { releaseSpareReserve } from "../../schedule/final-state.js";
import { reportFutures } from "../../schedule/futures/to-result.js";
import { settle } from "../../schedule/settlement.js";
import { reportSchedule } from "../../schedule/to-result.js";
import type { Clock } from "../../solve/clock.js";
import { pricingWarnings, secondsKeptForPricing } from "../../solve/pricing.js";
import type { SolveControls } from "../controls.js";
import { resultWithoutSchedule, SECONDS_AFTER_CANCEL } from "../horizon.js";
import { FuturesHorizon } from "./futures-horizon.js";
import { tryMeanCommitment, withHedging } from "./hedging.js";

/** Of the time limit: what the search leaves for `options.hedging`. */
const SHARE_FOR_HEDGING = 0.3;

/** Solves a scenario with futures over its whole horizon. */
export function solveFutures(scenario: Scenario, options: Options, clock: Clock, controls: SolveControls): Result {
  const { onProgress, onIncumbent } = controls;
  const horizon: FuturesHorizon = new FuturesHorizon(futuresOf(scenario), scenario.risk, options, clock, {
    onProgress,
    onIncumbent: onIncumbent && (() => onIncumbent(resultOf(horizon))),
  });
  const { search, futures } = horizon;
  const periodsInAll = { ...search.problem, periodCount: futures.length * search.problem.periodCount };
  const trial = clock.keepingBack(secondsKeptForPricing(periodsInAll, options, clock), () => {
    clock.keepingBack(options.hedging ? SHARE_FOR_HEDGING * clock.secondsLeft : 0, () => horizon.solve());
    search.publishIfSlow();
    return options.hedging && search.best ? tryMeanCommitment(horizon) : undefined;
  });
  clock.windDown(SECONDS_AFTER_CANCEL);
  const pricings = horizon.price();
  search.enter("reporting");
  const result = resultOf(horizon, pricings);
  return trial ? withHedging(result, trial) : result;
}

function resultOf(horizon: FuturesHorizon, pricings?: Pricing[]): Result {
  const { search, clock, options, verifiers } = horizon;
  if (horizon.diagnosis.length > 0 || !search.best) return resultWithoutSchedule(horizon);
  const reports = search.best.schedule.map((schedule, future) => {
    const { scenario } = verifiers[future];
    const report = reportSchedule(verifiers[future], releaseSpareReserve(scenario, schedule));
    return pricings ? settle(scenario, report, pricings[future]) : report;
  });
  const report = reportFutures(horizon.futures, horizon.risk, reports);
  const onPrices = new Set((pricings ?? [undefined]).flatMap((pricing) => pricingWarnings(options, pricing)));
  return {
    outcome: search.isSettled ? "optimal" : "feasible",
    ...search.standing,
    ...report,
    warnings: [...report.warnings, ...onPrices],
    solver: clock.report(horizon.method),
  };
}
