import { type Reserve, responseMwOf } from "../../core/problem.js";
import { Tiers } from "./tiers.js";

/** What a unit may do with its room in one period. The arrays are by product. */
export interface Choices {
  /** Those that it may hold at no loss. Among equal prices the first is preferred. */
  products: number[];
  price: Float64Array;
  offeredMw: Float64Array;
  /** From the unit's least output to its most. */
  rangeMw: number;
  /** Over the period. Response times are shares of it. */
  rampMw: number;
  /** Whether the ramp can bind, and some of the products do not share it. */
  hasTwoLimits: boolean;
}

/**
 * The best use of a unit's room in one period and direction, where offers or response times cap its shares. Those caps
 * are nested, so filling the best-paid product first is optimal.
 *
 * Where only some products share the ramp, the room has two limits: capacity for all, and ramp for those. The ramp then
 * has a shadow price, and each range of that price has an order of its own. The optimum mixes two neighbouring orders.
 */
export class CappedRoom {
  /** Where the earnings may bend: by capacity room, by ramp room, and by the first less the second. All hold 0. */
  readonly kinksMw = { capacity: [0], ramp: [0], difference: [0] };
  /** By rising shadow price. The last of several holds nothing that shares the ramp. */
  readonly #orders: Tiers[] = [];
  #orderCount = 0;
  readonly #sorted: Int32Array;
  readonly #worth: Float64Array;
  /** By product: what is left of the ramp over its response time. */
  readonly #leftMw: Float64Array;

  constructor(readonly reserves: Reserve[]) {
    this.#sorted = new Int32Array(reserves.length);
    this.#worth = new Float64Array(reserves.length);
    this.#leftMw = new Float64Array(reserves.length);
  }

  load(choices: Choices): this {
    this.#orderCount = 0;
    this.#addOrder(choices, 0);
    const { products, price, hasTwoLimits } = choices;
    if (hasTwoLimits) {
      const sharing = products.filter((product) => this.reserves[product].sharesRamp);
      const rivalPrices = [0, ...products.filter((product) => !sharing.includes(product)).map((k) => price[k])];
      const swaps = sharing.flatMap((product) => rivalPrices.map((rival) => Math.max(0, price[product] - rival)));
      const edges = [...new Set([0, ...swaps])].sort((a, b) => a - b);
      for (const [k, edge] of edges.entries()) this.#addOrder(choices, (edge + (edges[k + 1] ?? Infinity)) / 2);
    }
    return this;
  }

  /** To be called before `kinksMw` is read. */
  findKinks(): this {
    const { capacity, ramp, difference } = this.kinksMw;
    // Setting `length` is slower in this hot path.
    while (capacity.length > 1) capacity.pop();
    while (ramp.length > 1) ramp.pop();
    while (difference.length > 1) difference.pop();
    const isSingle = this.#orderCount === 1;
    for (let order = 0; order < this.#orderCount; order++) {
      const { count, capMw, price, sharesRamp } = this.#orders[order];
      let allMw = 0;
      let rampMw = 0;
      for (let k = 0; k < count && (price[k] > 0 || !isSingle); k++) {
        allMw += capMw[k];
        if (isSingle || sharesRamp[k]) rampMw += capMw[k];
        if (isSingle || !capacity.includes(allMw)) capacity.push(allMw);
        if (isSingle || !ramp.includes(rampMw)) ramp.push(rampMw);
        if (!isSingle && !difference.includes(allMw - rampMw)) difference.push(allMw - rampMw);
      }
    }
    return this;
  }

  earnings(capacityMw: number, rampMw: number): number {
    const orders = this.#orders;
    if (this.#orderCount === 1) return orders[0].earnings(Math.min(capacityMw, rampMw));
    const order = this.#firstOrderWithin(capacityMw, rampMw);
    if (order === 0) return orders[0].earnings(capacityMw);
    const share = this.#shareOfOrderBefore(order, capacityMw, rampMw);
    return share * orders[order - 1].earnings(capacityMw) + (1 - share) * orders[order].earnings(capacityMw);
  }

  fill(reserveMw: Float64Array[], t: number, capacityMw: number, rampMw: number): void {
    const isSingle = this.#orderCount === 1;
    const order = isSingle ? 0 : this.#firstOrderWithin(capacityMw, rampMw);
    const share = order === 0 ? 0 : this.#shareOfOrderBefore(order, capacityMw, rampMw);
    if (share > 0) this.#orders[order - 1].fill(reserveMw, t, capacityMw, share);
    this.#orders[order].fill(reserveMw, t, isSingle ? Math.min(capacityMw, rampMw) : capacityMw, 1 - share);
  }

  /** The ramp that the paid products take, if it has no limit. */
  paidRampMw(capacityMw: number): number {
    const { count, capMw, price } = this.#orders[0];
    let paidMw = 0;
    for (let k = 0; k < count && price[k] > 0; k++) paidMw += capMw[k];
    return this.#orders[0].rampUseMw(Math.min(capacityMw, paidMw));
  }

  #firstOrderWithin(capacityMw: number, rampMw: number): number {
    let order = 0;
    while (order < this.#orderCount - 1 && this.#orders[order].rampUseMw(capacityMw) > Math.max(0, rampMw)) order++;
    return order;
  }

  #shareOfOrderBefore(order: number, capacityMw: number, rampMw: number): number {
    const usedMw = this.#orders[order].rampUseMw(capacityMw);
    return (Math.max(0, rampMw) - usedMw) / (this.#orders[order - 1].rampUseMw(capacityMw) - usedMw);
  }

  #addOrder({ products, price, offeredMw, rangeMw, rampMw }: Choices, shadowPrice: number): void {
    const { reserves } = this;
    const sorted = this.#sorted;
    const worth = this.#worth;
    const leftMw = this.#leftMw;
    for (let k = 0; k < products.length; k++) {
      const product = products[k];
      const { sharesRamp, responsePeriods } = reserves[product];
      worth[product] = price[product] - (sharesRamp ? shadowPrice : 0);
      leftMw[product] = responseMwOf(rampMw, responsePeriods);
      let place = k;
      for (; place > 0 && worth[sorted[place - 1]] < worth[product]; place--) sorted[place] = sorted[place - 1];
      sorted[place] = product;
    }

    this.#orders[this.#orderCount] ??= new Tiers(reserves.length);
    const tiers = this.#orders[this.#orderCount++];
    tiers.count = 0;
    for (let k = 0, freeMw = rangeMw; k < products.length && worth[sorted[k]] >= 0; k++) {
      const product = sorted[k];
      const { sharesRamp, responsePeriods } = reserves[product];
      // A share counts against its own response time and every longer one.
      let capMw = Math.min(freeMw, offeredMw[product]);
      for (const other of products) {
        if (reserves[other].responsePeriods >= responsePeriods) capMw = Math.min(capMw, leftMw[other]);
      }
      if (capMw <= 0) continue;
      for (const other of products) if (reserves[other].responsePeriods >= responsePeriods) leftMw[other] -= capMw;
      freeMw -= capMw;
      tiers.push(product, capMw, price[product], sharesRamp);
    }
  }
}
