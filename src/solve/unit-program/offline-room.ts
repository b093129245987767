import type { Reserve, Unit } from "../../core/problem.js";
import { Tiers } from "./tiers.js";

/** What a unit earns for the reserve that it may hold while it is off. */
export class OfflineRoom {
  readonly #products: number[];
  readonly #tiers: Tiers;
  readonly #price: Float64Array;
  readonly #sorted: Int32Array;
  #unit!: Unit;
  #prices!: Float64Array[];

  constructor(readonly reserves: Reserve[]) {
    this.#products = [...reserves.keys()].filter((product) => reserves[product].allowsOffline);
    this.#tiers = new Tiers(reserves.length);
    this.#price = new Float64Array(reserves.length);
    this.#sorted = new Int32Array(reserves.length);
  }

  load(unit: Unit, prices: Float64Array[]): void {
    this.#unit = unit;
    this.#prices = prices;
  }

  earnings(t: number): number {
    const roomMw = this.#unit.offlineReserveMw?.[t] ?? 0;
    return roomMw > 0 ? this.#tiersAt(t).earnings(roomMw) : 0;
  }

  fill(reserveMw: Float64Array[], t: number): void {
    const roomMw = this.#unit.offlineReserveMw?.[t] ?? 0;
    if (roomMw > 0) this.#tiersAt(t).fill(reserveMw, t, roomMw);
  }

  #tiersAt(t: number): Tiers {
    const { providesReserve, offers } = this.#unit;
    const price = this.#price;
    const sorted = this.#sorted;
    let count = 0;
    for (const product of this.#products) {
      price[product] = this.#prices[product][t] - (offers?.[product]?.cost[t] ?? 0);
      if (!providesReserve[product] || !this.reserves[product].isWanted[t] || price[product] < 0) continue;
      let place = count++;
      for (; place > 0 && price[sorted[place - 1]] < price[product]; place--) sorted[place] = sorted[place - 1];
      sorted[place] = product;
    }
    this.#tiers.count = 0;
    for (let k = 0; k < count; k++) {
      this.#tiers.push(sorted[k], offers?.[sorted[k]]?.maxMw[t] ?? Infinity, price[sorted[k]], false);
    }
    return this.#tiers;
  }
}
