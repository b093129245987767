import { weightedSum } from "../../schedule/futures/risk.js";
import { addOtherActivity, columnsWithState, subgradientSign } from "../decomposition/ascent.js";
import { firstPrices } from "../decomposition/first-prices.js";
import type { FuturePrices, FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";

/** Every future keeps some weight, so that its prices, which are in its own $, stay finite. */
export const MOST_RISK_WEIGHT = 1 - 1e-4;

export interface FuturesAscent {
  prices: FuturePrices;
  /** A typical price, in $ for one MW in one period. */
  scale: number;
  /** By decision, then cell: the share of the last rounds in which it was on. */
  onShares: Float64Array[];
}

export function ascendFutures(search: FuturesSearch, pricer: FuturesPricer): FuturesAscent | undefined {
  const { recourses, decisions, measure } = search;
  const couplings = recourses.map(({ coupling }) => coupling);
  const firsts = couplings.map((coupling) => firstPrices(coupling));
  const scale = weightedSum(
    measure.probabilities,
    firsts.map((first) => first.scale),
  );
  const prices = { duals: firsts.map(({ duals }) => duals), weights: [...measure.probabilities] };
  const steps = couplings.map((coupling, future) =>
    prices.duals[future].map((_, row) => (0.1 * scale) / (coupling.rowWeights[row] || 1)),
  );
  const signs = steps.map((s) => s.map(() => 0));
  const idle = couplings.map(({ milp }) => columnsWithState(milp));
  const onShares = decisions.map(({ asset }) => new Float64Array(asset.status.length));
  const roundCount = 50;
  const lastRounds = 20;
  let best = { prices, merit: -Infinity };
  const riskWeight = Math.min(measure.weight, MOST_RISK_WEIGHT);

  for (let round = 0; round < roundCount; round++) {
    const activities = prices.duals.map(({ length }) => new Float64Array(length));
    const costs = couplings.map((coupling, future) => coupling.boundWithoutUnits(prices.duals[future]));
    let bound = weightedSum(prices.weights, costs);
    for (const decision of decisions) {
      const program = pricer.load(decision, prices);
      bound += program.leastNetCost(decision.asset.status);
      const on = program.on();
      if (round >= roundCount - lastRounds)
        for (let cell = 0; cell < on.length; cell++) onShares[decision.index][cell] += on[cell] / lastRounds;
      if (!on.includes(1) && !decision.asset.units[0].offlineReserveMw) continue;
      for (const future of decision.futures) {
        const coupling = couplings[future];
        coupling.addActivity(activities[future], coupling.groups[decision.group], program.draft(future), 1);
        if (riskWeight > 0) costs[future] += program.netCostIn(future);
      }
    }
    if (bound === Infinity) return undefined;
    search.raiseBound(bound);
    const idleCosts = couplings.map((coupling, future) =>
      addOtherActivity(activities[future], coupling, prices.duals[future], coupling.milp.systemRows, idle[future]),
    );
    const merit = bound - weightedSum(prices.weights, idleCosts);
    if (merit > best.merit)
      best = { prices: { duals: prices.duals.map((duals) => duals.slice()), weights: prices.weights }, merit };
    if (search.isOver()) break;

    const tail = measure.tailWeights(costs.map((cost, future) => cost - idleCosts[future]));
    prices.weights = prices.weights.map(
      (weight, future) =>
        weight + ((1 - riskWeight) * measure.probabilities[future] + riskWeight * tail[future] - weight) * 0.2,
    );
    for (const [future, coupling] of couplings.entries()) {
      const duals = prices.duals[future];
      for (const row of coupling.milp.systemRows) {
        const sign = subgradientSign(coupling.milp, row, duals[row], activities[future][row]);
        const hasTurned = sign * signs[future][row] < 0;
        const moved = coupling.withValidSign(row, duals[row] + sign * steps[future][row] * (hasTurned ? 0.55 : 1));
        if (moved !== duals[row]) steps[future][row] *= hasTurned ? 0.55 : 1.15;
        duals[row] = moved;
        signs[future][row] = sign;
      }
    }
  }
  return { prices: best.prices, scale, onShares };
}
