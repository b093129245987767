import { type Reserve, responseMwOf } from "../../core/problem.js";
import { CappedRoom, type Choices } from "./capped-room.js";
import type { PricedUnit } from "./priced-unit.js";

const LINEAR_KINKS_MW: CappedRoom["kinksMw"] = { capacity: [0], ramp: [0], difference: [0] };

/**
 * What a running unit earns for its room in one direction. The room has two limits: the capacity that is left, and the
 * ramp that is left. Without caps, all of it goes to the best-paid product.
 */
export class Room {
  /** By period: the best price less the offer's cost, or 0. */
  readonly price: Float64Array;
  /** By period: the rooms whose caps make the earnings concave. */
  readonly capped: (CappedRoom | undefined)[];
  readonly #bestProduct: Int32Array;
  /** Those that count toward more others come first, so that they win a tie. */
  readonly #products: number[];
  readonly #pool: CappedRoom[] = [];
  readonly #choices: Choices;
  #unit!: PricedUnit;
  #prices!: Float64Array[];
  #hasCapped = false;

  constructor(
    readonly reserves: Reserve[],
    readonly isUp: boolean,
    periodCount: number,
  ) {
    this.price = new Float64Array(periodCount);
    this.capped = new Array(periodCount).fill(undefined);
    this.#bestProduct = new Int32Array(periodCount).fill(-1);
    this.#products = [...reserves.keys()]
      .filter((product) => reserves[product].isUp === isUp)
      .sort((a, b) => reserves[b].countsToward.length - reserves[a].countsToward.length || b - a);
    const byProduct = (): Float64Array => new Float64Array(reserves.length);
    this.#choices = {
      products: [],
      price: byProduct(),
      offeredMw: byProduct(),
      rangeMw: 0,
      rampMw: 0,
      hasTwoLimits: false,
    };
  }

  load(unit: PricedUnit, prices: Float64Array[]): void {
    if (this.#products.length === 0) return;
    this.#unit = unit;
    this.#prices = prices;
    const { price } = this;
    const bestProduct = this.#bestProduct;
    price.fill(0);
    bestProduct.fill(-1);
    for (const product of this.#products) {
      if (!unit.providesReserve[product]) continue;
      const paid = prices[product];
      const { isWanted } = this.reserves[product];
      const offer = unit.offers?.[product];
      for (let t = 0; t < price.length; t++) {
        const netPrice = offer ? paid[t] - offer.cost[t] : paid[t];
        if (!isWanted[t] || netPrice < price[t] || (netPrice === price[t] && bestProduct[t] >= 0)) continue;
        price[t] = netPrice;
        bestProduct[t] = product;
      }
    }
    if (this.#hasCapped) this.capped.fill(undefined);
    this.#hasCapped = unit.hasReserveCaps;
    for (let t = 0; t < price.length && unit.hasReserveCaps; t++) {
      if (price[t] > 0) this.capped[t] = this.#cappedAt(t)?.findKinks();
    }
  }

  isLinearAt(t: number): boolean {
    return this.capped[t] === undefined;
  }

  kinksMw(t: number): CappedRoom["kinksMw"] {
    return this.capped[t]?.kinksMw ?? LINEAR_KINKS_MW;
  }

  earnings(t: number, capacityMw: number, rampMw = Infinity): number {
    const capped = this.capped[t];
    return capped ? capped.earnings(capacityMw, rampMw) : this.price[t] * Math.min(capacityMw, rampMw);
  }

  /** The ramp that the unit needs in order to earn the most from its capacity room. */
  paidRampMw(t: number, capacityMw: number): number {
    return this.price[t] === 0 ? 0 : (this.capped[t]?.paidRampMw(capacityMw) ?? capacityMw);
  }

  /** Adds the shares that earn the most, and any more that cost nothing. */
  fill(reserveMw: Float64Array[], t: number, capacityMw: number, rampMw: number): void {
    const product = this.#bestProduct[t];
    if (capacityMw <= 0 || product < 0) return;
    const capped = this.#hasCapped && this.price[t] === 0 ? this.#cappedAt(t) : this.capped[t];
    if (capped) capped.fill(reserveMw, t, capacityMw, rampMw);
    else reserveMw[product][t] += Math.max(0, Math.min(capacityMw, rampMw));
  }

  /** Nothing if the best product can take all the room. */
  #cappedAt(t: number): CappedRoom | undefined {
    const { reserves } = this;
    const unit = this.#unit;
    const choices = this.#choices;
    choices.rangeMw = unit.maxMw[t] - unit.minMw[t];
    choices.rampMw = (this.isUp ? unit.responseUpMw : unit.responseDownMw)[t];
    while (choices.products.length > 0) choices.products.pop();
    let isAllSharing = true;
    for (const product of this.#products) {
      const offer = unit.offers?.[product];
      choices.price[product] = this.#prices[product][t] - (offer ? offer.cost[t] : 0);
      choices.offeredMw[product] = offer ? offer.maxMw[t] : Infinity;
      if (!unit.providesReserve[product] || !reserves[product].isWanted[t] || choices.price[product] < 0) continue;
      choices.products.push(product);
      isAllSharing &&= reserves[product].sharesRamp;
    }
    const best = this.#bestProduct[t];
    const responseMw = responseMwOf(choices.rampMw, reserves[best].responsePeriods);
    const takesAll = Math.min(responseMw, choices.offeredMw[best]) >= choices.rangeMw;
    choices.hasTwoLimits = unit.isRampBound && !isAllSharing;
    if (takesAll && !choices.hasTwoLimits) return undefined;
    this.#pool[t] ??= new CappedRoom(reserves);
    return this.#pool[t].load(choices);
  }
}
