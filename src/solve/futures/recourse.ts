import type { Future } from "../../scenario/futures/futures.js";
import type { Problem } from "../../scenario/problem.js";
import type { Prices, Schedule } from "../../schedule/schedule.js";
import type { Clock } from "../clock.js";
import { Coupling } from "../decomposition/coupling.js";
import type { Group } from "../decomposition/groups.js";
import { dispatch } from "../dispatch.js";
import { type Judge, Search } from "../search.js";
import { toAsset } from "../unit-program/asset.js";

/** One future's side of the problem: all that is decided once the shared commitment is known. */
export class Recourse {
  /** Serves dispatch and pricing. Its best schedule need not share the other futures' commitment. */
  readonly search: Search;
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

  /** Adds the rules that an LP is better off meeting only once they are broken. */
  completeForBranching(): void {
    if (this.#isComplete) return;
    this.#isComplete = true;
    const { system } = this.coupling;
    system.addIntegerRules();
    for (const reserve of system.reserves) reserve.coverEveryUnit();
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
