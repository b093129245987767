import { total, valueAt } from "../../core/fields.js";
import type { Term } from "../../core/linear-rule.js";
import type { Explainer } from "../common/explainer.js";

/** What a source may give in a period, and what each MW of that uses. */
interface RatedSource {
  rate: number;
  leastMw: number;
  mostMw: number;
}

/**
 * No schedule uses less of a budget than this: each period is served in the order of the rates, as far as each source can
 * reach. There is no bound if demand cannot be served at all, or if a mode or a unit with curves is among the terms.
 */
export function leastUseOf(terms: Term[], explainer: Explainer): number | undefined {
  const { problem, capability, unitReach } = explainer;
  // A plant counts as one in the fleet's capability, so its modes cannot be taken out of that.
  const modes = new Set(problem.plants.flatMap((plant) => plant.modes));
  if (terms.some(({ list, index }) => list === "units" && (modes.has(index) || problem.units[index].offCurves)))
    return undefined;
  const ranges = terms.map((term) => {
    if (term.list !== "units") return explainer.rangeOf(term);
    return { least: unitReach[term.index].leastMw, most: unitReach[term.index].mostMw };
  });
  let used = 0;
  for (const [t, demandMw] of capability.demandMw.entries()) {
    const offers = terms.map(({ factor }, k): RatedSource => {
      return { rate: valueAt(factor, t), leastMw: valueAt(ranges[k].least, t), mostMw: valueAt(ranges[k].most, t) };
    });
    const othersOf = (side: "leastMw" | "mostMw"): number =>
      capability[side][t] - total(offers.map((offer) => offer[side]));
    offers.push({ rate: 0, leastMw: othersOf("leastMw"), mostMw: othersOf("mostMw") });
    let missingMw = problem.unservedCost === undefined ? demandMw - capability.leastMw[t] : -Infinity;
    let roomMw = problem.surplusCost === undefined ? demandMw - capability.leastMw[t] : Infinity;
    if (roomMw < 0 || missingMw > capability.mostMw[t] - capability.leastMw[t]) return undefined;
    for (const { rate, leastMw, mostMw } of offers.sort((a, b) => a.rate - b.rate)) {
      const addedMw = Math.max(0, Math.min(mostMw - leastMw, rate < 0 ? roomMw : missingMw));
      used += rate * (leastMw + addedMw);
      missingMw -= addedMw;
      roomMw -= addedMw;
    }
  }
  return used;
}
