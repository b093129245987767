import { type Series, total, valueAt } from "../../core/fields.js";
import type { UnitResult } from "../units/result-schema.js";
import type { Costs } from "./result.js";

/** A schedule's cost, by kind and by period. */
export class Bill {
  readonly periodCosts: number[];
  /** By unit. */
  readonly units: Pick<UnitResult, "cost" | "starts">[] = [];

  constructor(
    readonly costs: Costs,
    periodCount: number,
    readonly periodHours: number,
  ) {
    this.periodCosts = new Array<number>(periodCount).fill(0);
  }

  get totalCost(): number {
    return total(this.periodCosts);
  }

  charge(kind: keyof Costs, periodIndex: number, cost: number): void {
    this.costs[kind] = (this.costs[kind] ?? 0) + cost;
    this.periodCosts[periodIndex] += cost;
  }

  /** Also adds it to the unit's own cost. */
  chargeUnit(unit: number, kind: keyof Costs, periodIndex: number, cost: number): void {
    this.units[unit].cost += cost;
    this.charge(kind, periodIndex, cost);
  }

  /** Power by period at a price in $/MWh. A sign of -1 makes it a credit. */
  chargeEnergy(kind: keyof Costs, mw: number[], price: Series = 0, sign = 1): void {
    if (price === 0) return;
    for (let t = 0; t < mw.length; t++) {
      if (mw[t] !== 0) this.charge(kind, t, sign * mw[t] * valueAt(price, t) * this.periodHours);
    }
  }
}
