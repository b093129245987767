import { type Schedule, tidyMoney } from "../../core/schedule.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { type Future, sharesCommitment } from "../../scenario/futures/futures.js";
import { meanScenarioOf } from "../../scenario/futures/mean.js";
import { inspectScenario } from "../../scenario/parse.js";
import { Horizon } from "../horizon.js";
import { FuturesHorizon } from "./futures-horizon.js";

/** How the mean future's commitment fares in the real futures. */
export interface MeanTrial {
  meanFutureCost: number;
  /** Absent if it fails in some future. */
  cost?: { upper: number; lower: number };
  infeasibleFutures: string[];
}

/**
 * Commits for the mean future, and then solves each future with that commitment. The outcome is offered to the search,
 * so hedging never seems to lose. Returns the reason instead if there is no answer.
 */
export function tryMeanCommitment(horizon: FuturesHorizon): MeanTrial | string {
  const { search, futures, clock } = horizon;
  const options = { method: horizon.options.method, gap: search.targetGap };
  const solved = (scenario: Scenario): Horizon => {
    const plain = new Horizon(scenario, options, clock, {});
    plain.search.fixedPhase = "hedging";
    plain.solve();
    return plain;
  };
  const outOfTime = "the solve ended before it was found.";

  search.enter("hedging");
  const meanScenario = meanScenarioOf(futures);
  const [fault] = inspectScenario(meanScenario).faults;
  if (fault) return `the mean future is no valid scenario. ${fault.pointer}: ${fault.message}`;
  const mean = solved(meanScenario);
  const committed = mean.search.best;
  if (!committed) return mean.diagnosis.length > 0 ? "the mean future has no schedule." : outOfTime;

  const trial: MeanTrial = { meanFutureCost: tidyMoney(committed.cost), infeasibleFutures: [] };
  const outcomes: { schedule: Schedule; cost: number; lowerBound: number }[] = [];
  for (const future of futures) {
    const { diagnosis, search: own } = solved(withCommitment(future, committed.schedule));
    if (own.best) outcomes.push({ ...own.best, lowerBound: own.lowerBound });
    else if (diagnosis.length > 0) trial.infeasibleFutures.push(future.id);
    else return outOfTime;
  }
  if (outcomes.length < futures.length) return trial;
  if (search.links.length > 0) return withBids(horizon, committed.schedule, trial) ?? outOfTime;
  if (outcomes.some(({ lowerBound }) => lowerBound === -Infinity)) return outOfTime;
  search.offer(outcomes.map(({ schedule }) => schedule));
  const upper = search.measure.total(outcomes.map(({ cost }) => cost));
  return { ...trial, cost: { upper, lower: search.measure.total(outcomes.map(({ lowerBound }) => lowerBound)) } };
}

/** Bids tie the futures' dispatch, so there the commitment is tried in all of them at once. */
function withBids(
  { futures, risk, search, clock, options }: FuturesHorizon,
  committed: Schedule,
  trial: MeanTrial,
): MeanTrial | undefined {
  const held = futures.map((future) => ({ ...future, scenario: withCommitment(future, committed) }));
  const together = new FuturesHorizon(held, risk, { method: options.method, gap: search.targetGap }, clock);
  together.search.fixedPhase = "hedging";
  together.solve();
  const { best, lowerBound } = together.search;
  if (together.diagnosis.length > 0) return { ...trial, infeasibleFutures: futures.map(({ id }) => id) };
  if (!best || lowerBound === -Infinity) return undefined;
  search.offer(best.schedule);
  return { ...trial, cost: { upper: best.cost, lower: lowerBound } };
}

export function withHedging(result: Result, trial: MeanTrial | string): Result {
  const { totalCost, lowerBound, warnings } = result;
  if (typeof trial === "string")
    return { ...result, warnings: [...warnings, `The gain of hedging is unknown: ${trial}`] };
  const { meanFutureCost, cost, infeasibleFutures } = trial;
  const isKnown = cost !== undefined && totalCost !== null;
  const hedging = {
    meanFutureCost,
    meanCommitmentCost: cost ? tidyMoney(cost.upper) : null,
    gain: isKnown ? tidyMoney(Math.max(0, cost.upper - totalCost)) : null,
    gainBounds:
      isKnown && lowerBound !== null
        ? [cost.lower - totalCost, cost.upper - lowerBound].map((gain) => tidyMoney(Math.max(0, gain)))
        : null,
    infeasibleFutures,
  };
  return { ...result, hedging };
}

/** The future as a scenario in which the units that share the commitment keep to a schedule's. */
export function withCommitment({ scenario }: Future, { units }: Pick<Schedule, "units">): Scenario {
  return {
    ...scenario,
    units: scenario.units.map((unit, index) =>
      sharesCommitment(scenario, index) ? { ...unit, commitment: units[index].on as (0 | 1)[] } : unit,
    ),
  };
}
