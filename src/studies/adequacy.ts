import { ELECTRICITY } from "../parts/common/demand.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Options } from "../scenario/options.js";
import { DEFAULT_TIME_LIMIT_SECONDS } from "../scenario/options.js";
import type { ScenarioStage } from "../scenario/stages/schema.js";
import { caseFiguresOf } from "../schedule/batch.js";
import { capabilityOf } from "../schedule/capability.js";
import type { SolveControls } from "./controls.js";
import { simulate } from "./simulation/simulate.js";
import { solve } from "./solve.js";

/** $/MWh, at which even a tenth of a MWh is worth a dear start. */
const LAST_RESORT_COST = 1e6;
const LARGEST_GAP = 1e-3;

/**
 * The result that a draw's loss of load is counted from. Shedding that is merely cheaper than a start is none, so a
 * draw that sheds is solved again, with shedding as the last resort.
 */
export async function leastShedding(
  scenario: Scenario,
  result: Result,
  stages: ScenarioStage[] | undefined,
  options: Options,
  { shouldStop }: SolveControls,
): Promise<Result> {
  const { unservedEnergyCost = 0 } = scenario;
  const unservedMwh = (one: Result): number => caseFiguresOf(one, scenario).unservedMwh ?? Infinity;
  const timeLimitSeconds = (options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS) - result.solver.seconds;
  if (
    !caseFiguresOf(result, scenario).lossOfLoadHours ||
    unservedEnergyCost >= LAST_RESORT_COST ||
    lacksCapacity(scenario, result)
  )
    return result;
  const unproven: Result = { ...result, outcome: "feasible" };
  if (timeLimitSeconds <= 0) return unproven;
  const strict = withDearShedding(scenario);
  const again = { ...options, timeLimitSeconds, hedging: undefined };
  const other = await (stages
    ? simulate(strict, stages, again, { shouldStop })
    : solve(
        strict,
        { ...again, gap: Math.min(options.gap ?? LARGEST_GAP, LARGEST_GAP), pricing: "none" },
        { shouldStop },
      ));
  const least = unservedMwh(other) < unservedMwh(result) ? other : result;
  return { ...least, outcome: other.solver.stoppedBy ? "feasible" : result.outcome };
}

/** Whether it sheds no more than the demand exceeds all that could run. */
function lacksCapacity(scenario: Scenario, { futures, unservedMw = [] }: Result): boolean {
  if (futures) return false;
  const { demandMw, mostMw } = capabilityOf(scenario, ELECTRICITY);
  return unservedMw.every((mw, t) => mw <= Math.max(0, demandMw[t] - mostMw[t]) + 1e-5);
}

/** Reserve gives way before demand does. Priced limits keep their rank against shedding, or they would all be broken first. */
function withDearShedding(scenario: Scenario): Scenario {
  const factor = LAST_RESORT_COST / Math.max(1, scenario.unservedEnergyCost ?? 0);
  return JSON.parse(JSON.stringify(scenario), (field, value) => {
    if (typeof value !== "number") return value;
    if (field === "unservedEnergyCost") return LAST_RESORT_COST;
    return field === "overloadCost" || field === "emergencyOverloadCost" || field === "violationCost"
      ? Math.min(factor * value, Math.max(value, 10 * LAST_RESORT_COST))
      : value;
  });
}
