import { valueAt } from "../../core/fields.js";
import { type Linear, minus, sum, times } from "../../core/linear.js";
import type { Term } from "../../core/linear-rule.js";
import type { Milp } from "../../core/milp.js";
import type { Problem } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import type { System } from "../../model/system.js";
import type { BidLink } from "../../scenario/futures/bids.js";

/** A future, as far as it shares the others' commitment. */
export interface Sharer {
  problem: Problem;
  isShared(unit: number): boolean;
}

/** Whether all futures share a unit's commitment and allow it the same, so that it can be chosen once. */
export function switchesAlike(futures: Sharer[], unit: number): boolean {
  const first = futures[0].problem.units[unit];
  return futures.every(
    (future) =>
      future.isShared(unit) &&
      (["status", "mayStart", "mayStop"] as const).every((rule) =>
        future.problem.units[unit][rule].every((value, t) => value === first[rule][t]),
      ),
  );
}

/** Calls `tie` with each difference that must be 0, where futures share a commitment but each has its own terms for it. */
export function addTies(
  futures: Sharer[],
  supplies: Supply[][],
  tie: (future: number, difference: Linear) => void,
): void {
  for (const unit of supplies[0].keys()) {
    const [first, ...others] = [...futures.keys()].filter((future) => futures[future].isShared(unit));
    for (const future of others) {
      const [{ on }, { on: firstOn }] = [supplies[future][unit], supplies[first][unit]];
      for (let t = 0; t < on.length; t++) if (on[t] !== firstOn[t]) tie(future, minus(on[t], firstOn[t]));
    }
  }
}

/** The rows that make the futures' sales a bid. `systems` are by future. */
export function addLinks(milp: Milp, systems: System[], links: BidLink[]): void {
  const series = new Map<Term, Linear[][]>();
  const byFuture = (term: Term): Linear[][] => {
    const known = series.get(term) ?? systems.map((system) => system.quantity(term));
    series.set(term, known);
    return known;
  };
  for (const { terms, periodIndex: t, lower, higher, isEqual } of links) {
    const [lowerMw, higherMw] = [lower, higher].map((future) =>
      sum(terms.map((term) => times(valueAt(term.factor, t), byFuture(term)[future][t]))),
    );
    if (isEqual) milp.equal(lowerMw, higherMw);
    else milp.atMost(lowerMw, higherMw);
  }
}
