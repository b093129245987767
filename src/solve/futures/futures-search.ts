import { unitPeriodsOf } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { likeliestIndex } from "../../scenario/futures/futures.js";
import type { RiskMeasure } from "../../schedule/futures/risk.js";
import { sharingViolations } from "../../schedule/futures/verify.js";
import type { Clock } from "../clock.js";
import { Search, type SearchListeners } from "../search.js";
import { FUTURES } from "../tuning.js";
import type { Asset } from "../unit-program/asset.js";
import type { Recourse } from "./recourse.js";

/** One choice of when an asset runs: for all futures at once or, if it is fast-start, for one. */
export interface Decision {
  index: number;
  /** The asset's index among every future's groups. */
  group: number;
  /** As the first of its futures has it. Only costs and reserves differ in the others. */
  asset: Asset;
  /** The indexes of its units. */
  member: number[];
  futures: number[];
  isShared: boolean;
  /** For a plant with only some fast-start modes: rows tie its other modes to those in the other futures. */
  isTied: boolean;
}

/** A search whose candidates are one schedule for each future. */
export class FuturesSearch extends Search<Schedule[]> {
  #decisions?: Decision[];

  constructor(
    readonly recourses: Recourse[],
    readonly measure: RiskMeasure,
    gap: number,
    clock: Clock,
    listeners: SearchListeners = {},
  ) {
    const futures = recourses.map(({ future }) => future);
    const judge = (schedules: Schedule[]): number | undefined => {
      const costs: number[] = [];
      for (const [index, recourse] of recourses.entries()) {
        const cost = recourse.costOf(schedules[index]);
        if (cost === undefined) return undefined;
        costs.push(cost);
      }
      return sharingViolations(futures, schedules).length > 0 ? undefined : measure.total(costs);
    };
    super(recourses[likeliestIndex(futures)].problem, judge, gap, clock, listeners);
  }

  get decisions(): Decision[] {
    this.#decisions ??= decisionsOf(this.recourses);
    return this.#decisions;
  }

  /** Whether HiGHS solves the extensive form so quickly that heuristics only cost time. */
  get isSmall(): boolean {
    return this.unitPeriodsInAll <= FUTURES.extensiveForm.quickUnitPeriods;
  }

  get hasFewUnits(): boolean {
    return this.problem.units.length <= FUTURES.fewUnits;
  }

  get unitPeriodsInAll(): number {
    return this.recourses.length * unitPeriodsOf(this.problem);
  }

  /** Whether HiGHS can take the extensive form as a last resort. */
  get fitsExtensiveForm(): boolean {
    return this.unitPeriodsInAll <= FUTURES.extensiveForm.mostUnitPeriods;
  }

  isShared(unit: number): boolean {
    return !this.recourses[0].future.scenario.units[unit].fastStart;
  }

  /**
   * Offers schedules whose shared commitment is whole. They come from LPs, which leave out some rules, so a future whose
   * schedule is not valid gets another.
   */
  offerCommitment(relaxed: Schedule[]): void {
    const schedules: Schedule[] = [];
    for (const [index, recourse] of this.recourses.entries()) {
      const schedule = recourse.complete(relaxed[index]);
      if (!schedule) return;
      schedules.push(schedule);
    }
    this.offer(schedules);
  }

  /** Gives each future the best dispatch of its guide's commitment, and offers the lot. */
  offerDispatched(guides: Schedule[]): Schedule[] | undefined {
    const schedules: Schedule[] = [];
    for (const [index, recourse] of this.recourses.entries()) {
      const schedule = recourse.dispatch(guides[index]) ?? guides[index];
      if (recourse.costOf(schedule) === undefined) return undefined;
      schedules.push(schedule);
    }
    return this.offer(schedules) ? schedules : undefined;
  }
}

function decisionsOf(recourses: Recourse[]): Decision[] {
  const all = [...recourses.keys()];
  const { units } = recourses[0].future.scenario;
  const decisions = recourses[0].coupling.groups.flatMap(({ index: group, members: [member] }) => {
    const fastCount = member.filter((unit) => units[unit].fastStart).length;
    const isTied = fastCount > 0 && fastCount < member.length;
    return (fastCount === 0 ? [all] : all.map((future) => [future])).map((futures) => {
      return {
        group,
        asset: recourses[futures[0]].coupling.groups[group].asset,
        member,
        futures,
        isShared: fastCount === 0,
        isTied,
      };
    });
  });
  return decisions.map((decision, index) => ({ index, ...decision }));
}
