import { type Linear, minus, plus, times } from "../../../model/linear.js";
import type { Milp } from "../../../model/milp.js";
import { costOn } from "../../../scenario/curve.js";
import {
  entryOrLast,
  isNeeded,
  type Problem,
  type Reserve,
  rampDownCanBind,
  rampUpCanBind,
  type Unit,
} from "../../../scenario/problem.js";
import { addCommitment, addMaxStarts, addMinUpAndDownTimes, type Commitment, isSteady } from "./commitment.js";
import { addOutputLimits } from "./output-limits.js";
import { addProduction } from "./production.js";
import { addRamping } from "./ramping.js";
import { addStartAndStopCosts } from "./start-costs.js";

/** All that the system's rules see of a unit, by period. Where like units are counted together, it is their sum. */
export interface Supply {
  on: Linear[];
  start: Linear[];
  mw: Linear[];
  /** By product; absent where the unit is no provider. */
  reserveMw: (Linear[] | undefined)[];
}

export type UnitTerms = Supply & Commitment;

/** Narrows a unit's choices. */
export interface Restriction {
  /** In place of the unit's own, which it must not contradict. */
  status: Int8Array | number[];
  /** Holds a non-convex curve to the convex stretch around these outputs. */
  nearMw?: number[];
}

export function addUnit(milp: Milp, unit: Unit, reserves: Reserve[], restriction?: Restriction): UnitTerms {
  const commitment = addCommitment(milp, unit, restriction?.status ?? unit.status);
  addMinUpAndDownTimes(milp, unit, commitment);
  addMaxStarts(milp, unit, commitment);
  addStartAndStopCosts(milp, unit, commitment);

  const aboveMw = addProduction(milp, unit, commitment, restriction?.nearMw);
  const reserveMw = addReserveShares(milp, unit, reserves, commitment, aboveMw);
  const held = (isUp: boolean): Linear[] => {
    const shares = reserveMw.filter((mw, product) => mw && reserves[product].isUp === isUp);
    return aboveMw.map((_, t) => shares.reduce((all: Linear, mw) => plus(all, mw?.[t] ?? 0), 0));
  };
  const output = { aboveMw, upMw: held(true), downMw: held(false) };
  addOutputLimits(milp, unit, commitment, output);
  addRamping(milp, unit, commitment, output);

  return { mw: commitment.on.map((isOn, t) => plus(times(unit.minMw[t], isOn), aboveMw[t])), reserveMw, ...commitment };
}

/** A unit that is off, and stays off. */
export function idleUnit({ periodCount, reserves }: Problem, unit?: Unit): UnitTerms {
  const none = new Array<number>(periodCount).fill(0);
  const reserveMw = reserves.map((_, product) => (unit && unit.reserveCapMw[product] > 0 ? none : undefined));
  return { on: none, start: none, stop: none, mw: none, reserveMw };
}

/** A unit whose room is known and has only one use holds all of it, which saves a variable and a row. */
function addReserveShares(
  milp: Milp,
  unit: Unit,
  reserves: Reserve[],
  commitment: Commitment,
  aboveMw: Linear[],
): Supply["reserveMw"] {
  return reserves.map((reserve, product) => {
    const capMw = unit.reserveCapMw[product];
    if (capMw === 0) return undefined;
    const hasRival = reserves.some(({ isUp }, k) => k !== product && isUp === reserve.isUp && unit.reserveCapMw[k] > 0);
    return commitment.on.map((isOn, t) => {
      if (isOn === 0 || !isNeeded(reserve, t)) return 0;
      const rangeMw = unit.maxMw[t] - unit.minMw[t];
      const isRampBound = reserve.isUp ? rampUpCanBind(unit, t) : rampDownCanBind(unit, t);
      if (!isSteady(commitment, t) || hasRival || capMw < rangeMw || isRampBound) {
        const heldMw = milp.variable(0, Math.min(capMw, rangeMw));
        // Otherwise the relaxation would let a unit that is partly on hold the whole of its cap.
        if (capMw < rangeMw) milp.atMost(heldMw, times(capMw, isOn));
        return heldMw;
      }
      return reserve.isUp ? minus(rangeMw, aboveMw[t]) : aboveMw[t];
    });
  });
}

/** What the model charges for one unit's schedule. */
export function unitCost(unit: Unit, on: ArrayLike<number>, mw: ArrayLike<number>): number {
  let [cost, wasOn, stoppedAt] = [0, unit.isInitiallyOn, -1];
  for (let t = 0; t < on.length; t++) {
    if (on[t]) cost += costOn(unit.curves[t], mw[t]);
    if (on[t] && !wasOn) {
      cost += stoppedAt < 0 ? entryOrLast(unit.firstStartCost, t) : entryOrLast(unit.restartCost, t - stoppedAt);
    } else if (!on[t] && wasOn) {
      cost += unit.shutdownCost;
      stoppedAt = t;
    }
    wasOn = on[t] === 1;
  }
  return cost;
}
