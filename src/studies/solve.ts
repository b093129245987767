import { InputError, under } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Pricing } from "../parts/common/settlement.js";
import { withStartsShownIn } from "../parts/units/off-curves.js";
import { defaultWindowOf, rollingNote } from "../scenario/default-window.js";
import { hashOf } from "../scenario/hash.js";
import { DEFAULT_TIME_LIMIT_SECONDS, type Options, optionsSchema } from "../scenario/options.js";
import { parseScenario } from "../scenario/parse.js";
import { sizeFaults } from "../scenario/size.js";
import { compareResults } from "../schedule/compare.js";
import { placedInTime } from "../schedule/earlier-result.js";
import { releaseSpareReserve } from "../schedule/final-state.js";
import { matchFutures } from "../schedule/futures/given.js";
import { type Given, type GivenSchedule, matchSchedule, NO_WINDOW_IN_CHECKS, timeWarnings } from "../schedule/given.js";
import { seriesById, settle, systemPrice } from "../schedule/settlement.js";
import { reportSchedule } from "../schedule/to-result.js";
import { withTotals } from "../schedule/totals.js";
import { Clock } from "../solve/clock.js";
import { loadHighs } from "../solve/highs.js";
import { pricingWarnings, secondsKeptForPricing, secondsKeptForReport } from "../solve/pricing.js";
import { checkGiven } from "./check/check.js";
import type { SolveControls } from "./controls.js";
import { checkFutures } from "./futures/check.js";
import { solveFutures } from "./futures/solve-futures.js";
import { Horizon, resultWithoutSchedule, SECONDS_AFTER_CANCEL } from "./horizon.js";
import { solveRolling } from "./rolling/rolling.js";
import { solveFrom, solveVariant } from "./variants/variant.js";

/** Only the solver's own limit on periods applies here. Limits on size are for a service to set. */
const NO_SIZE_LIMITS = { maxUnitPeriods: Infinity, maxRollingUnitPeriods: Infinity };

/** A valid scenario, and the clock that has started for it. */
export interface Begun {
  scenario: Scenario;
  clock: Clock;
  /** Adds what every result has: the notes on the input, its scenario's hash, its place in time and any comparison. */
  complete(result: Result): Result;
}

/**
 * Solves a scenario and returns a verified schedule, or why there is none. It keeps its thread busy until then. Bad
 * input throws an `InputError`, with pointers into the scenario or, under `/options`, into the options.
 */
export async function solve(input: Scenario, options: Options = {}, controls: SolveControls = {}): Promise<Result> {
  const window = options.window ?? defaultWindowOf(input, NO_SIZE_LIMITS);
  if (!window || options.window || options.hedging)
    return solveBegun(await beginSolve(input, options, controls), options, controls);
  const rolling = { ...options, window };
  return solveBegun(await beginSolve(input, rolling, controls, [rollingNote(window)]), rolling, controls);
}

/**
 * Checks a schedule from anywhere: it fills in what is left out, and returns the cost and the rules that are broken. Bad
 * input throws an `InputError`, as for `solve`, with the schedule's faults under `/schedule`.
 */
export async function checkSchedule(
  input: Scenario,
  schedule: GivenSchedule | Result,
  options: Options = {},
  controls: Pick<SolveControls, "shouldStop" | "onProgress"> = {},
): Promise<Result> {
  if (options.window) throw new InputError([{ pointer: "/options/window", message: NO_WINDOW_IN_CHECKS }]);
  // A schedule that leaves nothing out needs no solve, and so may be as long as a rolling horizon.
  const { scenario, clock, complete } = await beginSolve(input, { ...options, window: { periods: 1 } }, controls);
  const check = (given: Given): Result =>
    checkGiven(withStartsShownIn(scenario, schedule), given, options, clock, controls);
  const result = scenario.futures
    ? checkFutures(scenario, matchFutures(scenario, schedule), options, clock, controls)
    : check(matchSchedule(scenario, schedule));
  return complete({ ...result, warnings: [...timeWarnings(scenario, schedule), ...result.warnings] });
}

export async function beginSolve(
  input: Scenario,
  options: Options,
  controls: SolveControls,
  notes: string[] = [],
): Promise<Begun> {
  const optionFaults = under("/options", shapeFaults(optionsSchema, options));
  if (optionFaults.length > 0) throw new InputError(optionFaults);
  const faults = sizeFaults(input, options.window, NO_SIZE_LIMITS);
  if (faults.length > 0) throw new InputError(faults);

  await loadHighs();
  const clock = new Clock(options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS, controls.shouldStop);
  const { scenario, warnings } = parseScenario(input);
  if (options.hedging && !scenario.futures) warnings.push("There is nothing to hedge: the scenario has no futures.");
  const { base } = controls;
  const scenarioHash = hashOf(scenario);
  const complete = (result: Result): Result => ({
    ...placedInTime(withTotals(scenario, result), scenario),
    warnings: [...notes, ...warnings, ...result.warnings],
    solver: { ...result.solver, scenarioHash },
    ...(base && { comparison: compareResults(base, result, scenario.currency) }),
  });
  return { scenario, clock, complete };
}

export function solveBegun({ scenario, clock, complete }: Begun, options: Options, controls: SolveControls): Result {
  const { onIncumbent } = controls;
  const watched = { ...controls, onIncumbent: onIncumbent && ((result: Result) => onIncumbent(complete(result))) };
  const { window } = options;
  return complete(
    window
      ? solveRolling(scenario, { ...options, window }, clock, watched)
      : (scenario.futures ? solveFutures : solveWhole)(scenario, options, clock, watched),
  );
}

/** Loads HiGHS and runs a tiny solve, so that the first real one does not pay for that. */
export async function warmUp(): Promise<void> {
  const units = [10, 20].map((marginalCost) => ({
    id: `${marginalCost}`,
    minMw: 2,
    maxMw: 5,
    marginalCost,
    startupCost: 9,
  }));
  await solve({ demandMw: [3, 8, 4], units });
}

function solveWhole(scenario: Scenario, options: Options, clock: Clock, controls: SolveControls): Result {
  const { onProgress, onIncumbent, base } = controls;
  const horizon: Horizon = new Horizon(scenario, options, clock, {
    onProgress,
    onIncumbent: onIncumbent && (() => onIncumbent(resultOf(horizon))),
  });
  clock.keepingBack(secondsKeptForPricing(horizon.problem, options, clock), () => {
    if (base) solveVariant(horizon, base);
    else if (controls.startFrom) solveFrom(horizon, controls.startFrom);
    else horizon.solve();
  });
  horizon.search.publishIfSlow();
  clock.windDown(SECONDS_AFTER_CANCEL);
  const pricing = clock.keepingBack(secondsKeptForReport(horizon.problem, clock), () => horizon.price());
  horizon.search.enter("reporting");
  return resultOf(horizon, pricing);
}

function resultOf(horizon: Horizon, pricing?: Pricing): Result {
  const { scenario, search, clock, diagnosis, options } = horizon;
  if (diagnosis.length > 0 || !search.best) return resultWithoutSchedule(horizon);

  const report = reportSchedule(horizon.verifier, releaseSpareReserve(scenario, search.best.schedule));
  const prices = horizon.decomposition?.prices;
  const boundPrices = prices && {
    energy: systemPrice(scenario, prices),
    reserves: seriesById(scenario.reserves, prices.reserves),
  };
  return {
    outcome: search.isSettled ? "optimal" : "feasible",
    ...search.standing,
    ...(pricing ? settle(scenario, report, pricing) : report),
    warnings: [...report.warnings, ...pricingWarnings(options, pricing)],
    solver: { ...clock.report(horizon.method), ...(boundPrices && { boundPrices }) },
  };
}
