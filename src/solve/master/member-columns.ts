import { isDeepStrictEqual } from "node:util";
import { highest, total } from "../../core/fields.js";
import { FREE, switchingCost } from "../../core/problem.js";
import type { Group, Member } from "../lagrangian/groups.js";
import { netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import type { Change, CoupledLp } from "./coupled-lp.js";
import { sharesOf, spansOfDetours } from "./detours.js";
import { NO_WEIGHT, type Share } from "./mix.js";
import { type Course, courseOf, isStart } from "./rules.js";
import { canBeTakenApart, covers, type Pattern, type Span, UnitDispatch } from "./unit-dispatch.js";

/**
 * One member's part of the LP: a mix of its patterns, and the dispatch of each of its units in each future. A lone unit's
 * later patterns are *detours* from its first, so that what it does on one day can be mixed apart from the next.
 */
export class MemberColumns {
  /** The patterns with a weight in the last solution. */
  #used: Pattern[] = [];
  #shares?: Share[];
  readonly patterns: Pattern[] = [];
  readonly #dispatches: UnitDispatch[] = [];
  readonly #sizeMw: number;
  /** By cell: keeps the patterns whose spans hold it from adding up to more than a whole one. */
  readonly #mixRows = new Map<number, number>();
  /** The status that the LP's bounds hold it to, if they are up to date. */
  #heldTo?: Int8Array;
  #dispatched?: Plan;

  private constructor(
    readonly lp: CoupledLp,
    readonly group: Group,
    readonly units: Member,
    readonly isTakenApart: boolean,
  ) {
    this.#sizeMw = highest(group.asset.maxMw) || 1;
  }

  /** By member of each group in turn. The first columns are added period by period, so that a row's lie together. */
  static ofAll(lp: CoupledLp, plans: Plan[], duals: Float64Array, keepsPlansWhole: boolean): MemberColumns[] {
    const { groups, futures } = lp.coupling;
    const members = groups.flatMap((group) => {
      const isTakenApart = !keepsPlansWhole && group.assets.every(canBeTakenApart);
      return group.members.map((units) => new MemberColumns(lp, group, units, isTakenApart));
    });
    const firsts = members.map((member) => ({ member, ...member.#begin(plans[member.group.index], duals) }));
    for (const future of futures.keys()) {
      const own = firsts.filter(({ member }) => member.#dispatches.length > 0 && member.group.futures.includes(future));
      for (let t = 0; t < futures[0].problem.periodCount; t++)
        for (const { member, pattern, energy } of own)
          member.#open(pattern, energy, member.group.futures.length > 1 ? future : 0, t);
    }
    for (const { member, pattern } of firsts) {
      member.patterns.push(pattern);
      lp.coupling.addToValues(lp.reference, member.group, pattern.plan, 1);
    }
    return members;
  }

  /** The solution, as whole plans. */
  get shares(): Share[] {
    const [first] = this.patterns;
    this.#shares ??= sharesOf(
      first,
      this.#used.filter((pattern) => pattern !== first),
    );
    return this.#shares;
  }

  /** Whether a plan that seems to gain is not yet allowed. */
  lacks(plan: Plan): boolean {
    if (this.isTakenApart) return this.#newSpansOf(plan).length > 0;
    // Within the LP's tolerances, a plan that it has may still seem to gain.
    return !this.patterns.some(
      ({ plan: known }) => known.cost === plan.cost && isDeepStrictEqual(known, { ...known, ...plan }),
    );
  }

  /** The duals are those at which the plan was found, or near them. */
  add(plan: Plan, duals: Float64Array): void {
    if (!this.lacks(plan)) return;
    const { pattern, energy } = this.#begin(plan, duals);
    this.#openAll(pattern, energy);
    if (!this.#takesDetours) this.#take(pattern);
    else for (const span of this.#newSpansOf(plan)) this.#take(this.#detourTo(plan, span, energy));
    this.#heldTo = undefined;
  }

  get #takesDetours(): boolean {
    const { asset } = this.group;
    return !asset.plant && asset.units[0].maxStarts >= asset.status.length / 2 && this.isTakenApart;
  }

  /** Where a plan departs from the first pattern in a way that none of the others does. */
  #newSpansOf({ on }: Plan): Span[] {
    const { patterns, group } = this;
    const [first] = patterns;
    if (Buffer.compare(first.plan.on, on) === 0) return [];
    const spans =
      this.#takesDetours && this.#dispatches.length > 0
        ? spansOfDetours(
            group.assets.map(({ units }) => units[0]),
            first.courses,
            this.#coursesOf(on),
          )
        : [first.span];
    const isKnown = ({ from, to }: Span): boolean =>
      patterns.some(
        ({ span, plan }) =>
          span.from === from &&
          span.to === to &&
          Buffer.compare(plan.on.subarray(from, to), on.subarray(from, to)) === 0,
      );
    return spans.filter((span) => !isKnown(span));
  }

  /** The pattern that follows a plan within a span, and the first pattern outside it. */
  #detourTo(given: Plan, span: Span, energy: Float64Array): Pattern {
    const on = this.patterns[0].plan.on.slice();
    on.set(given.on.subarray(span.from, span.to), span.from);
    const startCells = [...on.keys()].filter((t) => on[t] && isStart(this.#dispatches[0].unit, on, t));
    const series = (): Float64Array => new Float64Array(given.mw.length);
    const reserveMw = given.reserveMw.map((held) => held && series());
    const plan = { on, startCells, mw: series(), reserveMw, fuel: given.fuel && series(), cost: 0 };
    for (const { unit, place } of this.#dispatches) {
      plan.cost += place.weight * switchingCost(unit, on);
      for (let t = 0; t < on.length; t++) {
        if (!on[t]) continue;
        plan.mw[place.offset + t] = unit.minMw[t];
        plan.cost += place.weight * unit.curves[t].cost[0];
      }
    }
    const pattern = { plan, span, courses: this.#coursesOf(on), column: -1, weight: 0, isAllowed: true };
    this.#openAll(pattern, energy);
    return pattern;
  }

  #take(pattern: Pattern): void {
    const { lp, patterns } = this;
    const { span } = pattern;
    pattern.column = this.#addMoveTo(pattern.plan);
    for (const [cell, row] of this.#mixRows) if (covers(span, cell)) lp.addEntry(row, pattern.column, 1);
    const rivals = patterns.slice(1);
    patterns.push(pattern);
    // Spans that overlap do so where one of them begins.
    for (const { span: other } of rivals)
      if (other.from < span.to && span.from < other.to) this.#mixRowAt(Math.max(span.from, other.from));
    for (const dispatch of this.#dispatches) dispatch.addEntriesOf(pattern);
  }

  #mixRowAt(cell: number): number {
    const { lp } = this;
    const known = this.#mixRows.get(cell);
    if (known !== undefined) return known;
    const row = lp.addRow(0, this.#sizeMw);
    for (const { span, column } of this.patterns.slice(1)) if (covers(span, cell)) lp.addEntry(row, column, 1);
    this.#mixRows.set(cell, row);
    return row;
  }

  /** Bans the patterns that do not keep to a status, and asks for a whole other one wherever the first does not. */
  holdTo(status: Int8Array): void {
    if (status === this.#heldTo) return;
    const { lp } = this;
    const [first, ...others] = this.patterns;
    const sizeMw = this.#sizeMw;
    const breaks = ({ plan }: Pattern, cell: number): boolean =>
      status[cell] !== FREE && status[cell] !== plan.on[cell];
    for (const pattern of others) {
      pattern.isAllowed = true;
      for (let cell = pattern.span.from; cell < pattern.span.to; cell++) pattern.isAllowed &&= !breaks(pattern, cell);
      lp.setBounds(pattern.column, 0, pattern.isAllowed ? sizeMw : 0);
    }
    for (const row of this.#mixRows.values()) lp.setBounds(lp.logicals[row], 0, sizeMw);
    const leftSpans: Span[] = [];
    for (let cell = 0; cell < status.length; cell++) {
      if (!breaks(first, cell)) continue;
      const spans = others.filter(({ isAllowed, span }) => isAllowed && covers(span, cell)).map(({ span }) => span);
      const from = Math.max(0, ...spans.map((span) => span.from));
      const to = Math.min(status.length, ...spans.map((span) => span.to));
      lp.setBounds(lp.logicals[this.#mixRowAt(this.#takesDetours ? cell : 0)], sizeMw, sizeMw);
      leftSpans.push({ from, to });
      cell = to - 1;
    }
    for (const dispatch of this.#dispatches) dispatch.bound(leftSpans);
    this.#heldTo = status;
  }

  /** Reads the LP's solution, and adds the rows of its own that this breaks. */
  read(): void {
    const { patterns, lp } = this;
    let hasMixChanged = false;
    for (let k = patterns.length - 1, rest = 1; k >= 0; k--) {
      const weight = k > 0 ? lp.value[patterns[k].column] / this.#sizeMw : rest;
      rest -= weight;
      hasMixChanged ||= Math.abs(weight - patterns[k].weight) > NO_WEIGHT / 1000;
      patterns[k].weight = weight;
    }
    if (hasMixChanged) {
      this.#used = patterns.filter(({ weight }) => Math.abs(weight) > NO_WEIGHT);
      this.#shares = undefined;
    }
    for (const dispatch of this.#dispatches) if (dispatch.read(this.#used, hasMixChanged)) this.#dispatched = undefined;
  }

  /** What the solution adds to the patterns' plans. */
  get dispatched(): Plan {
    if (this.#dispatched) return this.#dispatched;
    const { on, mw, fuel } = this.patterns[0].plan;
    const { units } = this.group.asset;
    const series = (): Float64Array => new Float64Array(mw.length);
    const reserveMw = units[0].providesReserve.map((_, product) =>
      units.some(({ providesReserve }) => providesReserve[product]) ? series() : undefined,
    );
    const plan = {
      on: new Uint8Array(on.length),
      startCells: [],
      mw: series(),
      reserveMw,
      fuel: fuel && series(),
      cost: 0,
    };
    for (const dispatch of this.#dispatches) dispatch.writeTo(plan);
    this.#dispatched = plan;
    return plan;
  }

  /** The solution's cost less its revenue. */
  netCost(prices: UnitPrices): number {
    const ofPatterns = total(this.#used.map(({ weight, plan }) => weight * netCostOf(plan, prices)));
    return ofPatterns + netCostOf(this.dispatched, prices);
  }

  /** A pattern whose periods are yet to be opened, and the energy prices to open them at. */
  #begin(given: Plan, duals: Float64Array): { pattern: Pattern; energy: Float64Array } {
    const { lp, group, patterns } = this;
    const { coupling } = lp;
    const isIdle = !given.on.includes(1) && !group.asset.units.some(({ offlineReserveMw }) => offlineReserveMw);
    // Most of a fleet may stay off, and needs no dispatch.
    if (this.#dispatches.length === 0 && !isIdle && this.isTakenApart) {
      for (const [k, { pricedUnits }] of group.assets.entries()) {
        const { weight, problem } = coupling.futures[group.futures[k]];
        for (const unit of pricedUnits) {
          const position = this.#dispatches.length;
          const offset = position * problem.periodCount;
          const place = {
            position,
            offset,
            weight,
            sizeMw: this.#sizeMw,
            standIns: coupling.dispatchStandInsOf(group, offset),
          };
          this.#dispatches.push(new UnitDispatch(lp, unit, problem.reserves, place, patterns));
        }
      }
      for (const pattern of patterns) pattern.courses = this.#coursesOf(pattern.plan.on);
    }
    const reserveMw = given.reserveMw.map((held) => held?.slice());
    const plan = { ...given, mw: given.mw.slice(), fuel: given.fuel?.slice(), reserveMw };
    const span = { from: 0, to: plan.on.length };
    const pattern = { plan, span, courses: this.#coursesOf(plan.on), column: -1, weight: 0, isAllowed: true };
    return { pattern, energy: isIdle ? plan.mw : coupling.pricesFor(group, duals).energy.slice() };
  }

  #coursesOf(on: Uint8Array): Course[] {
    return this.#dispatches.map(({ unit, place: { offset } }) =>
      courseOf(unit, on.subarray(offset % on.length, (offset % on.length) + unit.maxMw.length)),
    );
  }

  #openAll(pattern: Pattern, energy: Float64Array): void {
    const { futures, asset } = this.group;
    for (const place of this.#dispatches.length > 0 ? futures.keys() : [])
      for (let t = 0; t < asset.units[0].maxMw.length; t++) this.#open(pattern, energy, place, t);
  }

  /** Opens a period of one of the group's futures. */
  #open(pattern: Pattern, energy: Float64Array, place: number, t: number): void {
    const unitCount = this.group.asset.units.length;
    for (let k = place * unitCount; k < (place + 1) * unitCount; k++)
      this.#dispatches[k].open(pattern, t, energy[this.#dispatches[k].place.offset + t]);
  }

  #addMoveTo(plan: Plan): number {
    const { lp, group } = this;
    const first = this.patterns[0].plan;
    const before = lp.coupling.amountsOf(group, first).slice();
    const amounts = lp.coupling.amountsOf(group, plan);
    const firstColumn = lp.coupling.firstColumnOf(group);
    const change: Change = { columns: [], amounts: [] };
    for (let slot = 0; slot < amounts.length; slot++) {
      if (amounts[slot] === before[slot]) continue;
      change.columns.push(firstColumn + slot);
      change.amounts.push((amounts[slot] - before[slot]) / this.#sizeMw);
    }
    return lp.addMove((plan.cost - first.cost) / this.#sizeMw, 0, this.#sizeMw, change);
  }
}
