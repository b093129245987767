import { FREE, type Problem } from "../../core/problem.js";
import type { Prices, Schedule } from "../../core/schedule.js";
import { type Future, sharesCommitment } from "../../scenario/futures/futures.js";
import type { Clock } from "../clock.js";
import { Decomposition } from "../decomposition.js";
import { dispatch } from "../highs/dispatch.js";
import { type Judge, Search } from "../search.js";

/** One future's side of the problem: all that is decided once the shared commitment is known. */
export class Recourse {
  /** Serves dispatch and pricing. Its best schedule need not share the other futures' commitment. */
  readonly search: Search;
  /** Known for a schedule that came from a dispatch. */
  readonly prices = new WeakMap<Schedule, Prices>();
  readonly #costs = new WeakMap<Schedule, { cost: number | undefined }>();

  constructor(
    readonly future: Future,
    readonly problem: Problem,
    private readonly judge: Judge,
    gap: number,
    clock: Clock,
  ) {
    this.search = new Search(problem, (schedule) => this.costOf(schedule), gap, clock);
  }

  readonly isShared = (unit: number): boolean => sharesCommitment(this.future.scenario, unit);

  /** Undefined if the schedule breaks a rule. */
  costOf(schedule: Schedule): number | undefined {
    const verdict = this.#costs.get(schedule) ?? { cost: this.judge(schedule) };
    this.#costs.set(schedule, verdict);
    return verdict.cost;
  }

  /** The cheapest valid schedule with the guide's commitment, if there is one. */
  dispatch(guide: Schedule): Schedule | undefined {
    const found = dispatch(this.search, guide);
    if (found) this.prices.set(found.schedule, found.prices);
    return found?.schedule;
  }

  /** The schedule, or a cheaper one with the same shared commitment. */
  improved(schedule: Schedule): Schedule {
    const { problem, search } = this;
    const units = problem.units.map((unit, index) =>
      this.isShared(index) ? { ...unit, status: Int8Array.from(schedule.units[index].on) } : unit,
    );
    const own = new Search({ ...problem, units }, search.judge, search.targetGap, search.clock);
    own.fixedPhase = "pricing";
    const hasChoice = units.some(({ status }) => status.includes(FREE));
    if (hasChoice) new Decomposition(own).solve();
    const other = (hasChoice ? own.best?.schedule : this.dispatch(schedule)) ?? schedule;
    return (this.costOf(other) ?? Infinity) < (this.costOf(schedule) ?? Infinity) ? other : schedule;
  }
}
