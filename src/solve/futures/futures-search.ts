import { unitPeriodsOf } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { type BidLink, bidLinksOf } from "../../scenario/futures/bids.js";
import { likeliestIndex } from "../../scenario/futures/futures.js";
import type { RiskMeasure } from "../../schedule/futures/risk.js";
import { sharingViolations, violationsAcross } from "../../schedule/futures/verify.js";
import { reportUnverified } from "../../schedule/to-result.js";
import { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../clock.js";
import { Search, type SearchListeners } from "../search.js";
import type { Recourse } from "./recourse.js";

/** Over all futures. Above this, the extensive form overflows HiGHS's heap. */
const MOST_EXTENSIVE_UNIT_PERIODS = 300_000;
/** Every future keeps some weight, so that its prices, which are in its own $, stay finite. */
export const MOST_RISK_WEIGHT = 1 - 1e-4;

/** A search whose candidates are one schedule for each future. */
export class FuturesSearch extends Search<Schedule[]> {
  /** With any of these, the futures cannot be dispatched apart. */
  readonly links: BidLink[];

  constructor(
    readonly recourses: Recourse[],
    readonly measure: RiskMeasure,
    gap: number,
    clock: Clock,
    listeners: SearchListeners = {},
  ) {
    const futures = recourses.map(({ future }) => future);
    const links = bidLinksOf(futures);
    const verifiers = links.length > 0 ? futures.map(({ scenario }) => new Verifier(scenario)) : [];
    const judge = (schedules: Schedule[]): number | undefined => {
      const costs: number[] = [];
      for (const [index, recourse] of recourses.entries()) {
        const cost = recourse.costOf(schedules[index]);
        if (cost === undefined) return undefined;
        costs.push(cost);
      }
      const reports = verifiers.map((verifier, index) =>
        reportUnverified(verifier.scenario, schedules[index], verifier.stateOf(schedules[index])),
      );
      const violations = links.length > 0 ? violationsAcross(futures, reports) : sharingViolations(futures, schedules);
      return violations.length > 0 ? undefined : measure.total(costs);
    };
    super(recourses[likeliestIndex(futures)].problem, judge, gap, clock, listeners);
    this.links = links;
  }

  get unitPeriodsInAll(): number {
    return this.recourses.length * unitPeriodsOf(this.problem);
  }

  /** Whether HiGHS can take the extensive form as a last resort. */
  get fitsExtensiveForm(): boolean {
    return this.unitPeriodsInAll <= MOST_EXTENSIVE_UNIT_PERIODS;
  }
}
