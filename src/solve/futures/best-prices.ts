import { weightedSum } from "../../schedule/futures/risk.js";
import type { FuturePrices, FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";
import { withBestOwnDuals } from "./own-duals.js";

/** Turns prices into Lagrangian bounds, and keeps the best of them. */
export class BestPrices {
  bound = -Infinity;

  constructor(
    readonly search: FuturesSearch,
    readonly pricer: FuturesPricer,
    public prices: FuturePrices,
  ) {}

  /** Raises the search's bound. Returns how much lower the bound is than if the decisions kept to `statuses`. */
  offer({ duals: given, weights }: FuturePrices, statuses?: Int8Array[]): number {
    const { search } = this;
    const couplings = search.recourses.map(({ coupling }) => coupling);
    const duals = couplings.map((coupling, future) => withBestOwnDuals(coupling, given[future], search.clock));
    const prices = { duals, weights };
    const systemBounds = couplings.map((coupling, future) => coupling.boundWithoutUnits(duals[future]));
    let bound = weightedSum(weights, systemBounds);
    let gain = 0;
    for (const decision of search.decisions) {
      const program = this.pricer.load(decision, prices);
      const least = program.leastNetCost(decision.asset.status);
      bound += least;
      if (statuses) gain += program.leastNetCost(statuses[decision.index]) - least;
    }
    search.raiseBound(bound);
    if (bound > this.bound) {
      this.bound = bound;
      this.prices = prices;
    }
    return gain;
  }

  /** The prices that lie a share of the way from the best ones to these. */
  toward({ duals, weights }: FuturePrices, share: number): FuturePrices {
    const best = this.prices;
    const mixed = weights.map((weight, future) => share * weight + (1 - share) * best.weights[future]);
    return {
      weights: mixed,
      duals: duals.map((own, future) => {
        const ownShare = (share * weights[future]) / mixed[future];
        return own.map((dual, row) => ownShare * dual + (1 - ownShare) * (best.duals[future][row] ?? 0));
      }),
    };
  }
}
