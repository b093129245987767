import { plus, sum, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Problem, Reserve, Unit } from "../../../core/problem.js";
import type { Supply } from "../../../core/supply.js";
import { addCommitment, addMaxStarts, addMinUpAndDownTimes, type Commitment, plannedStops } from "./commitment.js";
import { addOutputLimits, type Output } from "./output-limits.js";
import { addProduction } from "./production.js";
import { addRamping } from "./ramping.js";
import { addOfflineSharesAndOffers, addRunningShares, totalOf } from "./reserve-shares.js";
import { addStartCosts } from "./start-costs.js";

export type UnitTerms = Supply & Commitment;

/** Narrows a unit's choices. */
export interface Restriction {
  /** In place of the unit's own, which it must not contradict. */
  status: Int8Array | number[];
  /** Holds a non-convex curve to the convex stretch around these outputs. */
  nearMw?: number[];
}

export function addUnit(milp: Milp, unit: Unit, reserves: Reserve[], restriction?: Restriction): UnitTerms {
  const commitment = addSwitching(milp, unit, restriction?.status ?? unit.status);
  const { mw, reserveMw, fuel } = addDispatch(milp, unit, reserves, commitment, restriction?.nearMw);
  return { mw, reserveMw, fuel, ...commitment };
}

/** When a unit is on, with the rules and costs of its starts and stops. */
export function addSwitching(milp: Milp, unit: Unit, status: ArrayLike<number>): Commitment {
  const commitment = addCommitment(milp, unit, status);
  addMinUpAndDownTimes(milp, unit, commitment);
  addMaxStarts(milp, unit, commitment.start);
  milp.addCost(unit.shutdownCost, sum(plannedStops(unit, commitment.stop)));
  addStartCosts(milp, [{ unit, start: commitment.start }], commitment.stop, unit.minDownPeriods);
  return commitment;
}

/** A unit's output and reserve, given when it is on. */
export function addDispatch(
  milp: Milp,
  unit: Unit,
  reserves: Reserve[],
  switching: Commitment,
  nearMw?: number[],
): Pick<Supply, "mw" | "reserveMw" | "fuel"> {
  const commitment = { ...switching, stop: plannedStops(unit, switching.stop) };
  const { aboveMw, fuel } = addProduction(milp, unit, commitment, nearMw);
  const running = addRunningShares(milp, unit, reserves, commitment, aboveMw);
  const held = (isUp: boolean): Output["up"] => {
    const allMw = totalOf(running, (k) => reserves[k].isUp === isUp, aboveMw.length);
    const isRamping = (k: number): boolean => reserves[k].isUp === isUp && reserves[k].sharesRamp;
    const isAllRamping = reserves.every((reserve, k) => reserve.isUp !== isUp || !running[k] || isRamping(k));
    return { allMw, rampingMw: isAllRamping ? allMw : totalOf(running, isRamping, aboveMw.length) };
  };
  const output = { aboveMw, up: held(true), down: held(false) };
  addOutputLimits(milp, unit, commitment, output);
  addRamping(milp, unit, commitment, output);
  return {
    mw: commitment.on.map((isOn, t) => plus(times(unit.minMw[t], isOn), aboveMw[t])),
    reserveMw: addOfflineSharesAndOffers(milp, unit, reserves, commitment, running),
    fuel,
  };
}

/** A unit that is off, stays off and holds no reserve. */
export function idleUnit({ periodCount, reserves }: Problem, unit?: Unit): UnitTerms {
  const none = new Array<number>(periodCount).fill(0);
  const reserveMw = reserves.map((_, product) => (unit?.providesReserve[product] ? none : undefined));
  return { mw: none, reserveMw, fuel: none, on: none, start: none, stop: none };
}
