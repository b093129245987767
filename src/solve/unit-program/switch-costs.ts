import type { OfflineRoom } from "./offline-room.js";
import type { PricedUnit } from "./priced-unit.js";
import type { UnitPrices } from "./pricer.js";

/**
 * Net costs that depend only on when a run starts and stops. A price for being on is one of them, as is the offline
 * reserve that a run forgoes: the run pays their running total at its end and is refunded it at its beginning.
 */
export class SwitchCosts {
  /** By the first period off, or the number of periods: the running total. */
  readonly atStop: Float64Array;
  /** By the run's first period: the refund, the start's fuel, and the price of a start. */
  readonly atStart: Float64Array;
  /** Of a unit that is never on. Every path adds it. */
  idleCost = 0;
  #isZero = true;

  constructor(readonly periodCount: number) {
    this.atStart = new Float64Array(periodCount);
    this.atStop = new Float64Array(periodCount + 1);
  }

  load({ startFuelCost, offlineReserveMw }: PricedUnit, { on, start }: UnitPrices, offline: OfflineRoom): void {
    const wasZero = this.#isZero;
    this.#isZero = !on && !start && !startFuelCost && !offlineReserveMw;
    if (wasZero && this.#isZero) return;
    const { atStart, atStop } = this;
    this.idleCost = 0;
    for (let t = 0; t < this.periodCount; t++) {
      const forgone = offlineReserveMw ? offline.earnings(t) : 0;
      this.idleCost -= forgone;
      atStart[t] = -atStop[t] + (startFuelCost ? startFuelCost[t] : 0) - (start ? start[t] : 0);
      atStop[t + 1] = atStop[t] + forgone - (on ? on[t] : 0);
    }
  }
}
