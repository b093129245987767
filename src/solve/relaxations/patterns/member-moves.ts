import { highest, total } from "../../../core/fields.js";
import type { Group } from "../../lagrangian/groups.js";
import { QUANTITY } from "../../lagrangian/stand-ins.js";
import { netCostOf, type Plan, type UnitPrices } from "../../unit-program/pricer.js";
import { fits, type Share } from "../block.js";
import type { CoupledLp } from "./coupled-lp.js";
import type { Entries } from "./growing-lp.js";
import { changeBetween, hasPoint, type Pattern, Patterns, type Point, type State } from "./pattern.js";
import { pointsRule, type Rule, rampRule } from "./rules.js";

const NO_WEIGHT = 1e-9;
const BROKEN_BY_MW = 1e-4;

/** Where a move leads: from the reference pattern to `pattern`, or from the first point of `state` to `point`. */
interface Target {
  pattern?: Pattern;
  state?: State;
  point?: Point;
}

interface Move {
  to: Target;
  column: number;
  cost: number;
  /** By stand-in, counted from the group's first. */
  change: Entries;
  /** In the last solution, from 0 to 1. */
  weight: number;
}

/** One member's columns and rows: a mix of patterns, and in each period a mix of the points that its plans have had. */
export class MemberMoves {
  readonly #patterns: Patterns;
  readonly #reference: Pattern;
  /** A whole move counts as this much in the LP, so that its columns and rows are in MW. */
  readonly #sizeMw: number;
  readonly #moves: Move[] = [];
  /** The moves with a weight in the last solution. */
  #used: Move[] = [];
  /** By the state or the ramp that they are for. */
  readonly #rules = new Map<State | string, { rule: Rule; row: number }>();
  /** Keeps the patterns' weights from adding up to more than 1. */
  #mixRow?: number;
  /** The status that the LP's bounds hold it to, if they are up to date. */
  #heldTo?: Int8Array;

  constructor(
    readonly lp: CoupledLp,
    readonly group: Group,
    reference: Plan,
  ) {
    this.#patterns = new Patterns(group.asset);
    this.#reference = this.#patterns.add(reference);
    this.#sizeMw = highest(group.asset.maxMw) || 1;
  }

  lacks(plan: Plan): boolean {
    const patterns = this.#patterns;
    const states = patterns.find(plan)?.states;
    return !states || states.some((state) => state && !hasPoint(state, patterns.pointOf(plan, state.t), true));
  }

  /**
   * Adds the plan's pattern and points, where they are new. A plan holds all its spare room as reserve, so points often
   * differ in reserve alone, for no gain. Those are added only `withReserve`, or if the plan brings nothing else.
   */
  add(plan: Plan, withReserve = false): void {
    const moveCount = this.#moves.length;
    const { states } = this.#patterns.find(plan) ?? this.#addPattern(plan);
    for (const state of states) {
      if (!state) continue;
      const point = this.#patterns.pointOf(plan, state.t);
      if (!hasPoint(state, point, withReserve)) this.#addPoint(state, point);
    }
    if (!withReserve && this.#moves.length === moveCount) this.add(plan, true);
  }

  /** Bans the patterns that do not keep to a status. The LP must be flushed. */
  holdTo(status: Int8Array): void {
    if (status === this.#heldTo || this.#mixRow === undefined) return;
    const { solver } = this.lp;
    const sizeMw = this.#sizeMw;
    for (const { column, to } of this.#moves) {
      if (to.pattern) solver.setColumnBounds(column, 0, fits(to.pattern.plan, status) ? sizeMw : 0);
    }
    solver.setRowBounds(this.#mixRow, fits(this.#reference.plan, status) ? -Infinity : sizeMw, sizeMw);
    this.#heldTo = status;
  }

  /** Reads its weights from a solution of the LP. Tells whether they have changed. */
  read(values: Float64Array): boolean {
    let isChanged = false;
    for (const move of this.#moves) {
      const weight = values[move.column] / this.#sizeMw;
      isChanged ||= Math.abs(weight - move.weight) > NO_WEIGHT;
      move.weight = weight;
    }
    if (isChanged) this.#used = this.#moves.filter(({ weight }) => weight > NO_WEIGHT);
    return isChanged;
  }

  /** Adds the ramps that the solution breaks, and tells whether there were any. Reserve counts only where it is scarce. */
  addBrokenRamps(hasReservePrice: boolean[]): boolean {
    const [{ isRampBound, rampUpMw, rampDownMw }] = this.group.asset.pricedUnits;
    if (!isRampBound || !this.#patterns.hasStates) return false;
    const ruleCount = this.#rules.size;
    for (let t = 1; t < hasReservePrice.length; t++) {
      const near = this.#used.filter(({ to: { state } }) => !state || state.t === t || state.t === t - 1);
      const reserves = hasReservePrice[t] ? this.lp.coupling.problem.reserves : [];
      for (const isUp of near.length > 0 ? [true, false] : []) {
        const rule = rampRule({ t, isUp, rampMw: (isUp ? rampUpMw : rampDownMw)[t], reserves }, this.#sizeMw);
        const moved = total(near.map(({ to, weight }) => weight * this.#entryOf(rule, to)));
        const excessMw = this.#sizeMw * (rule.ofPattern(this.#reference) + moved);
        if (excessMw > BROKEN_BY_MW) this.#addRule(`${t} ${isUp} ${hasReservePrice[t]}`, rule);
      }
    }
    return this.#rules.size > ruleCount;
  }

  /** The patterns in use, with their weights. Each carries the outputs of the whole mix, which is exact once only one is left. */
  mix(): Share[] {
    const { plan } = this.#reference;
    const shares = this.#used.flatMap(({ to, weight }) => (to.pattern ? [{ plan: to.pattern.plan, weight }] : []));
    const restWeight = 1 - total(shares.map(({ weight }) => weight));
    if (restWeight > NO_WEIGHT) shares.push({ plan, weight: restWeight });
    if (!this.#patterns.hasStates || this.#used.length === 0) return shares;
    const mw = plan.mw.slice();
    const reserveMw = plan.reserveMw.map((held) => held?.slice());
    const fromOutputOn = [mw, ...reserveMw];
    this.#forEachChange((quantity, cell, amount) => {
      const series = quantity >= QUANTITY.mw && fromOutputOn[quantity - QUANTITY.mw];
      if (series) series[cell] += amount;
    });
    return shares.map((share) => ({ weight: share.weight, plan: { ...share.plan, mw, reserveMw } }));
  }

  /** The solution's cost less its revenue. */
  netCost(prices: UnitPrices): number {
    const byQuantity = [prices.on, prices.start, prices.energy, ...prices.reserves, prices.fuel];
    let netCost = netCostOf(this.#reference.plan, prices) + total(this.#used.map(({ weight, cost }) => weight * cost));
    this.#forEachChange((quantity, cell, amount) => {
      netCost -= amount * (byQuantity[quantity]?.[cell] ?? 0);
    });
    return netCost;
  }

  #forEachChange(take: (quantity: number, cell: number, amount: number) => void): void {
    const cellCount = this.group.asset.status.length;
    for (const { weight, change } of this.#used) {
      const { indices, values } = change;
      for (let k = 0; k < indices.length; k++)
        take(Math.floor(indices[k] / cellCount), indices[k] % cellCount, weight * values[k]);
    }
  }

  #addPattern(plan: Plan): Pattern {
    const pattern = this.#patterns.add(plan);
    const reference = this.#reference.plan;
    const column = this.#addMove(
      { pattern },
      pattern.plan.cost - reference.cost,
      changeBetween(reference, pattern.plan),
    );
    this.#mixRow ??= this.lp.addRow(-Infinity, this.#sizeMw);
    this.lp.addEntry(this.#mixRow, column, 1);
    this.#heldTo = undefined;
    for (const state of this.#reference.states) if (state) this.#limitPoints(state);
    return pattern;
  }

  #addPoint(state: State, point: Point): void {
    const [first] = state.points;
    const amounts = [point.mw - first.mw, ...point.reserveMw.map((mw, product) => mw - first.reserveMw[product])];
    const indices = amounts.map((_, k) => (QUANTITY.mw + k) * this.group.asset.status.length + state.t);
    state.points.push(point);
    this.#addMove({ state, point }, point.cost - first.cost, { indices, values: amounts });
    this.#limitPoints(state);
  }

  /** Adds the state's `pointsRule`, unless it has just one move and every pattern has the state: then the move's bound is enough. */
  #limitPoints(state: State): void {
    if (state.points.length < 2 || this.#rules.has(state)) return;
    const hasState = (pattern = this.#reference): boolean => pattern.states[state.t] === state;
    const isBoundEnough = state.points.length === 2 && this.#moves.every(({ to }) => hasState(to.pattern));
    if (!isBoundEnough) this.#addRule(state, pointsRule(state));
  }

  #addMove(to: Target, cost: number, change: Entries): number {
    const { lp } = this;
    const sizeMw = this.#sizeMw;
    const first = lp.coupling.firstColumnOf(this.group);
    const column = lp.addMove(cost / sizeMw, 0, sizeMw, {
      indices: change.indices.map((slot) => first + slot),
      values: change.values.map((amount) => amount / sizeMw),
    });
    this.#moves.push({ to, column, cost, change, weight: 0 });
    for (const { rule, row } of this.#rules.values()) lp.addEntry(row, column, this.#entryOf(rule, to));
    return column;
  }

  #addRule(key: State | string, rule: Rule): void {
    if (this.#rules.has(key)) return;
    const row = this.lp.addRow(-Infinity, this.#sizeMw * Math.max(0, -rule.ofPattern(this.#reference)));
    this.#rules.set(key, { rule, row });
    for (const { to, column } of this.#moves) this.lp.addEntry(row, column, this.#entryOf(rule, to));
  }

  #entryOf(rule: Rule, { pattern, state, point }: Target): number {
    if (state && point) return rule.ofPoint(state, point) - rule.ofPoint(state, state.points[0]);
    return pattern ? rule.ofPattern(pattern) - rule.ofPattern(this.#reference) : 0;
  }
}
