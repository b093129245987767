import { InputError } from "../../core/faults.js";
import type { Schedule } from "../../core/schedule.js";
import { Model } from "../../model/model.js";
import { Grid } from "../../network/grid.js";
import { emptyResult, type Result } from "../../parts/common/result.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Options } from "../../scenario/options.js";
import { MAX_PERIODS_IN_ONE_SOLVE } from "../../scenario/size.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Given } from "../../schedule/given.js";
import { wholeScheduleIn } from "../../schedule/overlay.js";
import { settle } from "../../schedule/settlement.js";
import { reportWithVerdict } from "../../schedule/verdict.js";
import { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../../solve/clock.js";
import { secondsKeptForPricing } from "../../solve/pricing.js";
import type { SolveControls } from "../controls.js";
import { unitConflicts } from "../diagnosis/unit-conflicts.js";
import { Horizon } from "../horizon.js";
import { Filling } from "./fill.js";
import { loosenedScenario } from "./loosen.js";
import { pinsOf } from "./pins.js";

/** Fills in what a schedule leaves out, and gives its cost and the rules that it breaks. Takes a valid scenario. */
export function checkGiven(
  scenario: Scenario,
  given: Given,
  options: Options,
  clock: Clock,
  { onProgress }: SolveControls = {},
): Result {
  const verifier = new Verifier(scenario);
  const resultOf = (schedule: Schedule, pricing?: Pricing): Result => {
    clock.enter("reporting");
    const { check, ...report } = reportWithVerdict(verifier, schedule);
    const hurried = clock.stoppedBy
      ? ["The check was cut short, so what it filled in may not be the best there is."]
      : [];
    return {
      outcome: check.valid ? "feasible" : "infeasible",
      ...(pricing && check.valid ? settle(scenario, report, pricing) : report),
      lowerBound: null,
      gap: null,
      check,
      warnings: [...hurried, ...report.warnings],
      solver: clock.report("direct"),
    };
  };
  const whole = wholeScheduleIn(verifier, given, blankScheduleOf(scenario));
  if (whole) return resultOf(whole);

  if (periodCountOf(scenario) > MAX_PERIODS_IN_ONE_SOLVE) {
    const message = `What a schedule leaves out can be filled in for at most ${MAX_PERIODS_IN_ONE_SOLVE} periods. Give a whole result, or check it in parts.`;
    throw new InputError([{ pointer: "/schedule", message }]);
  }
  clock.enter("filling");
  onProgress?.({ phase: clock.phase, totalCost: null, lowerBound: null, gap: null });
  const loosened = loosenedScenario(scenario, given);
  const pins = pinsOf(scenario, given);
  const isCommitmentAlone = pins.length === 0 && !given.unservedMw && !given.surplusMw;
  if (isCommitmentAlone) {
    const horizon = new Horizon(loosened, options, clock, {});
    clock.keepingBack(secondsKeptForPricing(horizon.problem, options, clock), () => horizon.solve());
    const pricing = horizon.price();
    if (horizon.search.best) return resultOf(horizon.search.best.schedule, pricing);
    clock.enter("filling");
  }
  const filling = new Filling(verifier, loosened, given, pins, options, clock);
  const schedule =
    (isCommitmentAlone ? undefined : filling.atLeastCost()) ?? (clock.isUp() ? undefined : filling.breakingLeast());
  return schedule ? resultOf(schedule) : unfilled(loosened, clock);
}

/** A schedule of the right shape, whose numbers mean nothing. */
function blankScheduleOf(scenario: Scenario): Schedule {
  const problem = toProblem(scenario);
  const restrictions = problem.units.map(({ status }) => ({ status: status.map(() => 0) }));
  const model = new Model(problem, new Grid(problem), { restrictions });
  return model.scheduleFrom(new Float64Array(model.milp.columnCount));
}

function unfilled(loosened: Scenario, clock: Clock): Result {
  const diagnosis = clock.isUp() ? [] : unitConflicts(loosened, toProblem(loosened), 0);
  const solver = clock.report("direct");
  if (diagnosis.length > 0) {
    return { ...emptyResult("infeasible", solver, []), diagnosis, check: { valid: false, violations: [] } };
  }
  const cause = { timeLimit: "The time limit came", cancel: "The check was cancelled" };
  const warning = clock.stoppedBy
    ? `${cause[clock.stoppedBy]} before the schedule was filled in, so there is no verdict.`
    : "The solver could not fill in the schedule, so there is no verdict. Numbers of very different sizes can cause this.";
  return emptyResult("noSolution", solver, [warning]);
}
