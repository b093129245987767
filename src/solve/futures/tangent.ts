import type { Solution } from "../highs.js";
import type { DispatchLp } from "./dispatch-lp.js";

/** A dispatch LP's solution, with each row's activity. */
export interface Anchor {
  values: Float64Array;
  activities: Float64Array;
}

export function anchorOf({ milp }: DispatchLp, { values }: Solution): Anchor {
  const { rowStarts, entryColumns, entryValues } = milp;
  const activities = new Float64Array(milp.rowCount);
  for (let row = 0; row < activities.length; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      activities[row] += entryValues[entry] * values[entryColumns[entry]];
    }
  }
  return { values, activities };
}

/**
 * The tangent to one future's cost at one commitment (a Benders cut), split by period. How far it lies below the cost at
 * another commitment is the complementary slackness of its duals with that one's dispatch. That is a sum of terms which
 * are never negative, and each belongs to the period of its row or column.
 */
export class Tangent {
  readonly duals: Float64Array;
  /** 0 on the fixed columns. */
  readonly #reducedCosts: Float64Array;
  /** By period: `#slackness` at the tangent's own solution. */
  readonly #origin: Float64Array;

  /** Adds its slopes, times `weight`, to `slopes`, which are by period and then column of the master. */
  constructor(
    readonly lp: DispatchLp,
    { duals }: Solution,
    own: Anchor,
    readonly weight: number,
    slopes: Float64Array[],
  ) {
    const { cost, rowStarts, entryColumns, entryValues } = lp.milp;
    const { rows, columns } = lp.labels;
    const masterColumns = new Int32Array(cost.length).fill(-1);
    const reducedCosts = Float64Array.from(cost);
    for (const [column, masterColumn] of lp.masterColumns) {
      masterColumns[column] = masterColumn;
      slopes[columns[column]][masterColumn] += weight * cost[column];
      reducedCosts[column] = 0;
    }
    for (let row = 0; row < duals.length; row++) {
      for (let entry = rowStarts[row]; duals[row] !== 0 && entry < rowStarts[row + 1]; entry++) {
        const column = entryColumns[entry];
        const paid = duals[row] * entryValues[entry];
        if (masterColumns[column] < 0) reducedCosts[column] -= paid;
        else slopes[rows[row]][masterColumns[column]] -= weight * paid;
      }
    }
    this.duals = duals;
    this.#reducedCosts = reducedCosts;
    this.#origin = this.#slackness(own);
  }

  /** By period: how far it lies below the cost at the anchor. */
  errorsAt(anchor: Anchor): Float64Array {
    return this.#slackness(anchor).map((slackness, t) => Math.max(0, slackness - this.#origin[t]));
  }

  #slackness({ values, activities }: Anchor): Float64Array {
    const { rows, columns } = this.lp.labels;
    const { duals } = this;
    const reducedCosts = this.#reducedCosts;
    const { cost } = this.lp.milp;
    const sums = new Float64Array(this.lp.system.coupling.problem.periodCount);
    for (let row = 0; row < duals.length; row++) sums[rows[row]] += duals[row] * activities[row];
    for (let column = 0; column < values.length; column++) {
      sums[columns[column]] += (column < reducedCosts.length ? reducedCosts[column] : cost[column]) * values[column];
    }
    return sums;
  }
}
