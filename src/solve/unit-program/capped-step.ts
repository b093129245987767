import type { Market } from "./period.js";
import { Polyline, ROUNDING_MW, SAME_MW } from "./polyline.js";

/**
 * One period of a run in which offers or response times cap the reserve. The net cost is convex in the outputs before and now,
 * and bends only along three families of lines, so its values where those lines cross decide it.
 */
export class CappedStep {
  readonly #before: Polyline;
  readonly #beforeKinks: number[];
  readonly #riseKinks: number[];

  constructor(
    readonly market: Market,
    before: Polyline,
    readonly t: number,
    readonly topMw: number,
  ) {
    const { unit, up, down } = market;
    const bends = [
      ...up.kinksMw(t).difference.map((mw) => topMw - unit.rampUpMw[t] - mw),
      ...down.kinksMw(t).difference.map((mw) => unit.minMw[t] + unit.rampDownMw[t] + mw),
    ].filter((mw) => mw > before.x[0] && mw < before.x[before.count - 1]);
    this.#before = new Polyline().setWithKinks(before, Infinity, Infinity);
    this.#beforeKinks = [...before.x.subarray(0, before.count), ...bends].sort((a, b) => a - b);
    this.#riseKinks = [
      ...up.kinksMw(t).ramp.map((mw) => unit.rampUpMw[t] - mw),
      ...down.kinksMw(t).ramp.map((mw) => mw - unit.rampDownMw[t]),
    ];
  }

  /** Writes the least cost of reaching each output, reserve revenue included: the lower hull of the crossings. */
  writeReach(reach: Polyline): void {
    const { market, t, topMw } = this;
    const minMw = market.unit.minMw[t];
    const nowKinks = [
      ...market.up.kinksMw(t).capacity.map((mw) => topMw - mw),
      ...market.down.kinksMw(t).capacity.map((mw) => minMw + mw),
    ];
    const points: { x: number; y: number }[] = [];
    const consider = (beforeMw: number, mw: number): void => {
      const y = this.#netCost(beforeMw, mw);
      if (y < Infinity) points.push({ x: mw, y });
    };
    for (const beforeMw of this.#beforeKinks) {
      for (const mw of nowKinks) consider(beforeMw, mw);
      for (const riseMw of this.#riseKinks) consider(beforeMw, beforeMw + riseMw);
    }
    for (const mw of nowKinks) for (const riseMw of this.#riseKinks) consider(mw - riseMw, mw);

    reach.count = 0;
    for (const point of points.sort((a, b) => a.x - b.x)) {
      if (reach.count > 0 && point.x - reach.x[reach.count - 1] <= SAME_MW) {
        if (point.y >= reach.y[reach.count - 1]) continue;
        reach.count--;
      }
      for (let last = reach.count - 1; last > 0; last = --reach.count - 1) {
        const share = (reach.x[last] - reach.x[last - 1]) / (point.x - reach.x[last - 1]);
        if (reach.y[last] < reach.y[last - 1] + share * (point.y - reach.y[last - 1]) - 1e-10) break;
      }
      reach.push(point.x, point.y);
    }
  }

  bestBeforeMw(mw: number): number {
    const candidates = [...this.#beforeKinks, ...this.#riseKinks.map((riseMw) => mw - riseMw)];
    const costs = candidates.map((beforeMw) => this.#netCost(beforeMw, mw, 3 * ROUNDING_MW));
    return candidates[costs.indexOf(Math.min(...costs))];
  }

  #netCost(beforeMw: number, mw: number, slackMw = ROUNDING_MW): number {
    const { unit, up, down } = this.market;
    const { t } = this;
    const upMw = this.topMw - mw;
    const downMw = mw - unit.minMw[t];
    const rampUpMw = beforeMw + unit.rampUpMw[t] - mw;
    const rampDownMw = mw - beforeMw + unit.rampDownMw[t];
    const kinks = this.#beforeKinks;
    const isOutside = beforeMw < kinks[0] - SAME_MW || beforeMw > kinks[kinks.length - 1] + SAME_MW;
    if (isOutside || Math.min(upMw, downMw, rampUpMw, rampDownMw) < -slackMw) return Infinity;
    return this.#before.at(beforeMw) - up.earnings(t, upMw, rampUpMw) - down.earnings(t, downMw, rampDownMw);
  }
}
