/** Reserve products in the order in which a unit fills its room, each with the most that it then takes. */
export class Tiers {
  count = 0;
  readonly product: Int32Array;
  readonly capMw: Float64Array;
  /** $ for one MW, less the offer's cost. */
  readonly price: Float64Array;
  readonly sharesRamp: Uint8Array;

  constructor(productCount: number) {
    this.product = new Int32Array(productCount);
    this.capMw = new Float64Array(productCount);
    this.price = new Float64Array(productCount);
    this.sharesRamp = new Uint8Array(productCount);
  }

  push(product: number, capMw: number, price: number, sharesRamp: boolean): void {
    this.product[this.count] = product;
    this.capMw[this.count] = capMw;
    this.price[this.count] = price;
    this.sharesRamp[this.count++] = Number(sharesRamp);
  }

  earnings(roomMw: number): number {
    let earned = 0;
    for (let k = 0, leftMw = roomMw; k < this.count && leftMw > 0; leftMw -= this.capMw[k++]) {
      earned += this.price[k] * Math.min(this.capMw[k], leftMw);
    }
    return earned;
  }

  /** How much of the room goes to products that share the ramp. */
  rampUseMw(roomMw: number): number {
    let usedMw = 0;
    for (let k = 0, leftMw = roomMw; k < this.count && leftMw > 0; leftMw -= this.capMw[k++]) {
      if (this.sharesRamp[k]) usedMw += Math.min(this.capMw[k], leftMw);
    }
    return usedMw;
  }

  /** Adds a share of the filled room to what is held in a period. */
  fill(reserveMw: Float64Array[], t: number, roomMw: number, share = 1): void {
    for (let k = 0, leftMw = roomMw; k < this.count && leftMw > 0; leftMw -= this.capMw[k++]) {
      reserveMw[this.product[k]][t] += share * Math.min(this.capMw[k], leftMw);
    }
  }
}
