import { highest, total } from "../../../core/fields.js";
import type { Group } from "../../lagrangian/groups.js";
import { netCostOf, type Plan, type UnitPrices } from "../../unit-program/pricer.js";
import { fits } from "../block.js";
import type { Change, CoupledLp } from "./coupled-lp.js";
import { courseOf } from "./rules.js";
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

  constructor(
    readonly lp: CoupledLp,
    readonly group: Group,
    first: Plan,
    duals: Float64Array,
  ) {
    const { coupling } = lp;
    const { periodCount } = coupling.futures[0].problem;
    const sizeMw = highest(group.asset.maxMw) || 1;
    this.#sizeMw = sizeMw;
    for (const [k, { pricedUnits }] of group.assets.every(canBeTakenApart) ? group.assets.entries() : []) {
      const { weight, problem } = coupling.futures[group.futures[k]];
      for (const unit of pricedUnits) {
        const position = this.#dispatches.length;
        const offset = position * periodCount;
        const place = { position, offset, weight, sizeMw, standIns: coupling.dispatchStandInsOf(group, offset) };
        this.#dispatches.push(new UnitDispatch(lp, unit, problem.reserves, place, this.patterns));
      }
    }
    this.add(first, duals);
    coupling.addToValues(lp.reference, group, this.patterns[0].plan, 1);
  }

  lacks({ on }: Plan): boolean {
    return this.#dispatches.length === 0 || !this.patterns.some(({ plan }) => Buffer.compare(plan.on, on) === 0);
  }

  /** The duals are those at which the plan was found, or near them. */
  add(given: Plan, duals: Float64Array): void {
    if (!this.lacks(given)) return;
    const { lp, patterns } = this;
    const reserveMw = given.reserveMw.map((held) => held?.slice());
    const plan = { ...given, mw: given.mw.slice(), fuel: given.fuel?.slice(), reserveMw };
    const courses = this.#dispatches.map(({ unit, place }) => {
      const firstCell = place.offset % plan.on.length;
      return courseOf(unit, plan.on.subarray(firstCell, firstCell + unit.maxMw.length));
    });
    const pattern = { plan, courses, column: -1, weight: 0, isAllowed: true };
    const { energy } = lp.coupling.pricesFor(this.group, duals);
    for (const dispatch of this.#dispatches) dispatch.open(pattern, energy);
    if (patterns.length > 0) pattern.column = this.#addMoveTo(plan);
    patterns.push(pattern);
    if (patterns.length > 1) {
      this.#mixRow ??= lp.addRow(-Infinity, this.#sizeMw);
      lp.addEntry(this.#mixRow, pattern.column, 1);
    }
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
