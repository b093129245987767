import type { Linear } from "../../core/linear.js";
import { FREE, type Problem } from "../../core/problem.js";
import type { Prices, Schedule } from "../../core/schedule.js";
import type { Future } from "../../scenario/futures/futures.js";
import type { Clock } from "../clock.js";
import { Decomposition } from "../decomposition.js";
import { dispatch } from "../highs/dispatch.js";
import { Coupling } from "../lagrangian/coupling.js";
import type { Group } from "../lagrangian/groups.js";
import { type Judge, Search } from "../search.js";
import { FUTURES } from "../tuning.js";
import { toAsset } from "../unit-program/asset.js";

/** One future's side of the problem: all that is decided once the shared commitment is known. */
export class Recourse {
  /** Serves dispatch and pricing. Its best schedule need not share the other futures' commitment. */
  readonly search: Search;
  /** The rows of the coupling that every whole commitment meets by itself. */
  readonly cutRows = new Set<number>();
  readonly #costs = new WeakMap<Schedule, { cost: number | undefined }>();
  readonly #prices = new WeakMap<Schedule, Prices>();
  #coupling?: Coupling;
  #isComplete = false;

  constructor(
    readonly future: Future,
    readonly problem: Problem,
    private readonly judge: Judge,
    gap: number,
    clock: Clock,
  ) {
    this.search = new Search(problem, (schedule) => this.costOf(schedule), gap, clock);
  }

  get coupling(): Coupling {
    this.#coupling ??= new Coupling(this.problem, this.search.grid, loneGroups(this.problem));
    return this.#coupling;
  }

  /** Adds `expression ≥ least` to the coupling, and returns its row. */
  addCut(least: number, expression: Linear): number {
    const row = this.coupling.addRow(least, expression, Infinity);
    this.cutRows.add(row);
    return row;
  }

  /** Undefined if the schedule breaks a rule. */
  costOf(schedule: Schedule): number | undefined {
    const verdict = this.#costs.get(schedule) ?? { cost: this.judge(schedule) };
    this.#costs.set(schedule, verdict);
    return verdict.cost;
  }

  /** Known for a schedule that came from `dispatch`. */
  pricesOf(schedule: Schedule): Prices | undefined {
    return this.#prices.get(schedule);
  }

  /** The cheapest valid schedule with the guide's commitment, if there is one. */
  dispatch(guide: Schedule): Schedule | undefined {
    const found = dispatch(this.search, guide);
    if (found) this.#prices.set(found.schedule, found.prices);
    return found?.schedule;
  }

  /** A valid schedule with the same shared commitment as an LP's, in which fast-start units may be on in part. */
  complete(relaxed: Schedule): Schedule | undefined {
    const { problem, search } = this;
    const isShared = (unit: number): boolean => !this.future.scenario.units[unit].fastStart;
    if (problem.units.every(({ status }, unit) => isShared(unit) || !status.includes(FREE))) {
      const isExact = this.coupling.groups.every(({ asset }) => asset.pricedUnits.every((unit) => unit.isExact));
      return isExact && this.costOf(relaxed) !== undefined ? relaxed : this.dispatch(relaxed);
    }
    const units = problem.units.map((unit, index) =>
      isShared(index) ? { ...unit, status: Int8Array.from(relaxed.units[index].on) } : unit,
    );
    const gap = search.shareOfGap(FUTURES.fastStartShareOfGap);
    const own = new FewTries({ ...problem, units }, search.judge, gap, search.clock);
    new Decomposition(own).solve();
    return own.best?.schedule;
  }

  /** The schedule, or a cheaper one with the same shared commitment. */
  improved(schedule: Schedule): Schedule {
    const other = this.complete(schedule) ?? schedule;
    return (this.costOf(other) ?? Infinity) < (this.costOf(schedule) ?? Infinity) ? other : schedule;
  }

  /** Adds the rules that an LP is better off meeting only once they are broken. */
  completeForBranching(): void {
    if (this.#isComplete) return;
    this.#isComplete = true;
    const { system } = this.coupling;
    system.addIntegerRules();
    for (const reserve of system.reserves) reserve.coverEveryUnit();
  }
}

/** A search that settles for the best of its first few schedules, since nothing is asked of its bound. */
class FewTries extends Search {
  override fixedPhase = "fastStart";
  #validCount = 0;

  override offer(schedule: Schedule, prices?: Prices): boolean {
    const isValid = super.offer(schedule, prices);
    if (isValid) this.#validCount++;
    return isValid;
  }

  override isOver(): boolean {
    return this.#validCount >= FUTURES.fastStartTries || super.isOver();
  }
}

/** Every asset is a group of its own, so that a group's index means the same in each future. */
function loneGroups({ units, plants, reserves }: Problem): Group[] {
  const plantOfUnit = new Map(plants.flatMap((plant) => plant.modes.map((unit) => [unit, plant])));
  return [...units.keys()]
    .map((unit) => plantOfUnit.get(unit)?.modes ?? [unit])
    .filter(([first], unit) => first === unit)
    .map((member, index) => {
      const own = member.map((unit) => units[unit]);
      return { index, asset: toAsset(own, reserves, plantOfUnit.get(member[0])), members: [member] };
    });
}
