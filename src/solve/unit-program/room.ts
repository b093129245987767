import type { Reserve } from "../../scenario/problem.js";
import type { PricedUnit } from "./priced-unit.js";
import type { Plan, UnitPrices } from "./pricer.js";

export interface Tier {
  product: number;
  capMw: number;
  price: number;
}

/** What a unit earns for its room in one direction. It fills the best-paid product first. */
export class Room {
  /** By period: the best price, or 0. */
  readonly price: Float64Array;
  /** By period, where caps make the earnings concave in the room: the products to fill, best first. */
  readonly tiers: (Tier[] | undefined)[];
  readonly #bestProduct: Int32Array;
  readonly #products: number[];

  constructor(reserves: Reserve[], isUp: boolean, periodCount: number) {
    this.price = new Float64Array(periodCount);
    this.tiers = new Array(periodCount).fill(undefined);
    this.#bestProduct = new Int32Array(periodCount).fill(-1);
    this.#products = [...reserves.keys()].filter((product) => reserves[product].isUp === isUp);
  }

  load(unit: PricedUnit, { reserves }: UnitPrices): void {
    if (this.#products.length === 0) return;
    const { price } = this;
    const bestProduct = this.#bestProduct;
    price.fill(0);
    bestProduct.fill(-1);
    for (const product of this.#products) {
      const offered = reserves[product];
      for (let t = 0; t < price.length && unit.reserveCapMw[product] > 0; t++) {
        if (offered[t] < price[t]) continue;
        price[t] = offered[t];
        bestProduct[t] = product;
      }
    }
    if (unit.hasReserveCaps) this.#loadTiers(unit, reserves);
    else if (this.tiers[0]) this.tiers.fill(undefined);
  }

  #loadTiers({ reserveCapMw }: PricedUnit, reserves: Float64Array[]): void {
    for (const t of this.tiers.keys()) {
      this.tiers[t] = this.#products
        .map((product) => ({ product, capMw: reserveCapMw[product], price: reserves[product][t] }))
        .filter(({ capMw, price }) => capMw > 0 && price >= 0)
        .sort((a, b) => b.price - a.price);
    }
  }

  isLinearAt(t: number): boolean {
    return this.price[t] === 0 || this.tiers[t] === undefined;
  }

  earnings(t: number, roomMw: number): number {
    const tiers = this.tiers[t];
    if (!tiers) return this.price[t] * roomMw;
    let [earned, leftMw] = [0, roomMw];
    for (const { capMw, price } of tiers) {
      const mw = Math.min(capMw, leftMw);
      earned += price * mw;
      leftMw -= mw;
    }
    return earned;
  }

  /** The sizes of room at which the earnings bend, 0 included. */
  kinksMw(t: number): number[] {
    const kinks = [0];
    for (const { capMw, price } of this.tiers[t] ?? []) {
      if (price > 0 && capMw < Infinity) kinks.push(kinks[kinks.length - 1] + capMw);
    }
    return kinks;
  }

  fill(reserveMw: Plan["reserveMw"], t: number, roomMw: number): void {
    const tiers = this.tiers[t];
    if (roomMw <= 0 || this.#bestProduct[t] < 0) return;
    let leftMw = roomMw;
    for (let k = 0; k < (tiers?.length ?? 1); k++) {
      const held = reserveMw[tiers ? tiers[k].product : this.#bestProduct[t]];
      if (!held) continue;
      held[t] = tiers ? Math.min(tiers[k].capMw, leftMw) : leftMw;
      leftMw -= held[t];
    }
  }
}
