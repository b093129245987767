import { sum } from "../parts/common/display/periods.js";
import { View } from "../parts/common/display/view.js";
import { formatShare, type Money, plural } from "../parts/common/display/wording.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { futuresOf, likeliestIndex } from "../scenario/futures/futures.js";
import { resultInFuture } from "../schedule/futures/to-result.js";
import { powersOf } from "./powers.js";

const MOST_NAMED = 5;

/** One future, as the writers show it. */
export interface FutureView {
  id: string;
  probability: number;
  totalCost: number;
  view: View;
  /** By period. */
  unservedMw: number[];
  curtailedMw: number[];
}

/** Empty unless the result has futures. */
export function futureViews(scenario: Scenario, result: Result): FutureView[] {
  const futures = futuresOf(scenario);
  return (result.futures ?? []).map((future, index) => {
    const { id, probability, totalCost, unservedMw } = future;
    const view = new View(futures[index].scenario, resultInFuture(result, future));
    const curtailedMw = totalOfCurtailables(view, "curtailedMw");
    return { id, probability, totalCost, view, unservedMw: unservedMw ?? view.total([]), curtailedMw };
  });
}

export function totalOfCurtailables(view: View, field: "availableMw" | "curtailedMw"): number[] {
  return view.total(
    powersOf(view).flatMap(({ mw, curtailedMw }) =>
      !curtailedMw ? [] : field === "availableMw" ? [mw, curtailedMw] : [curtailedMw],
    ),
  );
}

export function likeliestOf(futures: FutureView[]): FutureView | undefined {
  return futures[likeliestIndex(futures)];
}

export function energyMwh({ view }: FutureView, mw: number[]): number {
  return sum(mw) * view.periodHours;
}

/** What the total cost is made of. */
export function explainTotal({ risk }: Scenario, { expectedCost = 0, cvar = 0 }: Result, money: Money): string {
  if (!risk) return "The total cost is the expected cost over the futures.";
  const tail = `the mean cost of the dearest ${formatShare(1 - risk.level)} of the probability`;
  const expected = `${formatShare(1 - risk.weight)} of the expected cost (${money.format(expectedCost)})`;
  return `The total cost is ${expected} plus ${formatShare(risk.weight)} of the CVaR (${money.format(cvar)}), ${tail}.`;
}

export function explainHedging({ hedging }: Result, money: Money): string | undefined {
  if (!hedging) return undefined;
  const { meanFutureCost, meanCommitmentCost, gain, gainBounds, infeasibleFutures } = hedging;
  const promise = `A commitment for the mean future alone promises ${money.format(meanFutureCost)}`;
  if (meanCommitmentCost === null || gain === null) {
    const named = infeasibleFutures.slice(0, MOST_NAMED).map((id) => `"${id}"`);
    const more = infeasibleFutures.length > MOST_NAMED ? " and others" : "";
    return `${promise}, but has no schedule in ${plural(infeasibleFutures.length, "future")}: ${named.join(", ")}${more}.`;
  }
  const [least, most] = gainBounds?.map(money.format) ?? [];
  const proof = least === most ? "" : ` The true gain lies between ${least} and ${most}.`;
  return `${promise}, and costs ${money.format(meanCommitmentCost)} over the futures. Hedging gains ${money.format(gain)}.${proof}`;
}
