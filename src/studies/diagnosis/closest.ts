import { costOn } from "../../core/curve.js";
import { total } from "../../core/fields.js";
import type { Problem } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Clock } from "../../solve/clock.js";
import { Decomposition } from "../../solve/decomposition.js";
import { type Judge, Search } from "../../solve/search.js";

/** The elastic problem's costs are this small only through rounding. */
export const NO_SHORTAGE_COST = 1e-5;

/** $ for one MW in one period of the cheapest unit, far below any shortage. The dearest costs twice that. */
const TIE_BREAK_PRICE = 0.05;
const GUIDE_GAP = 0.001;

/** A search whose time counts as diagnosis, and that may end before its gap is met. */
export class ElasticSearch extends Search {
  override fixedPhase = "diagnosis";
  override wantsEarlySchedule = false;
  isEnough = (): boolean => false;

  override isOver(): boolean {
    return this.isEnough() || super.isOver();
  }
}

/**
 * For a large fleet: a schedule that misses little, and a proof that every schedule misses something. Where all units
 * are free of cost the decomposition hardly converges, so the schedule comes from a problem with a slight merit order.
 */
export function closestOfLargeFleet(elastic: Problem, judge: Judge, clock: Clock): Search {
  const ordered = withMeritOrder(elastic);
  const tieBreakCost = ({ units }: Schedule): number =>
    total(
      units.map(({ on, mw }, index) =>
        total(ordered.units[index].curves.map((curve, t) => on[t] * costOn(curve, mw[t]))),
      ),
    );
  const judgeOrdered: Judge = (schedule) => {
    const cost = judge(schedule);
    return cost === undefined ? undefined : cost + tieBreakCost(schedule);
  };
  const guide = new ElasticSearch(ordered, judgeOrdered, GUIDE_GAP, clock);
  guide.isEnough = () => guide.best !== undefined;
  const { prices } = new Decomposition(guide).solve();

  const closest = new ElasticSearch(elastic, judge, GUIDE_GAP, clock);
  closest.isEnough = () => closest.best !== undefined && closest.lowerBound > NO_SHORTAGE_COST;
  if (guide.best) closest.offer(guide.best.schedule);
  const mostTieBreakCost = total(ordered.units.flatMap(({ curves }) => curves.map(({ cost }) => Math.max(...cost))));
  closest.raiseBound(Math.max(0, guide.lowerBound - mostTieBreakCost));
  if (closest.isOver()) return closest;

  // The prices that the merit order cannot explain are those of the conflict, and usually prove it at once.
  const ofConflict = (hourly: number[]): number[] =>
    hourly.map((price) => (Math.abs(price * elastic.periodHours) > 4 * TIE_BREAK_PRICE ? price : 0));
  const start = prices && { energyPrice: ofConflict(prices.buses[0]), reservePrice: prices.reserves.map(ofConflict) };
  new Decomposition(closest).solve(start && { ...start, units: [] });
  return closest;
}

function withMeritOrder(problem: Problem): Problem {
  const units = problem.units.map((unit, index) => {
    const price = TIE_BREAK_PRICE * (1 + index / problem.units.length);
    const curves = unit.curves.map(({ mw, slope }) => {
      return { mw, cost: mw.map((output) => price * output), slope: slope.map(() => price) };
    });
    return { ...unit, curves };
  });
  return { ...problem, units };
}
