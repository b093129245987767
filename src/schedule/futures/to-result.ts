import { tidyMoney } from "../../core/schedule.js";
import type { Risk } from "../../parts/common/futures-schema.js";
import type { Costs, FutureResult, Result, ScheduleReport } from "../../parts/common/result.js";
import { type Future, inFuture, likeliestIndex } from "../../scenario/futures/futures.js";
import { hindsightWarnings, withAllBids } from "./bids.js";
import { RiskMeasure } from "./risk.js";

const MOST_WARNINGS = 100;

/** One report from each future's: the likeliest's dispatch, the expected costs, and the total that risk makes of them. */
export function reportFutures(futures: Future[], risk: Risk | undefined, reports: ScheduleReport[]): ScheduleReport {
  const measure = new RiskMeasure(
    futures.map(({ probability }) => probability),
    risk,
  );
  const expected = (costOf: (report: ScheduleReport) => number | undefined): number =>
    tidyMoney(measure.expected(reports.map((report) => costOf(report) ?? 0)));
  const likeliest = reports[likeliestIndex(futures)];
  const kinds = new Set(reports.flatMap(({ costs = {} }) => Object.keys(costs) as (keyof Costs)[]));
  const totalCosts = reports.map(({ totalCost }) => totalCost);
  const totalCost = tidyMoney(measure.total(totalCosts));
  return {
    ...likeliest,
    ...withAllBids(likeliest, reports),
    totalCost,
    expectedCost: expected(({ totalCost }) => totalCost),
    ...(risk && { cvar: tidyMoney(measure.cvar(totalCosts)) }),
    ...(likeliest.profit !== undefined && { profit: tidyMoney(-totalCost) }),
    costs: Object.fromEntries([...kinds].map((kind) => [kind, expected(({ costs }) => costs?.[kind])])) as Costs,
    periodCosts: likeliest.periodCosts?.map((_, t) => expected(({ periodCosts }) => periodCosts?.[t])),
    futures: reports.map(({ warnings, ...report }, index) => {
      const { id, probability } = futures[index];
      return { id, probability: Number(probability.toPrecision(12)), ...report };
    }),
    warnings: [
      ...hindsightWarnings(futures),
      ...reports.flatMap(({ warnings }, index) => warnings.map((warning) => inFuture(futures[index].id, warning))),
    ].slice(0, MOST_WARNINGS),
  };
}

/** One future's part of a result, in the shape of a result of its own. */
export function resultInFuture({ outcome, rolling, solver }: Result, future: FutureResult): Result {
  const { id, probability, ...report } = future;
  return { outcome, lowerBound: null, gap: null, ...report, ...(rolling && { rolling }), warnings: [], solver };
}
