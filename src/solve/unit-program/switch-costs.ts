import type { PricedUnit } from "./priced-unit.js";
import type { UnitPrices } from "./pricer.js";

/**
 * Net costs that depend only on when a run starts and stops. A price for being on is one of them: the run pays the
 * running total at its stop and is refunded that at its start, so the runs' own costs need not know of it.
 */
export class SwitchCosts {
  /** By the run's first period, besides the start's own cost. */
  readonly atStart: Float64Array;
  /** By the first period off, or the number of periods, besides the shutdown cost. */
  readonly atStop: Float64Array;
  #isZero = true;

  constructor(readonly periodCount: number) {
    this.atStart = new Float64Array(periodCount);
    this.atStop = new Float64Array(periodCount + 1);
  }

  load(_unit: PricedUnit, { on, start }: UnitPrices): void {
    const wasZero = this.#isZero;
    this.#isZero = !on && !start;
    if (wasZero && this.#isZero) return;
    const { atStart, atStop } = this;
    for (let t = 0; t < this.periodCount; t++) {
      atStart[t] = -atStop[t] - (start ? start[t] : 0);
      atStop[t + 1] = atStop[t] - (on ? on[t] : 0);
    }
  }
}
