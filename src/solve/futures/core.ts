import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { weightedSum } from "../../schedule/futures/risk.js";
import type { Schedule } from "../../schedule/schedule.js";
import { type Solution, Solver, WARM_SIMPLEX } from "../highs.js";
import { scaleOf } from "../search.js";
import { type FuturesAscent, MOST_RISK_WEIGHT } from "./ascent.js";
import { solveRelaxation } from "./branch.js";
import { FuturesDive } from "./dive.js";
import { ExtensiveForm } from "./extensive-form.js";
import type { FuturePrices, FuturesPricer } from "./futures-pricer.js";
import type { Decision, FuturesSearch } from "./futures-search.js";

/** Both in typical prices. A row that is still missed at the second can probably not be met. */
const FIRST_ELASTIC_COST = 10;
const DEAREST_ELASTIC = 1e6;
const NO_MISS_MW = 1e-6;

/** The extensive form, relaxed, with only the commitments free that the prices leave open. Its duals show which others to free. */
export class FuturesCore {
  /** Those of the best bound. */
  prices: FuturePrices;
  /** By decision, then cell. */
  readonly statuses: Int8Array[];
  #latest: FuturePrices;
  #bound = -Infinity;
  #elasticCost = FIRST_ELASTIC_COST;
  #missedMw = Infinity;
  #mostFreed = 500;
  readonly #scale: number;

  constructor(
    readonly search: FuturesSearch,
    readonly pricer: FuturesPricer,
    { prices, scale, onShares }: FuturesAscent,
  ) {
    this.prices = prices;
    this.#latest = prices;
    this.#scale = scale;
    this.statuses = search.decisions.map(({ index, asset, isTied }) =>
      isTied
        ? asset.status.slice()
        : Int8Array.from(onShares[index], (share) => (share < 1e-6 ? 0 : share > 1 - 1e-6 ? 1 : FREE)),
    );
    for (const factor of [0.98, 1.04]) {
      const moved = { ...prices, duals: prices.duals.map((duals) => duals.map((dual) => factor * dual)) };
      for (const decision of search.decisions) {
        const program = pricer.load(decision, moved);
        program.leastNetCost(decision.asset.status);
        this.#free(decision, program.on());
      }
    }
  }

  /** Raises the bound, and dives. Returns the dive's last schedules: none if the rows cannot be met. */
  solve(): Schedule[] | undefined {
    const { search } = this;
    for (;;) {
      search.enter("coreLp");
      const { duals, weights } = this.#latest;
      const form = new ExtensiveForm(search, {
        statuses: this.statuses,
        riskWeight: Math.min(search.measure.weight, MOST_RISK_WEIGHT),
        easings: duals.map((own, future) => ({
          elasticCost: this.#elasticCost * this.#scale,
          duals: own.map((dual) => dual * weights[future]),
        })),
      });
      const outcome = Solver.use(search.clock, (solver) => {
        const solution = solveRelaxation(solver.setOptions(WARM_SIMPLEX), form);
        if (!solution || search.isOver()) return undefined;
        const step = this.#widen(form, solution);
        if (step !== "converged") return step;
        search.enter("dive");
        return new FuturesDive(search, solver, form).from(solution);
      });
      if (outcome !== "widened") return outcome;
    }
  }

  #widen(form: ExtensiveForm, { objective, values, duals: formDuals }: Solution): "converged" | "widened" | undefined {
    const { search } = this;
    const weights = form.weightsIn(formDuals);
    const duals = form.systems.map((system, future) =>
      system.dualsIn(formDuals).map((dual, row) => system.coupling.withValidSign(row, dual / weights[future])),
    );
    this.#latest = { duals, weights };
    let bound = weightedSum(
      weights,
      form.systems.map(({ coupling }, future) => coupling.boundWithoutUnits(duals[future])),
    );
    const offers = search.decisions.map((decision) => {
      const program = this.pricer.load(decision, this.#latest);
      const held = program.leastNetCost(this.statuses[decision.index]);
      const least = program.leastNetCost(decision.asset.status);
      bound += least;
      return { decision, gain: held - least, on: program.on() };
    });
    search.raiseBound(bound);
    if (bound > this.#bound) {
      this.#bound = bound;
      this.prices = this.#latest;
    }

    const tolerance = search.shareOfGap(0.2) * scaleOf(objective);
    const missedMw = total(
      form.systems.flatMap(({ elasticColumns }) => elasticColumns.map((column) => values[column])),
    );
    const gainers = offers
      .filter(({ gain }) => gain > (0.1 * tolerance) / offers.length)
      .sort((a, b) => b.gain - a.gain);
    if (missedMw < NO_MISS_MW && (gainers.length === 0 || objective - search.lowerBound <= tolerance))
      return "converged";
    if (gainers.length === 0 && this.#elasticCost >= DEAREST_ELASTIC) return undefined;
    const isStuck = missedMw >= NO_MISS_MW && (gainers.length === 0 || missedMw > this.#missedMw / 2);
    if (isStuck) this.#elasticCost = Math.min(50 * this.#elasticCost, DEAREST_ELASTIC);
    this.#missedMw = missedMw;
    let cellsLeft = this.#mostFreed;
    this.#mostFreed *= 1.5;
    let freedCount = 0;
    for (const { decision, on } of gainers) {
      if (cellsLeft <= 0) break;
      const count = this.#free(decision, on);
      freedCount += count;
      cellsLeft -= (count * decision.futures.length) / search.recourses.length;
    }
    if (freedCount > 0 || (isStuck && this.#elasticCost < DEAREST_ELASTIC)) return "widened";
    return missedMw < NO_MISS_MW ? "converged" : undefined;
  }

  /** Lets a decision follow a commitment. Returns how many cells that frees. */
  #free({ index }: Decision, on: Uint8Array): number {
    const status = this.statuses[index];
    const cells = [...status.keys()].filter((cell) => status[cell] === 1 - on[cell]);
    for (const cell of cells) status[cell] = FREE;
    return cells.length;
  }
}
