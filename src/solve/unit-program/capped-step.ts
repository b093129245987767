import type { UnitAtPrices } from "./period.js";
import { Polyline, ROUNDING_MW, SAME_MW } from "./polyline.js";

/**
 * One period of a run in which offers or response times cap the reserve. The net cost is convex in the outputs before
 * and now. It bends only where the output before, the output now or the rise between them is at a kink, so its values
 * where two such lines cross decide it.
 */
export class CappedStep {
  /** The least net cost of reaching each output in the period before, with a point at each of its kinks. */
  readonly #before = new Polyline();
  readonly #riseKinks: number[] = [];
  readonly #nowKinks: number[] = [];
  #priced!: UnitAtPrices;
  #topMw = 0;

  constructor(readonly t: number) {}

  load(priced: UnitAtPrices, before: Polyline, topMw: number): this {
    const { t } = this;
    const { unit } = priced;
    const up = priced.up.kinksMw(t);
    const down = priced.down.kinksMw(t);
    this.#priced = priced;
    this.#topMw = topMw;
    const own = this.#before.setWithKinks(before, Infinity, Infinity);
    for (const mw of up.difference) own.addKink(topMw - unit.rampUpMw[t] - mw);
    for (const mw of down.difference) own.addKink(unit.minMw[t] + unit.rampDownMw[t] + mw);
    // Setting `length` is slower in this hot path.
    while (this.#riseKinks.length > 0) this.#riseKinks.pop();
    while (this.#nowKinks.length > 0) this.#nowKinks.pop();
    for (const mw of up.ramp) this.#riseKinks.push(unit.rampUpMw[t] - mw);
    for (const mw of down.ramp) this.#riseKinks.push(mw - unit.rampDownMw[t]);
    for (const mw of up.capacity) this.#nowKinks.push(topMw - mw);
    for (const mw of down.capacity) this.#nowKinks.push(unit.minMw[t] + mw);
    return this;
  }

  /** Writes the least cost of reaching each output, reserve revenue included: the lower hull of the crossings. */
  writeReach(reach: Polyline): void {
    const { x, y, count } = this.#before;
    reach.count = 0;
    for (let i = 0; i < count; i++) {
      for (const riseMw of this.#riseKinks)
        reach.lower(x[i] + riseMw, y[i] - this.#revenue(x[i], x[i] + riseMw, ROUNDING_MW));
    }
    for (const mw of this.#nowKinks) {
      let least = Infinity;
      for (let i = 0; i < count; i++) least = Math.min(least, y[i] - this.#revenue(x[i], mw, ROUNDING_MW));
      for (const riseMw of this.#riseKinks) least = Math.min(least, this.#netCost(mw - riseMw, mw, ROUNDING_MW));
      reach.lower(mw, least);
    }
    reach.keepLowerHull();
  }

  bestBeforeMw(mw: number): number {
    const { x, count } = this.#before;
    let bestMw = x[0];
    let leastCost = Infinity;
    for (let k = 0; k < count + this.#riseKinks.length; k++) {
      const beforeMw = k < count ? x[k] : mw - this.#riseKinks[k - count];
      const netCost = this.#netCost(beforeMw, mw, 3 * ROUNDING_MW);
      if (netCost >= leastCost) continue;
      bestMw = beforeMw;
      leastCost = netCost;
    }
    return bestMw;
  }

  #netCost(beforeMw: number, mw: number, slackMw: number): number {
    const before = this.#before;
    if (beforeMw < before.x[0] - SAME_MW || beforeMw > before.x[before.count - 1] + SAME_MW) return Infinity;
    return before.at(beforeMw) - this.#revenue(beforeMw, mw, slackMw);
  }

  /** Of reserve; -Infinity if the two outputs break a limit. */
  #revenue(beforeMw: number, mw: number, slackMw: number): number {
    const { t } = this;
    const { unit, up, down } = this.#priced;
    const upMw = this.#topMw - mw;
    const downMw = mw - unit.minMw[t];
    if (upMw < -slackMw || downMw < -slackMw) return -Infinity;
    const rampUpMw = beforeMw + unit.rampUpMw[t] - mw;
    const rampDownMw = mw - beforeMw + unit.rampDownMw[t];
    if (rampUpMw < -slackMw || rampDownMw < -slackMw) return -Infinity;
    return up.earnings(t, upMw, rampUpMw) + down.earnings(t, downMw, rampDownMw);
  }
}
