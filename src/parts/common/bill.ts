import { type Series, total, valueAt } from "../../core/fields.js";
import type { UnitResult } from "../units/result-schema.js";
import type { Costs } from "./result.js";

/** A schedule's cost, by kind and by period. */
export class Bill {
  readonly periodCosts: number[];
  /** By unit. */
  readonly units: Pick<UnitResult, "id" | "cost" | "starts">[] = [];

  /** Only where it is asked for: by the id of a resource, then period. */
  costsById?: Map<string, number[]>;
  #ownerId?: string;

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

  /** Says whose the charges that follow are: a resource's, or with no id the system's. */
  about(id?: string): this {
    this.#ownerId = id;
    return this;
  }

  charge(kind: keyof Costs, periodIndex: number, cost: number): void {
    if (this.costsById && this.#ownerId !== undefined) {
      const own = this.costsById.get(this.#ownerId) ?? this.periodCosts.map(() => 0);
      this.costsById.set(this.#ownerId, own);
      own[periodIndex] += cost;
    }
    this.costs[kind] = (this.costs[kind] ?? 0) + cost;
    this.periodCosts[periodIndex] += cost;
  }

  /** Also adds it to the unit's own cost. */
  chargeUnit(unit: number, kind: keyof Costs, periodIndex: number, cost: number): void {
    this.units[unit].cost += cost;
    this.about(this.units[unit].id).charge(kind, periodIndex, cost);
  }

  /** Power by period at a price in $/MWh. A sign of -1 makes it a credit. */
  chargeEnergy(kind: keyof Costs, mw: number[], price: Series = 0, sign = 1): void {
    if (price === 0) return;
    for (let t = 0; t < mw.length; t++) {
      if (mw[t] !== 0) this.charge(kind, t, sign * mw[t] * valueAt(price, t) * this.periodHours);
    }
  }
}
