import { isConvex } from "../../core/curve.js";
import { total } from "../../core/fields.js";
import { FREE, unitPeriodsOf } from "../../core/problem.js";
import type { Schedule, UnitSchedule } from "../../core/schedule.js";
import { Model } from "../../model/model.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { Clock } from "../../solve/clock.js";
import { dispatch } from "../../solve/highs/dispatch.js";
import { solveLazily } from "../../solve/highs/lazy-lp.js";
import { Solver } from "../../solve/highs.js";
import { type Incumbent, SAME_COST, type Search, scaleOf } from "../../solve/search.js";
import type { Courses } from "./nearest.js";

/** What the MILP charges for each status that differs from the base's: a share of the cost, and the least in $. */
const CHANGE_COST = { share: 1e-8, least: 1e-4 };
/**
 * On a larger fleet, the MILP would take longer than the search, which has taken back what it can judge: all but the changes
 * under a non-convex curve. The MILP gets this share of the search's time, or these seconds.
 */
const MILP = { mostUnitPeriods: 1000, mostNonConvexUnitPeriods: 5000, shareOfTime: 0.25, leastSeconds: 2 };
/** Each swap that is tried takes a run of the verifier. */
const MOST_SWAPS_TRIED = 100;

/** Takes back the changes from the base's commitment that gain nothing, so that those left mean something. */
export function keepBaseCommitment(search: Search, scenario: Scenario, base: Courses): void {
  if (!search.best || distanceOf(search.best.schedule, base) === 0) return;
  search.enter("comparing");
  swapLikeUnits(search, scenario, base);
  const { clock, problem } = search;
  const areConvex = problem.units.every(({ curves }) => curves.every(isConvex));
  if (unitPeriodsOf(problem) > (areConvex ? MILP.mostUnitPeriods : MILP.mostNonConvexUnitPeriods)) return;
  const seconds = Math.max(MILP.shareOfTime * clock.elapsedSeconds, MILP.leastSeconds);
  const ownClock = new Clock(Math.min(seconds, clock.secondsLeft / 2), () => clock.isUp());
  const best = search.best;
  const mixed = distanceOf(best.schedule, base) > 0 ? cheapestMix(search, best, base, ownClock) : undefined;
  if (!mixed || distanceOf(mixed, base) >= distanceOf(best.schedule, base)) return;
  const dispatched = dispatch(search, mixed);
  if (dispatched) takeIfNoDearer(search, dispatched.schedule, dispatched.prices);
}

function differences({ on }: Pick<UnitSchedule, "on">, base: Courses[number]): number {
  return base ? total(on.map((status, t) => Number(status !== base.on[t]))) : 0;
}

function distanceOf({ units }: Schedule, base: Courses): number {
  return total(units.map((unit, index) => differences(unit, base[index])));
}

function takeIfNoDearer(search: Search, schedule: Schedule, prices?: Incumbent["prices"]): boolean {
  const cost = search.judge(schedule);
  const bestCost = search.best?.cost ?? Infinity;
  if (cost === undefined || cost > bestCost + SAME_COST * scaleOf(bestCost)) return false;
  search.best = { schedule, cost, prices };
  return true;
}

/** Lets two changed units with the same limits and costs trade their schedules, in all periods or from some period on. */
function swapLikeUnits(search: Search, scenario: Scenario, base: Courses): void {
  const unitsNow = (): UnitSchedule[] => search.best?.schedule.units ?? [];
  const alike = new Map<string, number[]>();
  for (const [index, { minMw, maxMw, curves }] of search.problem.units.entries()) {
    if (differences(unitsNow()[index], base[index]) === 0) continue;
    const key = JSON.stringify([
      minMw,
      maxMw,
      curves.map(({ cost }) => [cost[0], cost.at(-1)]),
      scenario.units[index].fuel,
    ]);
    alike.set(key, [...(alike.get(key) ?? []), index]);
  }
  let triesLeft = MOST_SWAPS_TRIED;
  const trySwap = (first: number, second: number): boolean => {
    const units = unitsNow();
    const before = differences(units[first], base[first]) + differences(units[second], base[second]);
    const differsIn = (t: number): boolean => units[first].on[t] !== units[second].on[t];
    const froms = [...units[first].on.keys()].filter((t) => t === 0 || (differsIn(t) && !differsIn(t - 1)));
    for (const from of froms) {
      const one = joinedAt(units[first], units[second], from);
      const other = joinedAt(units[second], units[first], from);
      if (differences(one, base[first]) + differences(other, base[second]) >= before) continue;
      if (triesLeft-- <= 0 || !search.best) return false;
      if (takeIfNoDearer(search, { ...search.best.schedule, units: units.with(first, one).with(second, other) }))
        return true;
    }
    return false;
  };
  for (const members of alike.values()) {
    const pairs = members.flatMap((first, k) => members.slice(k + 1).map((second) => [first, second]));
    while (triesLeft > 0 && pairs.filter(([first, second]) => trySwap(first, second)).length > 0);
  }
}

/** One unit's schedule before a period, and another's from then on. */
function joinedAt(early: UnitSchedule, late: UnitSchedule, from: number): UnitSchedule {
  const join = (own: number[], others?: number[]): number[] =>
    own.map((value, t) => (t < from ? value : (others?.[t] ?? 0)));
  const reserveMw = early.reserveMw.map((mw, product) => mw && join(mw, late.reserveMw[product]));
  return { on: join(early.on, late.on), mw: join(early.mw, late.mw), reserveMw };
}

/** The cheapest schedule that has each status from the base or from `best`, and among equals the nearest to the base. */
function cheapestMix(search: Search, best: Incumbent, base: Courses, clock: Clock): Schedule | undefined {
  const { problem, grid } = search;
  const restrictions = best.schedule.units.map(({ on, mw }, unit) => {
    const status = on.map((own, t) => (own === (base[unit]?.on[t] ?? own) ? own : FREE));
    return { status, nearMw: status.includes(FREE) ? undefined : mw };
  });
  const model = new Model(problem, grid, { restrictions }).completeForBranching();
  const { milp } = model;
  const changeCost = Math.max(CHANGE_COST.least, CHANGE_COST.share * scaleOf(best.cost));
  for (const [unit, { status }] of restrictions.entries()) {
    for (const t of status.keys()) {
      if (status[t] === FREE) milp.addCost(base[unit]?.on[t] ? -changeCost : changeCost, model.units[unit].on[t]);
    }
  }
  return Solver.use(clock, (solver) => {
    // The relaxation shows most of the line limits that matter.
    if (grid.watchedLines.length > 0 && !solveLazily(solver, model)) return undefined;
    solver.setOptions({ mip_rel_gap: 0, mip_abs_gap: changeCost / 2 });
    for (;;) {
      solver.load(milp).requireIntegers(milp.integerColumns);
      solver.branch({ onSolution() {}, onBounds: () => clock.isUp() });
      if (!solver.hasSolution) return undefined;
      const { values } = solver.solution();
      if (!model.system.addBrokenRows(values) || clock.isUp()) return model.scheduleFrom(values);
    }
  });
}
