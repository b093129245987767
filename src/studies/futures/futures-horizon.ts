import { unitPeriodsOf } from "../../core/problem.js";
import type { Risk } from "../../parts/common/futures-schema.js";
import type { Finding, SolverReport } from "../../parts/common/result.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Future } from "../../scenario/futures/futures.js";
import { defaultGap, type Options } from "../../scenario/options.js";
import { toProblem } from "../../scenario/to-problem.js";
import { RiskMeasure } from "../../schedule/futures/risk.js";
import { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../../solve/clock.js";
import { branchFutures, dispatchFutures } from "../../solve/futures/branch.js";
import { decomposeFutures } from "../../solve/futures/decomposition.js";
import { FuturesSearch } from "../../solve/futures/futures-search.js";
import { Recourse } from "../../solve/futures/recourse.js";
import { price } from "../../solve/pricing.js";
import type { SearchListeners } from "../../solve/search.js";
import { METHOD } from "../../solve/tuning.js";
import { earliestFirst, judgeBy } from "../horizon.js";
import { diagnoseEach, diagnoseSharing, screenFutures } from "./diagnosis.js";

/** One solve of all futures over one stretch of periods: a whole scenario, or a window of a rolling horizon. */
export class FuturesHorizon {
  readonly search: FuturesSearch;
  /** By future. */
  readonly verifiers: Verifier[];
  readonly method: SolverReport["method"];
  /** Empty unless the futures are proven infeasible. */
  diagnosis: Finding[] = [];
  readonly #isLarge: boolean;

  constructor(
    readonly futures: Future[],
    readonly risk: Risk | undefined,
    readonly options: Options,
    readonly clock: Clock,
    listeners: SearchListeners = {},
    readonly firstPeriodIndex = 0,
  ) {
    const problems = futures.map(({ scenario }) => toProblem(scenario));
    const unitPeriods = unitPeriodsOf(problems[0]);
    const { method = "auto", gap = defaultGap(unitPeriods) } = options;
    this.#isLarge = futures.length * unitPeriods > METHOD.mostDirectUnitPeriodsOfFutures;
    this.method = method !== "auto" ? method : this.#isLarge ? "decomposition" : "direct";
    this.verifiers = futures.map(({ scenario }) => new Verifier(scenario));
    const recourses = futures.map(
      (future, k) => new Recourse(future, problems[k], judgeBy(this.verifiers[k]), gap, clock),
    );
    const probabilities = futures.map(({ probability }) => probability);
    this.search = new FuturesSearch(recourses, new RiskMeasure(probabilities, risk), gap, clock, listeners);
  }

  solve(): void {
    this.diagnosis = earliestFirst(this.#searchOrDiagnose());
  }

  /** By future. It may replace the best schedules by a cheaper dispatch of the same commitment. */
  price(): Pricing[] | undefined {
    const { search } = this;
    const { pricing: method = "fixedCommitment" } = this.options;
    // A future outside the tail may count for little or nothing in the total, and should still get its best dispatch.
    if (!search.best || (method === "none" && !this.risk)) return undefined;
    search.enter("pricing");
    const isLinked = search.links.length > 0;
    const best = search.best;
    const dispatched = isLinked ? dispatchFutures(search, best.schedule) : best.schedule;
    if (!dispatched) return undefined;
    // A dispatch that had to round a choice anew may be dearer, and then it gives only its prices.
    const isNoDearer = (search.judge(dispatched) ?? Infinity) <= best.cost + 1e-9 * Math.abs(best.cost);
    const schedules = [...(isNoDearer ? dispatched : best.schedule)];
    const pricings = search.recourses.map((recourse, future) => {
      const schedule = this.risk?.weight === 1 && !isLinked ? recourse.improved(schedules[future]) : schedules[future];
      recourse.search.best = {
        schedule,
        cost: recourse.costOf(schedule) ?? Infinity,
        prices: recourse.prices.get(isLinked ? dispatched[future] : schedule),
      };
      const pricing = price(recourse.search, method === "none" ? "fixedCommitment" : method);
      if (!isLinked) schedules[future] = recourse.search.best.schedule;
      return pricing;
    });
    search.best = { schedule: schedules, cost: search.judge(schedules) ?? best.cost };
    return method !== "none" && pricings.every((pricing) => pricing !== undefined) ? pricings : undefined;
  }

  #searchOrDiagnose(): Finding[] {
    const { search, firstPeriodIndex } = this;
    const suspects = screenFutures(search.recourses);
    if (suspects.length === 0) {
      if (this.method === "decomposition") decomposeFutures(search);
      else this.#branch();
      if (search.best || this.clock.isUp()) return [];
    }

    search.enter("diagnosis");
    const alone = diagnoseEach(search, suspects.length > 0 ? suspects : search.recourses, firstPeriodIndex);
    if (alone.length > 0 || this.clock.isUp() || !search.fitsExtensiveForm) return alone;
    const together = diagnoseSharing(search, this.#isLarge, firstPeriodIndex);
    // The futures looked infeasible, but that could not be confirmed.
    if (together.length === 0 && !search.isOver()) this.#branch();
    return together;
  }

  #branch(): void {
    this.search.enter("fullMilp");
    branchFutures(this.search, { outsideBound: Infinity });
  }
}
