import { total } from "../core/fields.js";
import { type Problem, unitPeriodsOf } from "../core/problem.js";
import { emptyResult, type Finding, type Result, type SolverReport } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Pricing } from "../parts/common/settlement.js";
import { defaultGap, type Options } from "../scenario/options.js";
import { linearRulesOf } from "../scenario/rules.js";
import { toProblem } from "../scenario/to-problem.js";
import { billOf } from "../schedule/cost.js";
import { Verifier } from "../schedule/verify.js";
import type { Clock } from "../solve/clock.js";
import { Decomposition } from "../solve/decomposition.js";
import { branch } from "../solve/highs/branch.js";
import { dispatchOnly, isDispatchOnly } from "../solve/highs/dispatch.js";
import { price } from "../solve/pricing.js";
import { type Judge, Search, type SearchListeners } from "../solve/search.js";
import { METHOD } from "../solve/tuning.js";
import type { WarmStart } from "../solve/warm-start.js";
import { diagnose, EXACT_DIAGNOSIS_UNIT_PERIODS } from "./diagnosis/diagnose.js";
import { ScenarioExplainer } from "./diagnosis/explainer.js";
import { findingOfTightCaps } from "./diagnosis/least-use.js";
import { screenPeriods } from "./diagnosis/screen.js";
import { unitConflicts } from "./diagnosis/unit-conflicts.js";

const MOST_FINDINGS = 100;
/** For pricing and reporting. */
export const SECONDS_AFTER_CANCEL = 1.5;

/** One solve of one stretch of periods: a whole scenario, or a window of a rolling horizon. */
export class Horizon {
  readonly problem: Problem;
  readonly verifier: Verifier;
  readonly search: Search;
  readonly method: SolverReport["method"];
  /** Empty unless the scenario is proven infeasible. */
  diagnosis: Finding[] = [];
  decomposition?: Decomposition;
  readonly #unitPeriods: number;

  constructor(
    readonly scenario: Scenario,
    readonly options: Options,
    readonly clock: Clock,
    listeners: SearchListeners,
    readonly firstPeriodIndex = 0,
  ) {
    this.problem = toProblem(scenario);
    this.verifier = new Verifier(scenario);
    this.#unitPeriods = unitPeriodsOf(this.problem);
    const { method = "auto", gap = defaultGap(this.#unitPeriods) } = options;
    const ruleRows = total(linearRulesOf(this.problem).map(({ blocks }) => blocks.length));
    const comesApart =
      this.#unitPeriods > METHOD.mostDirectUnitPeriods &&
      ruleRows <= METHOD.mostRuleRowsAUnitPeriod * this.#unitPeriods;
    this.method = method !== "auto" ? method : comesApart ? "decomposition" : "direct";
    this.search = new Search(this.problem, judgeBy(this.verifier), gap, clock, listeners);
  }

  solve(warmStart?: WarmStart): void {
    this.diagnosis = earliestFirst(this.#searchOrDiagnose(warmStart));
  }

  /** May replace the best schedule by a cheaper dispatch of the same commitment. */
  price(): Pricing | undefined {
    return price(this.search, this.options.pricing ?? "fixedCommitment", this.decomposition);
  }

  #searchOrDiagnose(warmStart?: WarmStart): Finding[] {
    const { search, scenario, problem } = this;
    const explainer = new ScenarioExplainer(scenario, problem, this.firstPeriodIndex);
    const screened = screenPeriods(explainer);
    if (screened.length === 0) {
      const isLarge = this.#unitPeriods > EXACT_DIAGNOSIS_UNIT_PERIODS && !isDispatchOnly(problem);
      const finding = isLarge ? findingOfTightCaps(search, explainer) : undefined;
      if (finding) return [finding];
      this.decomposition = this.#run(search, warmStart);
      if (search.best || this.clock.isUp()) return [];
    }

    search.enter("diagnosis");
    const conflicts = unitConflicts(scenario, problem, this.firstPeriodIndex);
    if (conflicts.length > 0) return [...conflicts, ...screened];
    if (screened.length > 0 && this.#unitPeriods > EXACT_DIAGNOSIS_UNIT_PERIODS) return screened;
    const findings = diagnose(search, this.verifier, explainer, (elastic) => this.#run(elastic));
    if (findings.length > 0 || (screened.length > 0 && !search.best)) return findings.length > 0 ? findings : screened;

    // The scenario looked infeasible, but that could not be confirmed.
    search.enter("fullMilp");
    if (!search.isOver()) branch(search, { outsideBound: Infinity, isCareful: !this.decomposition });
    return [];
  }

  #run(search: Search, warmStart?: WarmStart): Decomposition | undefined {
    if (search.isOver()) return undefined;
    if (isDispatchOnly(search.problem)) {
      search.enter("dispatch");
      dispatchOnly(search);
      if (search.isOver()) return undefined;
    }
    if (this.method === "decomposition") return new Decomposition(search).solve(warmStart);
    search.enter("fullMilp");
    branch(search, { outsideBound: Infinity });
    return undefined;
  }
}

/** A schedule's cost, if it passes the verifier. */
export function judgeBy(verifier: Verifier): Judge {
  return (schedule) => {
    const state = verifier.stateOf(schedule);
    if (verifier.breaches(schedule, state).length > 0) return undefined;
    return billOf(verifier.scenario, schedule, state).totalCost;
  };
}

export function earliestFirst(findings: Finding[]): Finding[] {
  const periodOf = ({ periodIndex }: Finding): number => periodIndex ?? Number.MAX_SAFE_INTEGER;
  return findings.sort((a, b) => periodOf(a) - periodOf(b)).slice(0, MOST_FINDINGS);
}

export function resultWithoutSchedule({
  search,
  clock,
  diagnosis,
  method,
}: Pick<Horizon, "clock" | "diagnosis" | "method"> & { search: Pick<Search, "standing"> }): Result {
  if (diagnosis.length > 0) return { ...emptyResult("infeasible", clock.report(method), []), diagnosis };
  const cause = { timeLimit: "The time limit came", cancel: "The solve was cancelled" };
  const warning = clock.stoppedBy
    ? `${cause[clock.stoppedBy]} before any schedule was found.`
    : "The solver found neither a valid schedule nor a proof that there is none. Numbers of very different sizes can cause this.";
  return { ...emptyResult("noSolution", clock.report(method), [warning]), ...search.standing };
}
