import { valueAtPath } from "../core/shape.js";
import { periodHoursOf } from "../parts/common/demand.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf, scenarioSchema } from "../parts/common/scenario.js";
import type { Options } from "./options.js";
import { DEFAULT_TIME_LIMIT_SECONDS, LONGEST_TIME_LIMIT_SECONDS } from "./options.js";
import type { SizeLimits } from "./size.js";
import { oneSolveExcess, sizeOf } from "./size.js";

type WindowOption = NonNullable<Options["window"]>;

const KEPT_HOURS = 24;
const FEWEST_PERIODS = 12;

/** For a scenario that is too long for one solve: a day with half a day of lookahead, or as much as fits. Takes any input. */
export function defaultWindowOf(input: unknown, limits: SizeLimits): WindowOption | undefined {
  const size = sizeOf(input);
  if (!oneSolveExcess(size, limits)) return undefined;
  const periodMinutes = scenarioSchema.shape.periodMinutes.safeParse(valueAtPath(input, ["periodMinutes"])).data ?? 60;
  for (
    let periods = Math.max(FEWEST_PERIODS, Math.round((60 * KEPT_HOURS) / periodMinutes));
    periods >= FEWEST_PERIODS;
    periods >>= 1
  ) {
    const lookaheadPeriods = periods >> 1;
    if (!oneSolveExcess({ ...size, periods: periods + lookaheadPeriods }, limits)) return { periods, lookaheadPeriods };
  }
  return undefined;
}

export function rollingNote(window: WindowOption): string {
  return `The scenario is too long for one solve, so it rolls in windows of ${window.periods} periods with ${window.lookaheadPeriods} of lookahead. Set options.window to choose others.`;
}

const SECONDS_A_DAY = 60;

/** The default time limit of a simulation, or of a scenario that rolls by itself. */
export function longRunSecondsOf(scenario: Scenario): number {
  const days = (periodCountOf(scenario) * periodHoursOf(scenario)) / 24;
  return Math.min(LONGEST_TIME_LIMIT_SECONDS, Math.max(DEFAULT_TIME_LIMIT_SECONDS, Math.ceil(SECONDS_A_DAY * days)));
}
