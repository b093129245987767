import { highest, total } from "../../../core/fields.js";
import type { Group } from "../../lagrangian/groups.js";
import { netCostOf, type Plan, type UnitPrices } from "../../unit-program/pricer.js";
import { fits } from "../block.js";
import type { Change, CoupledLp } from "./coupled-lp.js";
import { type Course, courseOf } from "./rules.js";
import { canBeTakenApart, type Pattern, UnitDispatch } from "./unit-dispatch.js";

const NO_WEIGHT = 1e-9;

/** One member's part of the LP: a mix of its patterns, and the dispatch of each of its units in each future. */
export class MemberColumns {
  /** The patterns with a weight in the last solution. */
  used: Pattern[] = [];
  readonly patterns: Pattern[] = [];
  readonly #dispatches: UnitDispatch[] = [];
  readonly #sizeMw: number;
  /** Keeps the moves away from the first pattern from adding up to more than a whole one. */
  #mixRow?: number;
  /** The status that the LP's bounds hold it to, if they are up to date. */
  #heldTo?: Int8Array;
  #dispatched?: Plan;

  private constructor(
    readonly lp: CoupledLp,
    readonly group: Group,
  ) {
    this.#sizeMw = highest(group.asset.maxMw) || 1;
  }

  /** By member of each group in turn. The first columns are added period by period, so that a row's lie together. */
  static ofAll(lp: CoupledLp, plans: Plan[], duals: Float64Array): MemberColumns[] {
    const { groups, futures } = lp.coupling;
    const members = groups.flatMap((group) => group.members.map(() => new MemberColumns(lp, group)));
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

  lacks({ on }: Plan): boolean {
    return (
      !this.group.assets.every(canBeTakenApart) || !this.patterns.some(({ plan }) => Buffer.compare(plan.on, on) === 0)
    );
  }

  /** The duals are those at which the plan was found, or near them. */
  add(plan: Plan, duals: Float64Array): void {
    if (!this.lacks(plan)) return;
    const { lp, group } = this;
    const { pattern, energy } = this.#begin(plan, duals);
    for (const place of this.#dispatches.length > 0 ? group.futures.keys() : [])
      for (let t = 0; t < group.asset.units[0].maxMw.length; t++) this.#open(pattern, energy, place, t);
    pattern.column = this.#addMoveTo(pattern.plan);
    this.patterns.push(pattern);
    this.#mixRow ??= lp.addRow(-Infinity, this.#sizeMw);
    lp.addEntry(this.#mixRow, pattern.column, 1);
    for (const dispatch of this.#dispatches) dispatch.addEntriesOf(pattern);
    this.#heldTo = undefined;
  }

  /** Bans the patterns that do not keep to a status. */
  holdTo(status: Int8Array): void {
    if (status === this.#heldTo) return;
    const { lp, patterns } = this;
    const sizeMw = this.#sizeMw;
    for (const [k, pattern] of patterns.entries()) {
      pattern.isAllowed = fits(pattern.plan, status);
      if (k > 0) lp.setBounds(pattern.column, 0, pattern.isAllowed ? sizeMw : 0);
    }
    if (this.#mixRow !== undefined) lp.setBounds(lp.logicals[this.#mixRow], patterns[0].isAllowed ? 0 : sizeMw, sizeMw);
    for (const dispatch of this.#dispatches) dispatch.bound();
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
    if (hasMixChanged) this.used = patterns.filter(({ weight }) => weight > NO_WEIGHT);
    for (const dispatch of this.#dispatches) if (dispatch.read(this.used, hasMixChanged)) this.#dispatched = undefined;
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
    const ofPatterns = total(this.used.map(({ weight, plan }) => weight * netCostOf(plan, prices)));
    return ofPatterns + netCostOf(this.dispatched, prices);
  }

  /** A pattern whose periods are yet to be opened, and the energy prices to open them at. */
  #begin(given: Plan, duals: Float64Array): { pattern: Pattern; energy: Float64Array } {
    const { lp, group, patterns } = this;
    const { coupling } = lp;
    const isIdle = !given.on.includes(1) && !group.asset.units.some(({ offlineReserveMw }) => offlineReserveMw);
    // Most of a fleet may stay off, and needs no dispatch.
    if (this.#dispatches.length === 0 && !isIdle && group.assets.every(canBeTakenApart)) {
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
      for (const pattern of patterns) pattern.courses = this.#coursesOf(pattern.plan);
    }
    const reserveMw = given.reserveMw.map((held) => held?.slice());
    const plan = { ...given, mw: given.mw.slice(), fuel: given.fuel?.slice(), reserveMw };
    const pattern = { plan, courses: this.#coursesOf(plan), column: -1, weight: 0, isAllowed: true };
    return { pattern, energy: isIdle ? plan.mw : coupling.pricesFor(group, duals).energy.slice() };
  }

  #coursesOf({ on }: Plan): Course[] {
    return this.#dispatches.map(({ unit, place: { offset } }) =>
      courseOf(unit, on.subarray(offset % on.length, (offset % on.length) + unit.maxMw.length)),
    );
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
