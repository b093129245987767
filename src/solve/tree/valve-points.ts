import { type Curve, costOn } from "../../core/curve.js";
import type { ColumnBounds } from "../../core/integer-rules.js";
import { evaluate, type Linear, sum, times } from "../../core/linear.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Master } from "../master/master.js";
import { type Fraction, fractionOfChoice } from "./fraction.js";

/** One unit in one period and future, whose curve is not convex. */
interface Bend {
  future: number;
  mw: Linear;
  /** From an output of 0: how far the curve is above its envelope. */
  surcharge: Curve;
  /** The points at which the slope falls. */
  valves: number[];
  /** Once a fixing has asked for them: the surcharge in the master, and by valve point whether the output is above it. */
  columns?: { paid: Linear; isAbove: number[] };
}

/**
 * The master prices a non-convex curve by its envelope. Holding the output to one side of a point where the slope falls
 * makes it pay the rest.
 */
export class ValvePoints {
  readonly #bends: Bend[] = [];

  constructor(readonly master: Master) {
    for (const { group, units, isTakenApart } of master.members) {
      for (const [place, future] of isTakenApart ? group.futures.entries() : []) {
        for (const [k, { curves, trueCurves }] of group.assets[place].pricedUnits.entries()) {
          for (const [t, curve] of trueCurves.entries()) {
            if (curve === curves[t]) continue;
            const valves = [...curve.slope.keys()].filter((point) => curve.slope[point] < curve.slope[point - 1]);
            const mw = master.coupling.supplies[future][units[k]].mw[t];
            this.#bends.push({
              future,
              mw,
              surcharge: surchargeOf(curve, curves[t]),
              valves: valves.map((point) => point + 1),
            });
          }
        }
      }
    }
  }

  /** One for each output whose cost a solution with whole statuses understates by more than `leastCost`. */
  fractions(leastCost: number): Fraction[] {
    const { coupling, values } = this.master;
    const { lower, upper } = coupling.milp;
    return this.#bends.flatMap((bend, index) => {
      const { surcharge, valves, columns } = bend;
      const mw = evaluate(bend.mw, values);
      if (costOn(surcharge, mw) - evaluate(columns?.paid ?? 0, values) <= leastCost) return [];
      const distanceMw = (k: number): number => Math.abs(surcharge.mw[valves[k]] - mw);
      const next = valves.findIndex((point) => surcharge.mw[point] > mw);
      const [k] = (next < 0 ? [valves.length - 1] : [next - 1, next])
        .filter((k) => k >= 0 && (!columns || lower[columns.isAbove[k]] < upper[columns.isAbove[k]]))
        .sort((a, b) => distanceMw(a) - distanceMw(b));
      if (k === undefined) return [];
      const [from, at, to] = surcharge.mw.slice(valves[k] - 1);
      const share = 0.5 + Math.max(-0.4, Math.min(0.4, (mw - at) / (to - from)));
      const fixing = (value: number): ColumnBounds[] => [
        { column: columnsOf(coupling, bend).isAbove[k], lower: value, upper: value },
      ];
      return [fractionOfChoice(`valve ${index} ${k}`, to - from, share, fixing)];
    });
  }
}

function surchargeOf(curve: Curve, envelope: Curve): Curve {
  const mw = [0, ...curve.mw];
  const cost = [0, ...curve.mw.map((x, point) => Math.max(0, curve.cost[point] - costOn(envelope, x)))];
  return { mw, cost, slope: curve.mw.map((x, k) => (x > mw[k] ? (cost[k + 1] - cost[k]) / (x - mw[k]) : 0)) };
}

/** The segments before a valve point are full if the output is above it, and those after it are empty if not. */
function columnsOf(coupling: Coupling, bend: Bend): NonNullable<Bend["columns"]> {
  bend.columns ??= coupling.inFuture(bend.future, () => {
    const { milp } = coupling;
    const { mw, cost, slope } = bend.surcharge;
    const segmentsMw = slope.map((_, k) => milp.column(0, mw[k + 1] - mw[k]));
    const paid = milp.column(0, Math.max(...cost), 1);
    milp.equal(bend.mw, sum(segmentsMw));
    milp.atMost(sum(segmentsMw.map((segmentMw, k) => times(slope[k], segmentMw))), paid);
    const isAbove = bend.valves.map((point) => {
      const column = coupling.addBranchColumn(1);
      milp.atMost(times(mw[point], column), sum(segmentsMw.slice(0, point)));
      milp.atMost(sum(segmentsMw.slice(point)), times(mw[slope.length] - mw[point], column));
      return column.column;
    });
    return { paid, isAbove };
  });
  return bend.columns;
}
