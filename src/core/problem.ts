import type { Curve } from "./curve.js";
import type { Series } from "./fields.js";
import { highest, lowest } from "./fields.js";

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
  plants: Plant[];
  reserves: Reserve[];
  lines: Line[];
  /** By period. Periods with the same lines in service share one. */
  topologies: Topology[];
  /** The losses that are more than one line. */
  jointLosses: JointLoss[];
  /** By bus. */
  carriers: string[];
  /** Whether a linear rule names a flow, so that a bus matters even where no line has a limit. */
  hasRulesOnFlows: boolean;
  unservedCost?: number;
  surplusCost?: number;
  /** More than any flow or imbalance can be. It bounds the variables that have no limit of their own. */
  ampleMw: number;
}

/** A resource that may hold reserve. Both lists are by product. */
export interface Provider {
  providesReserve: boolean[];
  /** Absent if it has none. */
  offers?: (Offer | undefined)[];
}

/** By period: $ for each MW held, and the most that may be. */
export interface Offer {
  cost: number[];
  maxMw: number[];
}

export interface Unit extends Provider {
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
  /** By period: the most change from the period before. */
  rampUpMw: number[];
  rampDownMw: number[];
  /** Whether the fall counts from output plus up reserve. `rampDownMw[0]` is net of the reserve before the horizon. */
  rampDownCountsUpReserve?: boolean;
  /** By period. */
  startupLimitMw: number[];
  shutdownLimitMw: number;
  /** By the first period off. With it, `shutdownLimitMw` caps output alone. */
  shutdownLimitWithReserveMw?: number[];
  /** By period: whether it has tripped. A stop into such a period keeps no limit or minimum up time, and costs nothing. */
  trips?: boolean[];
  /** Where `rampDownMw` is not the unit's own ramp: the one that response times are shares of. */
  responseDownMw?: number[];
  /** What it gives while off: before each start, after each stop, and by period for those outside the horizon. */
  offCurves?: { startupMw: number[]; shutdownMw: number[]; fixedMw: number[] };
  byproducts?: SideOutput[];
  /** By period, where any unit may be lost. */
  participation?: number[];
  mayBeLost?: boolean;
  /** For a stop beyond the horizon: the most output in the last period. If the stop comes at once, up reserve counts too. */
  finalLimit?: { mw: number; countsReserve: boolean };
  /** By period: the most reserve that it may hold while off. Absent if that is none. */
  offlineReserveMw?: number[];
  /** By period: what a start's fuel costs. Absent if it burns none. */
  startFuelCost?: number[];
  /** Only for a unit with a fuel curve whose fuel a linear rule counts. */
  meteredFuel?: MeteredFuel;
  /** Equal for resources that have the same terms in every linear rule. */
  termsKey: string;
}

export interface MeteredFuel {
  /** By period: the fuel burnt in a period on, in place of a cost. Each has all the kinks of that period's cost. */
  curves: Curve[];
  /** Whether burning more could help to meet a rule, so that a solver would waste fuel if it could. */
  isRewarded: boolean;
}

/** Units of which at most one is on at a time. Their start costs count the hours that the whole plant is off. */
export interface Plant {
  /** Indexes of units. */
  modes: number[];
  /** By the state left, then the state entered: each mode, and off last. Infinity for a move that is not allowed. */
  moveCost: number[][];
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

/** Where a resource meets the balance: it injects an amount within its reach at a bus. */
export interface Port extends Reach {
  bus: number;
  /** For one that trades any amount at a price of its own, as a market does. It only guides the search. */
  costPerMw?: number[];
  /** For one that gives its most at almost any price, as wind does. It only guides the search. */
  isTakenFirst?: boolean;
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
  /** By period. */
  shortfallCost?: number[];
  /** By period: whether there is any use in holding it. */
  isWanted: boolean[];
  /** Infinity where there is no response time. */
  responsePeriods: number;
  sustainPeriods: number;
  sharesRamp: boolean;
  allowsOffline: boolean;
  /** Indexes of products. */
  countsToward: number[];
  sales?: SaleBlock[];
  /** Whether it is for sale, or an offer pays for holding it. */
  mayEarn: boolean;
  /** No schedule holds more. */
  mostHeldMw: number;
}

/** One amount of reserve, sold for the periods from `from` up to `to`. */
export interface SaleBlock {
  from: number;
  to: number;
  leastMw: number;
  mostMw: number;
  /** $ for one MW through the block. */
  revenue: number;
  /** What is sold is a whole multiple of this. */
  lotMw?: number;
  /** $ for each MW that is sold less than `leastMw`. Only a diagnosis allows that. */
  breachCost?: number;
}

export interface Line {
  from: number;
  to: number;
  /** Absent for a controllable link. */
  reactance?: number;
  /** From `from` to `to`, and back. */
  limitMw: number[];
  reverseLimitMw: number[];
  emergencyLimitMw: number[];
  reverseEmergencyLimitMw: number[];
  overloadCost?: number;
  /** With it, the excess after each loss is charged apart, and `overloadCost` is for that with nothing lost. */
  emergencyOverloadCost?: number;
  /** For a phase shifter: the range of what it adds to the flow. */
  shift?: { minMw: number[]; maxMw: number[] };
  /** For a link: the share of what is sent that is lost, and the cost of each MW sent. */
  lossFactor: number;
  flowCost?: number[];
}

/** Lines and units that may be lost together. The units that are left pick up the lost output. */
export interface JointLoss {
  lines: number[];
  units: number[];
}

/** Reads a list whose last entry holds for every later index. */
export function entryOrLast(entries: number[], index: number): number {
  return entries[Math.min(index, entries.length - 1)];
}

export function unitPeriodsOf({ units, periodCount }: Problem): number {
  return units.length * periodCount;
}

/** How far a unit can move within a response time, given its ramp over one period. Either may be Infinity. */
export function responseMwOf(rampMw: number, responsePeriods: number): number {
  return rampMw === Infinity || responsePeriods === Infinity ? Infinity : rampMw * responsePeriods;
}

export function responseRampsOf(unit: Unit, isUp: boolean): number[] {
  return isUp ? unit.rampUpMw : (unit.responseDownMw ?? unit.rampDownMw);
}

/** How many periods before this one a start must keep the unit on, itself included. A trip ends that duty. */
export function heldPeriodsOf({ minUpPeriods, trips }: Unit, t: number): number {
  return trips ? Math.min(minUpPeriods, t - trips.lastIndexOf(true, t)) : minUpPeriods;
}

/** The most of one product that its response time and the unit's offer let a running unit hold. */
export function reserveCapMwOf(unit: Unit, { isUp, responsePeriods }: Reserve, product: number, t: number): number {
  const responseMw = responseMwOf(responseRampsOf(unit, isUp)[t], responsePeriods);
  return Math.min(responseMw, unit.offers?.[product]?.maxMw[t] ?? Infinity);
}

/** What a lone unit's starts and stops cost. */
export function switchingCost(unit: Unit, on: ArrayLike<number>): number {
  let cost = 0;
  let wasOn = unit.isInitiallyOn;
  let stoppedAt = -1;
  for (let t = 0; t < on.length; t++) {
    if (on[t] && !wasOn) {
      cost += stoppedAt < 0 ? entryOrLast(unit.firstStartCost, t) : entryOrLast(unit.restartCost, t - stoppedAt);
      cost += unit.startFuelCost?.[t] ?? 0;
    } else if (!on[t] && wasOn) {
      if (!unit.trips?.[t]) cost += unit.shutdownCost;
      stoppedAt = t;
    }
    wasOn = on[t] === 1;
  }
  return cost;
}

/** The cap on output plus up reserve, in a period that may be the first or the last of a run. */
export function topMwOf(unit: Unit, t: number, isStart: boolean, isLast: boolean): number {
  return Math.min(
    unit.maxMw[t],
    isStart ? unit.startupLimitMw[t] : Infinity,
    isLast && !unit.trips?.[t + 1] ? topBeforeStopMwOf(unit, t) : Infinity,
  );
}

/** The same cap on output alone. */
export function topOutputMwOf(unit: Unit, t: number, isStart: boolean, isLast: boolean): number {
  const topMw = topMwOf(unit, t, isStart, isLast);
  return isLast && !unit.trips?.[t + 1] ? Math.min(topMw, unit.shutdownLimitMw) : topMw;
}

/** The cap on output plus up reserve, if a planned stop follows this period. */
export function topBeforeStopMwOf(unit: Unit, t: number): number {
  return unit.shutdownLimitWithReserveMw?.[t + 1] ?? unit.shutdownLimitMw;
}

/** Whether the ramp limit can bind between this period and the one before, both on. */
export function rampUpCanBind(unit: Unit, t: number): boolean {
  const leastMw = t > 0 ? unit.minMw[t - 1] : (unit.initialMw ?? Infinity);
  return mayStayOn(unit, t) && leastMw + unit.rampUpMw[t] < unit.maxMw[t];
}

export function rampDownCanBind(unit: Unit, t: number): boolean {
  const mostMw = t > 0 ? unit.maxMw[t - 1] : (unit.initialMw ?? -Infinity);
  return mayStayOn(unit, t) && mostMw - unit.rampDownMw[t] > unit.minMw[t];
}

function mayStayOn({ status }: Unit, t: number): boolean {
  return status[t] !== 0 && (t === 0 || status[t - 1] !== 0);
}

/** What the lines in service make of the network. */
export interface Topology {
  outLines: Set<number>;
  /** For each bus, its island: the buses joined by lines with a reactance. */
  islandOfBus: number[];
  islandCount: number;
  /** Indexes of the lines whose loss is checked. */
  contingencies: number[];
  /** Indexes of the lines whose loss was asked for but would split an island. */
  skippedContingencies: number[];
}

/** A further injection, of `factor` times a resource's own quantity. */
export interface SideOutput {
  bus: number;
  factor: number[];
}

/** The port of a side output, whose resource stays within this reach. */
export function portOf({ bus, factor }: SideOutput, { leastMw, mostMw }: Reach): Port {
  const endsMw = factor.map((perMw, t) => [perMw * leastMw[t], perMw * mostMw[t]]);
  return { bus, leastMw: endsMw.map(lowest), mostMw: endsMw.map(highest) };
}

/** Takes states: a mode's position, or off, which comes last. A mode that trips may always go off, and at no cost. */
export function moveCostOf({ moveCost }: Plant, modes: Unit[], from: number, to: number, t: number): number {
  return to === modes.length && modes[from]?.trips?.[t] ? 0 : moveCost[from][to];
}
