import type { WeightedRow } from "../../core/integer-rules.js";
import { evaluate, type Linear, minus, plus, sum, times, Variable } from "../../core/linear.js";
import { type Reserve, reserveCapMwOf, responseMwOf, responseRampsOf, type Unit } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { WHOLE } from "../master/mix.js";
import { type RampState, reachableFloorMw, reachableTopMw, statesAfterStart, statesBeforeStop } from "./states.js";

/** A sum of the coupling's rows, each taken as `factor·row ≥ factor·bound`. */
export interface RowSum {
  future: number;
  /** The one period in which units enter the sum. Absent if none do, as in a store's equations. */
  periodIndex?: number;
  rows: WeightedRow[];
}

/** How many of a group's members are in one state, and what each of them then gives to the row. */
export class State {
  /** The count in the solution in hand. */
  value = 0;

  constructor(
    readonly count: Linear,
    readonly weight: number,
  ) {}
}

/** A group's members, each in exactly one of some states. A flow with a least load is an item too, with one member. */
export class Item {
  states: State[] = [];
  /** The state from which the others' weights are measured. Choosing it takes the place of complementing a binary. */
  reference: State;
  /** What the members give beyond their states' weights. */
  surplus: Linear = 0;
  readonly #off: State;
  /** On, with the least that it can give. */
  readonly #least: State;
  /** Lists of states that exclude each other, with the most that it can give in each. Each begins with off and steady. */
  readonly #partitions: State[][];

  constructor(
    readonly memberCount: number,
    readonly on: Linear,
    readonly given: Linear,
    weights: { least: number; most: number },
    limited: State[][],
  ) {
    this.#off = new State(minus(memberCount, on), 0);
    this.reference = this.#off;
    this.#least = new State(on, weights.least);
    this.#partitions = limited.map((states) => {
      const steady = new State(minus(on, sum(states.map(({ count }) => count))), weights.most);
      return [this.#off, steady, ...states];
    });
  }

  get isMixed(): boolean {
    return (
      this.reference.value < this.memberCount - WHOLE && this.states.filter(({ value }) => value > WHOLE).length > 1
    );
  }

  /**
   * Takes the states that are nearest to a solution: those with the most that the members can give or, if it
   * `keepsOutput`, maybe the one with the least, and a surplus for the rest. Returns that surplus's value.
   */
  fitTo(values: Float64Array, keepsOutput: boolean): number {
    const onCount = evaluate(this.on, values);
    let leastMost = Infinity;
    for (const states of this.#partitions) {
      let most = 0;
      let steadyCount = onCount;
      for (let k = 2; k < states.length; k++) {
        states[k].value = onCount > 0 ? evaluate(states[k].count, values) : 0;
        steadyCount -= states[k].value;
        // Of partitions that fit alike, the one with the lower limits is the stronger.
        most += states[k].value * states[k].weight + 1e-6 * (states[k].weight - states[1].weight);
      }
      states[1].value = steadyCount;
      most += steadyCount * states[1].weight;
      if (most >= leastMost) continue;
      leastMost = most;
      this.states = states;
    }
    this.#off.value = this.memberCount - onCount;
    const given = evaluate(this.given, values);
    const surplus = given - this.#least.weight * onCount;
    const isKept = keepsOutput && onCount > WHOLE && surplus < leastMost - given;
    this.surplus = isKept ? minus(this.given, times(this.#least.weight, this.on)) : 0;
    if (isKept) {
      this.#least.value = onCount;
      this.states = [this.#off, this.#least];
    }
    this.reference = this.#off;
    for (const state of this.states) if (state.value > this.reference.value) this.reference = state;
    return isKept ? surplus : 0;
  }
}

/** A sum of rows, relaxed to Σ weight·count + Σ surplus ≥ need, where counts are whole and surpluses not negative. */
export class Knapsack {
  readonly items: Item[] = [];
  /** Those of the columns that are no unit's output. */
  otherSurpluses: Linear[] = [];
  /** The value of all surpluses in the solution in hand. */
  surplus = 0;
  need = 0;
  readonly #rowsNeed: number = 0;
  /** By column that no item covers. */
  readonly #factors = new Map<number, number>();

  constructor(
    readonly coupling: Coupling,
    { future, periodIndex, rows }: RowSum,
  ) {
    const { milp } = coupling;
    for (const { row, factor } of rows) {
      this.#rowsNeed += factor * (factor > 0 ? milp.rowLower : milp.rowUpper)[row];
      for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
        const column = milp.entryColumns[entry];
        this.#factors.set(column, (this.#factors.get(column) ?? 0) + factor * milp.entryValues[entry]);
      }
    }
    for (const [column, factor] of this.#factors) {
      // A start-up curve gives its output for each start, so that is a whole number too.
      const count = coupling.isCount(column) ? { on: new Variable(column), least: 1, most: 1 } : undefined;
      const switched = count ?? milp.switched.get(column);
      if (switched || factor === 0) this.#factors.delete(column);
      if (!switched) continue;
      const { on, least, most } = switched;
      const weights = { least: factor * (factor > 0 ? least : most), most: factor * (factor > 0 ? most : least) };
      this.items.push(new Item(count ? milp.upper[column] : 1, on, times(factor, new Variable(column)), weights, [[]]));
    }
    if (periodIndex === undefined) return;
    const { reserves } = coupling.futures[future].problem;
    for (const { asset, assets, futures, members } of coupling.groups) {
      for (const [position, unit] of assets[futures.indexOf(future)]?.units.entries() ?? []) {
        this.#addItem(
          unit,
          reserves,
          coupling.supplies[future][members[0][position]],
          members.length,
          periodIndex,
          asset.units.length === 1,
        );
      }
    }
  }

  fitTo(values: Float64Array, keepsOutputs: boolean): this {
    const { milp, standInCount } = this.coupling;
    this.need = this.#rowsNeed;
    this.surplus = 0;
    this.otherSurpluses = [];
    for (const item of this.items) this.surplus += item.fitTo(values, keepsOutputs);
    for (const [column, factor] of this.#factors) {
      const least = factor * (factor > 0 ? milp.lower : milp.upper)[column];
      const most = factor * (factor > 0 ? milp.upper : milp.lower)[column];
      const given = factor * values[column];
      // Nothing enforces a stand-in's upper bound, but it is never negative.
      const isKept = column < standInCount ? factor > 0 : given - least < most - given;
      this.need -= isKept ? least : most;
      if (!isKept) continue;
      this.surplus += given - least;
      this.otherSurpluses.push(plus(times(factor, new Variable(column)), -least));
    }
    return this;
  }

  /** The starts of a plant's modes are not all of their entries, so only a lone unit has states for its ramps. */
  #addItem(unit: Unit, reserves: Reserve[], supply: Supply, memberCount: number, t: number, isLone: boolean): void {
    const factorOn = (term?: Linear): number => (term instanceof Variable && this.#factors.get(term.column)) || 0;
    const factor = factorOn(supply.mw[t]);
    const shares = supply.reserveMw.flatMap((held, product) => {
      const reserve = reserves[product];
      const share = factorOn(held?.[t]);
      // An item gives nothing while it is off, so reserve that may be held offline stays outside it.
      if (!held || share <= 0 || (reserve.allowsOffline && unit.offlineReserveMw)) return [];
      // Reserve that lies between the output and the unit's limit on that side is covered by the limit.
      const isCovered = share <= Math.abs(factor) && reserve.isUp === factor > 0 && reserve.sharesRamp;
      return [{ term: held[t], share, reserve, isCovered, capMw: reserveCapMwOf(unit, reserve, product, t) }];
    });
    if (factor === 0 && shares.length === 0) return;
    const terms = [supply.mw[t], ...shares.map(({ term }) => term)];
    const given = sum(terms.map((term) => times(factorOn(term), term)));
    for (const term of terms) if (term instanceof Variable) this.#factors.delete(term.column);

    const covered = shares.filter(({ isCovered }) => isCovered);
    const mostHeld = mostHeldBy(
      unit,
      t,
      shares.filter(({ isCovered }) => !isCovered),
    );
    const topMw = reachableTopMw(unit, t);
    const ends = [factor * reachableFloorMw(unit, t), factor * topMw];
    const weights = { least: Math.min(...ends), most: Math.max(...ends) + mostHeld };
    const weighed = (states: RampState[]): State[] =>
      factor > 0 && isLone ? states.map((state) => new State(state.count, factor * state.topMw + mostHeld)) : [];
    const afterStart = weighed(statesAfterStart(unit, supply, t, topMw));
    const beforeStop = weighed(statesBeforeStop(unit, supply, t, topMw, covered.length > 0));
    // States after a start and before a stop exclude each other while together they span no more than the least run.
    const limited: State[][] = [];
    const fewestStops = Math.min(beforeStop.length, Math.max(0, unit.minUpPeriods - afterStart.length));
    for (let stopCount = fewestStops; stopCount <= beforeStop.length; stopCount++) {
      limited.push([...afterStart.slice(0, unit.minUpPeriods - stopCount), ...beforeStop.slice(0, stopCount)]);
    }
    this.items.push(new Item(memberCount, supply.on[t], given, weights, limited));
  }
}

/**
 * The most that a running unit's reserves can add to a row, in which each has the factor `share`. A quicker product also
 * counts against the limit of every slower one, and under such nested limits it is best to fill the largest factor first.
 */
function mostHeldBy(unit: Unit, t: number, shares: { share: number; reserve: Reserve; capMw: number }[]): number {
  const leftMw = shares.map(({ reserve: { isUp, responsePeriods } }) =>
    Math.min(unit.maxMw[t] - unit.minMw[t], responseMwOf(responseRampsOf(unit, isUp)[t], responsePeriods)),
  );
  let most = 0;
  for (const { share, reserve, capMw } of shares.toSorted((a, b) => b.share - a.share)) {
    const limits = [...shares.keys()].filter(
      (k) => shares[k].reserve.isUp === reserve.isUp && shares[k].reserve.responsePeriods >= reserve.responsePeriods,
    );
    const mw = Math.min(capMw, ...limits.map((k) => leftMw[k]));
    for (const k of limits) leftMw[k] -= mw;
    most += share * mw;
  }
  return most;
}
