import type { Topology } from "../network/topology.js";
import type { Curve } from "./curve.js";
import type { Series } from "./fields.js";

/** A period's status: 1 on, 0 off, or this. */
export const FREE = -1;

/**
 * A scenario in the solver's terms: times are periods, series are arrays, names are indexes, and every cost is $ for
 * one period. An absent limit is Infinity. An absent penalty means that the rule is hard. Here are the kinds
 * that the solver works with directly; the others add their fields from their folders.
 */
export interface Problem {
  periodCount: number;
  periodHours: number;
  /** By bus, then period. A scenario without a network has one bus. */
  demandMw: number[][];
  units: Unit[];
  reserves: Reserve[];
  lines: Line[];
  topology: Topology;
  /** Whether a linear rule names a flow, so that a bus matters even where no line has a limit. */
  hasRulesOnFlows: boolean;
  unservedCost?: number;
  surplusCost?: number;
  /** More than any flow or imbalance can be. It bounds the variables that have no limit of their own. */
  ampleMw: number;
}

export interface Unit {
  bus: number;
  minMw: number[];
  maxMw: number[];
  /** The cost of a period on, no-load included, from minMw to maxMw. Never above the true cost. */
  curves: Curve[];
  status: Int8Array;
  mayStart: boolean[];
  /** Whether a period may be the first one off. */
  mayStop: boolean[];
  minUpPeriods: number;
  minDownPeriods: number;
  /** By the number of periods off. The last entry holds for any longer time. */
  restartCost: number[];
  /** By period, for a unit that has been off since before the horizon. The last entry holds for any later one. */
  firstStartCost: number[];
  shutdownCost: number;
  maxStarts: number;
  isInitiallyOn: boolean;
  /** Only for a unit that is on and tied to its past. */
  initialMw?: number;
  rampUpMw: number;
  rampDownMw: number;
  startupLimitMw: number;
  shutdownLimitMw: number;
  /** By reserve product: the most that it may hold, 0 if it is no provider. */
  reserveCapMw: number[];
  /** Equal for resources that have the same terms in every linear rule. */
  termsKey: string;
}

/** An injection that may lie anywhere between two limits. */
export interface Source {
  bus: number;
  minMw: number[];
  maxMw: number[];
  costPerMw: number[];
  termsKey: string;
}

/** By period: the most and the least that a resource can inject. */
export interface Reach {
  mostMw: number[];
  leastMw: number[];
}

/** The bounds of a quantity that linear rules may name. */
export interface QuantityRange {
  least: Series;
  most: Series;
}

export interface Reserve {
  isUp: boolean;
  requiredMw: number[];
  coversLargestUnit: boolean;
  shortfallCost?: number;
}

export interface Line {
  from: number;
  to: number;
  /** Absent for a controllable link. */
  reactance?: number;
  limitMw: number[];
  emergencyLimitMw: number[];
  overloadCost?: number;
}

/** Reads a list whose last entry holds for every later index. */
export function entryOrLast(entries: number[], index: number): number {
  return entries[Math.min(index, entries.length - 1)];
}

export function unitPeriodsOf({ units, periodCount }: Problem): number {
  return units.length * periodCount;
}

export function isNeeded(reserve: Reserve, periodIndex: number): boolean {
  return reserve.coversLargestUnit || reserve.requiredMw[periodIndex] > 0;
}

/** The cap on output plus up reserve, in a period that may be the first or the last of a run. */
export function topMwOf(unit: Unit, t: number, isStart: boolean, isLast: boolean): number {
  return Math.min(unit.maxMw[t], isStart ? unit.startupLimitMw : Infinity, isLast ? unit.shutdownLimitMw : Infinity);
}

/** Whether the ramp limit can bind between this period and the one before, both on. */
export function rampUpCanBind(unit: Unit, t: number): boolean {
  const leastMw = t > 0 ? unit.minMw[t - 1] : (unit.initialMw ?? Infinity);
  return mayStayOn(unit, t) && leastMw + unit.rampUpMw < unit.maxMw[t];
}

export function rampDownCanBind(unit: Unit, t: number): boolean {
  const mostMw = t > 0 ? unit.maxMw[t - 1] : (unit.initialMw ?? -Infinity);
  return mayStayOn(unit, t) && mostMw - unit.rampDownMw > unit.minMw[t];
}

function mayStayOn({ status }: Unit, t: number): boolean {
  return status[t] !== 0 && (t === 0 || status[t - 1] !== 0);
}
