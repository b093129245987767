import { type Curve, costOn, isConvex, splitAt } from "../../core/curve.js";
import { total } from "../../core/fields.js";
import type { Reserve } from "../../core/problem.js";
import type { Asset } from "../unit-program/asset.js";
import type { PricedUnit } from "../unit-program/priced-unit.js";
import type { Plan } from "../unit-program/pricer.js";
import type { Change, CoupledLp } from "./coupled-lp.js";
import { type Course, type Holding, holdingsOf, type Rule, rulesOf } from "./rules.js";

const BROKEN_BY_MW = 1e-6;
const SAME_MW = 1e-6;
const NONE = -1;
/** Storage for the period in hand. */
const amountsMw: number[] = [];
const brokenLimits: number[] = [];

/** Some cells, without `to`. */
export interface Span {
  from: number;
  to: number;
}

export const covers = ({ from, to }: Span, t: number): boolean => from <= t && t < to;

/** One way for an asset to be committed. */
export interface Pattern {
  /** With all of the asset's dispatch columns at 0. */
  plan: Plan;
  /** By future, then unit of the asset. */
  courses: Course[];
  /** The move from the asset's first pattern to this one. The first has none. */
  column: number;
  /** Outside this it is the first pattern. */
  span: Span;
  /** In the last solution. The first pattern's is what the others leave of 1, so it is below 0 if several are taken. */
  weight: number;
  isAllowed: boolean;
}

/** Where one unit in one future stands in its asset's plans and in the coupling. */
export interface Place {
  /** Among a pattern's courses. */
  position: number;
  /** Of its first period, in a plan's outputs. */
  offset: number;
  /** The future's. */
  weight: number;
  /** The stand-ins of its first period: for output, for each product, and for fuel. */
  standIns: number[];
  /** What a whole move between patterns counts as, so that all columns are in MW. */
  sizeMw: number;
}

/** Whether the columns and rules here state all that limits an asset's dispatch. */
export function canBeTakenApart({ hasProgram, pricedUnits }: Asset): boolean {
  return (
    hasProgram &&
    pricedUnits.every(
      ({ meteredFuel, trueCurves }) =>
        !meteredFuel || (!meteredFuel.isRewarded && [...meteredFuel.curves, ...trueCurves].every(isConvex)),
    )
  );
}

/**
 * One unit's output and reserve in one future, in columns that all of its patterns share. Each period has some *amounts*:
 * the segments of the curve, and then the holdings. They get their columns once a pattern can use them.
 *
 * The columns measure departures from the plan that brought them in, so that nearly all stay at 0 whatever the mix of
 * patterns, and few limits are ever broken and become rows. An amount that was full is carried by every pattern, and its
 * column is what is left unused. Where the capacity was used up, one amount is the *filler*: it takes what the others
 * leave, and its column is the capacity left idle.
 */
export class UnitDispatch {
  readonly #holdings: Holding[];
  readonly #rules: Rule[];
  /** By period. */
  readonly #firstColumns: Int32Array;
  readonly #fillers: Int16Array;
  readonly #curves: Curve[];
  /** By period and limit. A period has a limit for each amount and then each rule. */
  readonly #rows = new Map<number, { t: number; limit: number; row: number }>();
  /** By period: whether its columns have moved since they were last read, and its output above the minimum then. */
  readonly #hasMoved: Uint8Array;
  readonly #aboveMw: Float64Array;
  /** By period: what a rule of the next period counted of its holdings then. */
  readonly #heldMw: Float64Array;
  #hasAnyMoved = false;

  constructor(
    readonly lp: CoupledLp,
    readonly unit: PricedUnit,
    readonly reserves: Reserve[],
    readonly place: Place,
    readonly patterns: Pattern[],
  ) {
    const { curves, meteredFuel } = unit;
    this.#holdings = holdingsOf(unit, reserves);
    this.#rules = rulesOf(unit, reserves, this.#holdings);
    this.#curves = meteredFuel ? curves.map((curve, t) => splitAt(curve, meteredFuel.curves[t].mw)) : curves;
    this.#firstColumns = new Int32Array(curves.length).fill(NONE);
    this.#fillers = new Int16Array(curves.length).fill(NONE);
    this.#hasMoved = new Uint8Array(curves.length);
    this.#aboveMw = new Float64Array(curves.length);
    this.#heldMw = new Float64Array(this.#rules.some(({ heldBefore }) => heldBefore) ? curves.length : 0);
  }

  /** Adds the columns that a new pattern needs in a period, and moves its plan's dispatch to where they are all at 0. */
  open({ plan, courses }: Pattern, t: number, energyPrice: number): void {
    const { position, offset, weight } = this.place;
    const { minMw, offers, meteredFuel, offlineReserveMw } = this.unit;
    const course = courses[position];
    if (!course.on[t] && !offlineReserveMw) return;
    const at = offset + t;
    if (this.#firstColumns[t] === NONE) this.#addColumns(t, course, plan, energyPrice);
    for (let product = 0; product < plan.reserveMw.length; product++) {
      const heldMw = plan.reserveMw[product];
      if (!heldMw) continue;
      plan.cost -= weight * (offers?.[product]?.cost[t] ?? 0) * heldMw[at];
      heldMw[at] = 0;
    }
    if (course.on[t]) {
      plan.cost -= weight * (costOn(this.#curves[t], plan.mw[at]) - this.#curves[t].cost[0]);
      plan.mw[at] = minMw[t];
      if (plan.fuel && meteredFuel) plan.fuel[at] = meteredFuel.curves[t].cost[0];
    }
    this.#addAmountsTo(plan, t, this.#amounts(t, course));
  }

  /** Gives a new pattern its entries in the rows so far. */
  addEntriesOf(pattern: Pattern): void {
    for (const { t, limit, row } of this.#rows.values())
      if (covers(pattern.span, t)) this.#addPatternEntries(row, t, limit, [pattern]);
  }

  /** Bounds each column by the most that an allowed pattern lets it be. The first pattern counts outside `leftSpans`. */
  bound(leftSpans: Span[]): void {
    const allowed = this.patterns.filter(({ isAllowed }, k) => isAllowed && k > 0);
    const courses: Course[] = [];
    for (let t = 0; t < this.#firstColumns.length; t++) {
      if (this.#firstColumns[t] === NONE) continue;
      courses.length = 0;
      if (!leftSpans.some((span) => covers(span, t))) courses.push(this.patterns[0].courses[this.place.position]);
      for (const { span, courses: own } of allowed) if (covers(span, t)) courses.push(own[this.place.position]);
      for (let k = 0, count = this.#countIn(t); k < count; k++) {
        let mostMw = 0;
        for (const course of courses)
          mostMw = Math.max(mostMw, this.#mostMw(course, t, k === this.#fillers[t] ? count : k));
        this.lp.setBounds(this.#firstColumns[t] + k, 0, mostMw);
      }
    }
  }

  moved(t: number): void {
    this.#hasMoved[t] = 1;
    this.#hasAnyMoved = true;
  }

  /** Adds the rows that the solution breaks. Tells whether the columns have moved since the last call. */
  read(used: Pattern[], hasMixChanged: boolean): boolean {
    const hasAnyMoved = this.#hasAnyMoved;
    const hasMoved = this.#hasMoved;
    if (!hasAnyMoved && !hasMixChanged) return false;
    for (let t = 0; t < hasMoved.length; t++)
      if (this.#firstColumns[t] !== NONE && (hasMixChanged || hasMoved[t] || (t > 0 && hasMoved[t - 1])))
        this.#check(t, used);
    hasMoved.fill(0);
    this.#hasAnyMoved = false;
    return hasAnyMoved;
  }

  /** Adds to a plan what the columns' values change. */
  writeTo(plan: Plan): void {
    for (let t = 0; t < this.#firstColumns.length; t++) this.#addAmountsTo(plan, t, this.#amounts(t));
  }

  #countIn(t: number): number {
    return this.#firstColumns[t] === NONE ? 0 : this.#curves[t].slope.length + this.#holdings.length;
  }

  /** -1 for an amount that was full, and for the filler. */
  #signOf(t: number, k: number): number {
    return this.lp.signOf(this.#firstColumns[t] + k);
  }

  #takesCapacity(t: number, k: number): boolean {
    const holding = k - this.#curves[t].slope.length;
    return holding < 0 || this.#rules[0].held[holding] === 1;
  }

  /** What a course carries or, without one, what the columns' values change. The next call reuses the storage. */
  #amounts(t: number, course?: Course): number[] {
    const count = this.#countIn(t);
    const filler = this.#fillers[t];
    let leftMw = course && filler !== NONE ? this.#mostMw(course, t, count) : 0;
    for (let k = 0; k < count; k++) {
      const sign = this.#signOf(t, k);
      if (course) amountsMw[k] = sign < 0 && k !== filler ? this.#mostMw(course, t, k) : 0;
      else amountsMw[k] = sign * this.lp.value[this.#firstColumns[t] + k];
      if (filler !== NONE && k !== filler && this.#takesCapacity(t, k)) leftMw -= amountsMw[k];
    }
    if (filler !== NONE) amountsMw[filler] += leftMw;
    return amountsMw;
  }

  #costOf(t: number, k: number): number {
    const { slope } = this.#curves[t];
    const cost = k < slope.length ? slope[k] : this.unit.offers?.[this.#holdings[k - slope.length].product]?.cost[t];
    return this.place.weight * (cost ?? 0);
  }

  #addAmountsTo(plan: Plan, t: number, mw: number[]): void {
    const segmentCount = this.#curves[t].slope.length;
    const at = this.place.offset + t;
    for (let k = 0, count = this.#countIn(t); k < count; k++) {
      if (mw[k] === 0) continue;
      const series = k < segmentCount ? plan.mw : plan.reserveMw[this.#holdings[k - segmentCount].product];
      if (series) series[at] += mw[k];
      if (plan.fuel && k < segmentCount) plan.fuel[at] += mw[k] * (this.unit.meteredFuel?.curves[t].slope[k] ?? 0);
      plan.cost += mw[k] * this.#costOf(t, k);
    }
  }

  #addColumns(t: number, course: Course, plan: Plan, energyPrice: number): void {
    const { lp } = this;
    const { standIns, offset } = this.place;
    const { mw, slope } = this.#curves[t];
    const burn = this.unit.meteredFuel?.curves[t];
    this.#firstColumns[t] = lp.columnCount;
    const productOf = (k: number): number => (k < slope.length ? NONE : this.#holdings[k - slope.length].product);
    const mostMw: number[] = [];
    const usedMw: number[] = [];
    for (let k = 0, count = this.#countIn(t); k < count; k++) {
      const planned =
        k < slope.length ? plan.mw[offset + t] - mw[k] : (plan.reserveMw[productOf(k)]?.[offset + t] ?? 0);
      mostMw.push(this.#mostMw(course, t, k));
      usedMw.push(Math.max(0, Math.min(planned, mostMw[k])));
    }
    const filler = this.#fillerFor(t, course, usedMw, mostMw);
    this.#fillers[t] = filler;
    for (let k = 0; k < usedMw.length; k++) {
      // Next to a start or stop, a plan may have had no choice.
      const isFull =
        mostMw[k] > 0 ? usedMw[k] > mostMw[k] - SAME_MW : k < slope.length && this.#costOf(t, k) < energyPrice;
      const change: Change = { columns: [], amounts: [] };
      let cost = 0;
      const move = (amount: number, sign: number): void => {
        cost += sign * this.#costOf(t, amount);
        change.columns.push(standIns[1 + productOf(amount)] + t);
        change.amounts.push(sign);
        if (!burn || amount >= slope.length) return;
        change.columns.push(standIns[standIns.length - 1] + t);
        change.amounts.push(sign * burn.slope[amount]);
      };
      move(k, isFull || k === filler ? -1 : 1);
      if (filler !== NONE && k !== filler && this.#takesCapacity(t, k)) move(filler, isFull ? 1 : -1);
      lp.watch(lp.addMove(cost, 0, 0, change), this, t);
    }
    for (const next of this.#rows.values())
      if (next.t === t + 1) this.#addEntries(next.row, t, this.#factorsOf(t + 1, next.limit, t));
  }

  /** The amount that the plan's capacity cut short, or else a holding that can take any room, or else the top segment. */
  #fillerFor(t: number, course: Course, usedMw: number[], mostMw: number[]): number {
    const segmentCount = this.#curves[t].slope.length;
    const [rule] = this.#rules;
    if (!course.on[t] || segmentCount === 0 || rule?.output !== 1 || rule.outputBefore !== 0) return NONE;
    const taking: number[] = [];
    for (let k = 0; k < usedMw.length; k++) if (this.#takesCapacity(t, k)) taking.push(k);
    if (total(taking.map((k) => usedMw[k])) < rule.limitMw(course, t) - SAME_MW) return NONE;
    const [holding, ...others] = taking.slice(segmentCount).filter((k) => mostMw[k] > 0);
    if (holding === undefined) return NONE;
    if (others.length === 0 && mostMw[holding] >= this.unit.maxMw[t] - this.unit.minMw[t]) return holding;
    const partial = taking.findLast((k) => usedMw[k] > SAME_MW && usedMw[k] < mostMw[k] - SAME_MW);
    const isLoaded = (k: number): boolean => k < segmentCount && usedMw[k] > SAME_MW;
    return (
      partial ?? taking.findLast((k) => k >= segmentCount && usedMw[k] > SAME_MW) ?? taking.findLast(isLoaded) ?? NONE
    );
  }

  #check(t: number, used: Pattern[]): void {
    const { position } = this.place;
    const count = this.#countIn(t);
    const segmentCount = this.#curves[t].slope.length;
    const filler = this.#fillers[t];
    const mixedMostMw = (limit: number): number => {
      let mw = 0;
      for (const { weight, courses } of used) mw += weight * this.#mostMw(courses[position], t, limit);
      return mw;
    };
    const mw = this.#amounts(t);
    if (filler !== NONE) mw[filler] += mixedMostMw(count);
    for (let k = 0; k < count; k++) {
      if (k === filler || (mw[k] === 0 && this.#signOf(t, k) > 0)) continue;
      const mostMw = mixedMostMw(k);
      if (Math.abs(mw[k]) > mostMw + BROKEN_BY_MW) brokenLimits.push(k);
      if (this.#signOf(t, k) > 0) continue;
      mw[k] += mostMw;
      if (filler !== NONE && this.#takesCapacity(t, k)) mw[filler] -= mostMw;
    }
    if (filler !== NONE && mw[filler] < -BROKEN_BY_MW) brokenLimits.push(count);
    if (filler !== NONE && mw[filler] > mixedMostMw(filler) + BROKEN_BY_MW) brokenLimits.push(filler);
    let aboveMw = 0;
    for (let k = 0; k < segmentCount; k++) aboveMw += mw[k];
    this.#aboveMw[t] = aboveMw;
    for (let index = filler === NONE ? 0 : 1; index < this.#rules.length; index++) {
      const { output, outputBefore, held, heldBefore } = this.#rules[index];
      let usedMw = output * aboveMw + (t > 0 ? outputBefore * this.#aboveMw[t - 1] : 0);
      for (let k = 0; k < held.length; k++) usedMw += held[k] * mw[segmentCount + k];
      if (heldBefore) {
        this.#heldMw[t] = heldBefore.reduce((sumMw, factor, k) => sumMw + factor * mw[segmentCount + k], 0);
        if (t > 0) usedMw += this.#heldMw[t - 1];
      }
      if (usedMw > mixedMostMw(count + index) + BROKEN_BY_MW) brokenLimits.push(count + index);
    }
    for (let limit = brokenLimits.pop(); limit !== undefined; limit = brokenLimits.pop()) this.#addRow(t, limit);
  }

  #addRow(t: number, limit: number): void {
    const key = limit * this.#firstColumns.length + t;
    if (this.#rows.has(key)) return;
    const [roomMw] = this.#roomsMw(t, limit, [this.patterns[0]]);
    // No schedule comes near the lower bound. A basis that lands there is far nearer the optimum than at an infinite one.
    const row = this.lp.addRow(roomMw - 4 * this.place.sizeMw, roomMw);
    this.#rows.set(key, { t, limit, row });
    this.#addPatternEntries(
      row,
      t,
      limit,
      this.patterns.filter(({ span }, k) => k > 0 && covers(span, t)),
    );
    for (const period of t > 0 ? [t, t - 1] : [t]) this.#addEntries(row, period, this.#factorsOf(t, limit, period));
  }

  /** The amount that a limit keeps from falling below 0, if it is of that kind. The filler's takes the first rule's place. */
  #keptPositiveBy(t: number, limit: number): number {
    const filler = this.#fillers[t];
    if (limit < this.#countIn(t)) return limit !== filler && this.#signOf(t, limit) < 0 ? limit : NONE;
    return limit === this.#countIn(t) ? filler : NONE;
  }

  /** By amount of a period, which is the limit's own or the one before. It is empty if they are all 0. */
  #factorsOf(t: number, limit: number, period: number): number[] {
    const positive = this.#keptPositiveBy(t, limit);
    const rule = positive === NONE && limit >= this.#countIn(t) ? this.#rules[limit - this.#countIn(t)] : undefined;
    if (period < t && !rule?.outputBefore) return [];
    const segmentCount = this.#curves[period].slope.length;
    const factors = new Array<number>(this.#countIn(period)).fill(0);
    if (!rule) factors[positive === NONE ? limit : positive] = positive === NONE ? 1 : -1;
    else factors.fill(period < t ? rule.outputBefore : rule.output, 0, segmentCount);
    const held = period === t ? rule?.held : rule?.heldBefore;
    for (let k = 0; held && factors.length > 0 && k < held.length; k++) factors[segmentCount + k] = held[k];
    return factors;
  }

  #addEntries(row: number, t: number, factors: number[]): void {
    const filler = this.#fillers[t];
    for (let k = 0; k < factors.length; k++) {
      const displaced = filler !== NONE && k !== filler && this.#takesCapacity(t, k) ? factors[filler] : 0;
      this.lp.addEntry(row, this.#firstColumns[t] + k, this.#signOf(t, k) * (factors[k] - displaced));
    }
  }

  #addPatternEntries(row: number, t: number, limit: number, patterns: Pattern[]): void {
    if (patterns.length === 0) return;
    const [firstMw, ...roomsMw] = this.#roomsMw(t, limit, [this.patterns[0], ...patterns]);
    for (const [k, mw] of roomsMw.entries())
      this.lp.addEntry(row, patterns[k].column, (firstMw - mw) / this.place.sizeMw);
  }

  /** By pattern: its limit, less what it carries itself. */
  #roomsMw(t: number, limit: number, patterns: Pattern[]): number[] {
    const factors = [this.#factorsOf(t, limit, t), t > 0 ? this.#factorsOf(t, limit, t - 1) : []];
    return patterns.map(({ courses }) => {
      const course = courses[this.place.position];
      let mw = this.#keptPositiveBy(t, limit) === NONE ? this.#mostMw(course, t, limit) : 0;
      for (let back = 0; back < 2 && factors[back].length > 0; back++) {
        const carriedMw = this.#amounts(t - back, course);
        for (let k = 0; k < factors[back].length; k++) mw -= factors[back][k] * carriedMw[k];
      }
      return mw;
    });
  }

  /** Of an amount, or of what a rule counts. */
  #mostMw(course: Course, t: number, limit: number): number {
    const { mw, slope } = this.#curves[t];
    if (limit < slope.length) return course.on[t] && Math.max(0, Math.min(course.topMw[t], mw[limit + 1]) - mw[limit]);
    const holding = limit - slope.length;
    if (holding < this.#holdings.length) return this.#holdings[holding].mostMw(course, t);
    return this.#rules[holding - this.#holdings.length].limitMw(course, t);
  }
}
