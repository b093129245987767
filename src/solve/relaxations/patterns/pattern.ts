import { costOn } from "../../../core/curve.js";
import { withLimits } from "../../heuristics/priority-list.js";
import type { Asset } from "../../unit-program/asset.js";
import type { Plan } from "../../unit-program/pricer.js";
import type { Entries } from "./growing-lp.js";

const SAME_MW = 1e-7;

/** An output and its reserves, by product, in one period. */
export interface Point {
  mw: number;
  reserveMw: number[];
  cost: number;
}

/** One way to be on in a period. Ramps aside, any of its points suits every pattern that has this state. */
export interface State {
  t: number;
  isStart: boolean;
  stopsNext: boolean;
  /** The most that the ramps from a start and to a stop allow. */
  topMw: number;
  points: Point[];
}

/** A commitment, with each period on at its state's first point. */
export interface Pattern {
  plan: Plan;
  /** By period. */
  states: (State | undefined)[];
}

/** Takes one member's plans apart. */
export class Patterns {
  /** Whether its periods can be dispatched apart. If not, each plan is a pattern of its own, with no states. */
  readonly hasStates: boolean;
  readonly #known: Pattern[] = [];
  /** By period. */
  readonly #states: (State[] | undefined)[] = [];

  constructor(readonly asset: Asset) {
    const [{ meteredFuel, offlineReserveMw }] = asset.units;
    this.hasStates = asset.hasProgram && !asset.plant && !meteredFuel && !offlineReserveMw;
  }

  find(plan: Plan): Pattern | undefined {
    return this.#known.find(
      ({ plan: other }) =>
        Buffer.compare(other.on, plan.on) === 0 &&
        (this.hasStates || changeBetween(other, plan).values.every((amount) => Math.abs(amount) <= SAME_MW)),
    );
  }

  add(plan: Plan): Pattern {
    const pattern = this.hasStates && plan.on.includes(1) ? this.#atFirstPoints(plan) : { plan, states: [] };
    this.#known.push(pattern);
    return pattern;
  }

  pointOf({ mw, reserveMw }: Plan, t: number): Point {
    const [{ curves, offers = [] }] = this.asset.pricedUnits;
    const point = { mw: mw[t], reserveMw: reserveMw.map((held) => held?.[t] ?? 0), cost: costOn(curves[t], mw[t]) };
    for (const [product, offer] of offers.entries()) point.cost += (offer?.cost[t] ?? 0) * point.reserveMw[product];
    return point;
  }

  #atFirstPoints(given: Plan): Pattern {
    const { on } = given;
    const [unit] = this.asset.pricedUnits;
    const { topMw } = withLimits(unit, on, given.mw);
    const plan = { ...given, mw: given.mw.slice(), reserveMw: given.reserveMw.map((held) => held?.slice()) };
    const states = Array.from(on, (isOn, t) => {
      if (!isOn) return undefined;
      const point = this.pointOf(given, t);
      const isStart = t > 0 ? !on[t - 1] : !unit.isInitiallyOn;
      const state = this.#stateLike({ t, isStart, stopsNext: on[t + 1] === 0, topMw: topMw[t], points: [point] });
      const [first] = state.points;
      plan.mw[t] = first.mw;
      for (const [product, held] of plan.reserveMw.entries()) if (held) held[t] = first.reserveMw[product];
      plan.cost += first.cost - point.cost;
      return state;
    });
    return { plan, states };
  }

  #stateLike(state: State): State {
    const { t, isStart, stopsNext, topMw } = state;
    this.#states[t] ??= [];
    const known = this.#states[t].find(
      (other) => other.isStart === isStart && other.stopsNext === stopsNext && other.topMw === topMw,
    );
    if (!known) this.#states[t].push(state);
    return known ?? state;
  }
}

export function hasPoint({ points }: State, { mw, reserveMw }: Point, withReserve: boolean): boolean {
  const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_MW;
  return points.some(
    (point) => isSame(point.mw, mw) && (!withReserve || point.reserveMw.every((held, k) => isSame(held, reserveMw[k]))),
  );
}

/** By stand-in, counted from the group's first. */
export function changeBetween(from: Plan, to: Plan): Entries {
  const cellCount = from.on.length;
  const seriesOf = ({ on, startCells, mw, reserveMw, fuel }: Plan): (ArrayLike<number> | undefined)[] => {
    const start = new Uint8Array(cellCount);
    for (const cell of startCells) start[cell] = 1;
    return [on, start, mw, ...reserveMw, fuel];
  };
  const before = seriesOf(from);
  const change: Entries = { indices: [], values: [] };
  for (const [quantity, series] of seriesOf(to).entries()) {
    for (let cell = 0; series && cell < cellCount; cell++) {
      const amount = series[cell] - (before[quantity]?.[cell] ?? 0);
      if (amount === 0) continue;
      change.indices.push(quantity * cellCount + cell);
      change.values.push(amount);
    }
  }
  return change;
}
