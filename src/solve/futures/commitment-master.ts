import { Combination, evaluate, type Linear, minus, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import { FREE } from "../../core/problem.js";
import type { Commitment } from "../../parts/units/model/commitment.js";
import { addDispatch } from "../../parts/units/model/unit.js";
import { type Solution, type Solver, WARM_SIMPLEX } from "../highs.js";
import type { PricedUnit } from "../unit-program/priced-unit.js";
import type { FuturesSearch } from "./futures-search.js";
import { addAssetIn, addSharedCommitment, takeCost } from "./terms.js";

/** One period's part of a tangent to the cost of dispatch. */
interface PeriodCut {
  row: number;
  /** Its slopes, times the commitments. */
  rise: Linear;
  isRetired: boolean;
}

/** HiGHS drops smaller entries. */
const NO_SLOPE = 1e-8;

/** An LP over the shared commitments alone. Each period's cost of dispatch is a variable that cuts hold up. */
export class CommitmentMaster {
  readonly milp = new Milp();
  /** By unit. Absent for a fast-start one. */
  readonly commitments: (Commitment | undefined)[] = [];
  /** The columns of `on`, rising. */
  readonly statusColumns: number[];
  /** By tangent, then period. */
  readonly cuts: PeriodCut[][] = [];
  /** By period: how much more dispatch costs than at the anchor. */
  readonly #dispatchCosts: Variable[];
  /** Of the starts and stops that are fixed. */
  readonly #fixedCost: number;

  constructor(
    readonly search: FuturesSearch,
    readonly solver: Solver,
    /** By decision, then cell. */
    readonly statuses: Int8Array[],
  ) {
    const { milp } = this;
    const { decisions, problem } = search;
    const shared = decisions.map((decision) => addSharedCommitment(milp, decision, statuses[decision.index]));
    const switchingCost = takeCost(milp);
    // What follows only keeps out commitments that no dispatch fits. The futures pay its costs.
    for (const decision of decisions) {
      const { asset, member, futures, index } = decision;
      const commitment = shared[index];
      if (commitment) {
        this.commitments[member[0]] = commitment;
        if (needsDispatch(asset.pricedUnits[0]) && statuses[index].includes(FREE)) {
          addDispatch(milp, { ...asset.units[0], offers: undefined, offlineReserveMw: undefined }, [], commitment);
        }
      } else if (futures[0] === 0 && member.some((unit) => search.isShared(unit))) {
        const modes = addAssetIn(milp, problem, decision, statuses[index]);
        for (const [k, unit] of member.entries()) if (search.isShared(unit)) this.commitments[unit] = modes[k];
      }
    }
    takeCost(milp);
    milp.addCost(1, switchingCost);
    this.statusColumns = this.commitments
      .flatMap((commitment) => commitment?.on.flatMap((on) => (on instanceof Variable ? on.column : [])) ?? [])
      .sort((a, b) => a - b);
    this.#fixedCost = milp.constantCost;
    this.#dispatchCosts = Array.from({ length: problem.periodCount }, () => milp.column(-Infinity, Infinity, 1));
    solver.setOptions(WARM_SIMPLEX).load(milp);
  }

  /** By column: the mean of some commitments, which are by sample, then decision, then cell. */
  meanOf(samples: Uint8Array[][]): Float64Array {
    const point = new Float64Array(this.milp.columnCount);
    const { periodCount } = this.search.problem;
    for (const { index, member, asset, futures } of this.search.decisions) {
      for (const [k, unit] of futures[0] === 0 ? member.entries() : []) {
        const on = (sample: Uint8Array[], t: number): number =>
          t < 0 ? Number(asset.units[k].isInitiallyOn) : sample[index][k * periodCount + t];
        const write = (name: keyof Commitment, holds: (now: number, before: number) => boolean): void => {
          for (const [t, term] of this.commitments[unit]?.[name].entries() ?? []) {
            if (!(term instanceof Variable)) continue;
            point[term.column] = samples.filter((one) => holds(on(one, t), on(one, t - 1))).length / samples.length;
          }
        };
        write("on", (now) => now === 1);
        // A plant's moves are left to the futures.
        if (asset.plant) continue;
        write("start", (now, before) => now > before);
        write("stop", (now, before) => now < before);
      }
    }
    return point;
  }

  /** Takes slopes by period, then column. The cuts hold nothing up until `moveAnchor` places them. */
  addCuts(slopesByPeriod: Float64Array[]): void {
    const cuts = slopesByPeriod.map((dense, t): PeriodCut => {
      const parts: Variable[] = [];
      const slopes: number[] = [];
      for (let column = 0; column < dense.length; column++) {
        if (Math.abs(dense[column]) <= NO_SLOPE) continue;
        parts.push(new Variable(column));
        slopes.push(dense[column]);
      }
      const rise = new Combination(parts, slopes);
      return { rise, isRetired: false, row: this.milp.row(-Infinity, minus(this.#dispatchCosts[t], rise), Infinity) };
    });
    this.solver.load(this.milp);
    this.cuts.push(cuts);
  }

  /** Places each cut by how far it lies below the cost of dispatch at a point. `errors` is by tangent, then period. */
  moveAnchor(point: Float64Array, dispatchCost: number, errors: Float64Array[]): void {
    const { milp, solver } = this;
    for (const [tangent, cuts] of this.cuts.entries()) {
      for (const [t, { row, rise, isRetired }] of cuts.entries()) {
        if (isRetired) continue;
        milp.rowLower[row] = -errors[tangent][t] - evaluate(rise, point);
        solver.setRowBounds(row, milp.rowLower[row], Infinity);
      }
    }
    milp.constantCost = this.#fixedCost + dispatchCost;
    solver.setConstantCost(milp.constantCost);
  }

  /** Drops those of a tangent's cuts that do not bind in a solution. */
  retireSlackCuts(tangent: number, { duals }: Solution): void {
    for (const cut of this.cuts[tangent]) {
      if (duals[cut.row] !== 0) continue;
      cut.isRetired = true;
      this.dropRow(cut.row);
    }
  }

  dropRow(row: number): void {
    this.milp.rowLower[row] = -Infinity;
    this.solver.setRowBounds(row, -Infinity, Infinity);
  }

  solve(): Solution | undefined {
    return this.solver.solveLp() === "optimal" ? this.solver.solution() : undefined;
  }
}

/**
 * Whether a ramp can make a commitment impossible that the minimum times allow. With constant limits, it can only delay
 * the first stop, and the core has fixed that.
 */
function needsDispatch({ isRampBound, minMw, maxMw, rampDownMw, initialMw = minMw[0] }: PricedUnit): boolean {
  const varies = [minMw, maxMw, rampDownMw].some((series) => series.some((mw) => mw !== series[0]));
  return isRampBound && (varies || initialMw < minMw[0] || initialMw > maxMw[0]);
}
