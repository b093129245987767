import { total } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import { weightedSum } from "../../schedule/futures/risk.js";
import { type Solution, Solver } from "../highs.js";
import { scaleOf } from "../search.js";
import { FUTURES } from "../tuning.js";
import { CapacityCuts } from "./capacity-cuts.js";
import { CommitmentMaster } from "./commitment-master.js";
import { DispatchLp, type DispatchSolution } from "./dispatch-lp.js";
import type { FuturePrices } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";
import { anchorOf, Tangent } from "./tangent.js";

/** All futures' dispatch at one commitment. */
export interface Evaluation {
  /** By future. */
  solutions: DispatchSolution[];
  missedMw: number;
  /** Without the shared commitments' own costs. */
  dispatchCost: number;
}

/**
 * Benders' decomposition of the commitments that are still free, with each cut split by period. A few rounds then tell
 * the master what every period needs. Where ramps or storage join periods, the split is only an estimate, so the master
 * proves nothing itself: it proposes commitments, and prices whose Lagrangian bound does hold.
 */
export class Benders {
  readonly master: CommitmentMaster;
  readonly capacityCuts: CapacityCuts;
  /** By future. */
  readonly lps: DispatchLp[];
  /** By evaluation, then future. */
  readonly #tangents: Tangent[][] = [];
  /** For each MW missed in one future, times its probability. */
  #elasticCost: number;

  private constructor(
    readonly search: FuturesSearch,
    [masterSolver, ...solvers]: Solver[],
    statuses: Int8Array[],
    { duals }: FuturePrices,
    readonly scale: number,
  ) {
    this.master = new CommitmentMaster(search, masterSolver, statuses);
    this.capacityCuts = new CapacityCuts(this.master, scale);
    this.#elasticCost = FUTURES.elasticCost * scale;
    this.lps = search.recourses.map(({ cutRows }, future) => {
      const elasticCost = this.#elasticCost / Math.max(1e-3, search.measure.probabilities[future]);
      return new DispatchLp(this.master, future, { elasticCost, duals: duals[future], cutRows });
    });
    let size = 0;
    for (const [future, solver] of solvers.entries()) {
      const lp = this.lps[future];
      size += lp.milp.rowCount + lp.milp.columnCount;
      if (size <= FUTURES.keptLps.mostRowsAndColumns) lp.keepIn(solver);
    }
  }

  /** `prices` are a guess that shortens the first solves, and `scale` is a typical price. */
  static use<Value>(
    search: FuturesSearch,
    statuses: Int8Array[],
    prices: FuturePrices,
    scale: number,
    work: (benders: Benders) => Value,
  ): Value {
    const withSolvers = (solvers: Solver[]): Value =>
      solvers.length > Math.min(search.recourses.length, FUTURES.keptLps.mostCount)
        ? work(new Benders(search, solvers, statuses, prices, scale))
        : Solver.use(search.clock, (solver) => withSolvers([...solvers, solver]));
    return withSolvers([]);
  }

  /** By future: its dispatch at a point of the master. */
  dispatch(point: Float64Array): DispatchSolution[] | undefined {
    const solutions: DispatchSolution[] = [];
    for (const lp of this.lps) {
      const solution = this.search.isOver() ? undefined : lp.solveAt(point);
      if (!solution) return undefined;
      solutions.push(solution);
    }
    return solutions;
  }

  /** Dispatches every future at a point of the master, and adds the cuts. */
  evaluate(point: Float64Array): Evaluation | undefined {
    const { search, master, lps } = this;
    const solutions = this.dispatch(point);
    if (!solutions) return undefined;
    // The first point is only a guess, which may miss nearly everywhere.
    if (this.#tangents.length > 0) {
      const missed = new Set(lps.flatMap((lp, future) => lp.missedPeriodsOf(solutions[future])));
      // A row's label may be one period late.
      this.capacityCuts.watch((t) => missed.has(t) || missed.has(t + 1));
    }
    const costs = solutions.map(({ objective }) => objective);
    const weights = search.measure.weightsAt(costs, FUTURES.mostRiskWeight);
    const dispatchCost = weightedSum(weights, costs);
    const { periodCount } = search.problem;
    const anchors = lps.map((lp, future) => anchorOf(lp, solutions[future]));
    const slopes = Array.from({ length: periodCount }, () => new Float64Array(master.milp.columnCount));
    this.#tangents.push(lps.map((lp, k) => new Tangent(lp, solutions[k], anchors[k], weights[k], slopes)));
    master.addCuts(slopes);
    const errors = this.#tangents.map((tangents) => {
      // A cut that was made when other futures were the dearest lies lower by that much, in no period in particular.
      const underweighted = dispatchCost - total(tangents.map(({ weight }, future) => weight * costs[future]));
      const sums = new Float64Array(periodCount).fill(underweighted / periodCount);
      for (const [future, tangent] of tangents.entries()) {
        for (const [t, error] of tangent.errorsAt(anchors[future]).entries()) sums[t] += tangent.weight * error;
      }
      return sums;
    });
    master.moveAnchor(point, dispatchCost, errors);
    return { solutions, dispatchCost, missedMw: total(solutions.map(({ missedMw }) => missedMw)) };
  }

  /** By future. Only a whole commitment's can be valid. */
  schedulesFrom(solutions: Solution[]): Schedule[] {
    return this.lps.map((lp, future) => lp.scheduleFrom(solutions[future]));
  }

  /** Makes it so dear to miss a hard rule that an evaluation's miss counts. The cuts so far still lie below the cost. */
  raiseElasticCost({ missedMw, dispatchCost }: Evaluation): void {
    const { least, most, shareOfGap } = FUTURES.elasticGrowth;
    const wantedCost = (this.search.shareOfGap(shareOfGap) * scaleOf(dispatchCost)) / missedMw;
    const factor = Math.min(most, Math.max(least, wantedCost / this.#elasticCost));
    this.#elasticCost *= factor;
    for (const lp of this.lps) lp.raiseElasticCost(factor);
  }

  /** The futures' prices behind a solution of the master: in each period, the mix of its cuts' that the duals tell. */
  pricesAt(solution: Solution): FuturePrices {
    const shares = this.master.cuts.map((cuts) => cuts.map(({ row }) => Math.max(0, solution.duals[row])));
    const allShares = total(shares.flat());
    const weights = this.lps.map((_, future) =>
      total(this.#tangents.map((tangents, k) => (tangents[future].weight * total(shares[k])) / allShares)),
    );
    const duals = this.lps.map((lp, future) => {
      const { rows } = lp.labels;
      const mixed = new Float64Array(rows.length);
      const mixedWeights = new Float64Array(this.search.problem.periodCount);
      for (const [k, tangents] of this.#tangents.entries()) {
        const { duals, weight } = tangents[future];
        for (let row = 0; row < duals.length; row++) mixed[row] += shares[k][rows[row]] * weight * duals[row];
        for (const [t, share] of shares[k].entries()) mixedWeights[t] += share * weight;
      }
      const own = lp.system.dualsIn(mixed.map((dual, row) => dual / (mixedWeights[rows[row]] || 1)));
      return own.map((dual, row) => lp.system.coupling.withValidSign(row, dual));
    });
    return this.capacityCuts.withPrices({ duals, weights }, solution);
  }
}
