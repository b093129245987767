import type { Schedule } from "../core/schedule.js";
import type { SystemState } from "../parts/common/audit.js";
import { busDemandOf } from "../parts/common/demand.js";
import type { Result, ScheduleReport } from "../parts/common/result.js";
import { reportUnverified } from "./to-result.js";
import type { Verifier } from "./verify.js";

const MOST_LISTED = 10_000;
/** Bounds the memory that a schedule which is wrong throughout can take. */
const MOST_COUNTED = 200_000;

/** A schedule's report whether or not it is valid, with the rules that it breaks. */
export function reportWithVerdict(
  verifier: Verifier,
  schedule: Schedule,
): ScheduleReport & { check: NonNullable<Result["check"]> } {
  let state = verifier.stateOf(schedule);
  let violations = verifier.violations(schedule, state, MOST_COUNTED);
  if (verifier.scenario.network && violations.some(({ rule }) => rule === "balance")) {
    state = stateWithSpreadImbalance(verifier, schedule, state);
    violations = verifier.violations(schedule, state, MOST_COUNTED);
  }
  const report = reportUnverified(verifier.scenario, schedule, state);
  const count = violations.length === MOST_COUNTED ? `at least ${MOST_COUNTED}` : violations.length;
  const notes =
    violations.length > MOST_LISTED ? [`Only the first ${MOST_LISTED} of ${count} violations are listed.`] : [];
  return {
    ...report,
    check: { valid: violations.length === 0, violations: violations.slice(0, MOST_LISTED) },
    warnings: [...notes, ...report.warnings],
  };
}

/** Flows need a balance. If one bus made up for all that is missing, its lines would take the blame, so all demand does. */
function stateWithSpreadImbalance(verifier: Verifier, schedule: Schedule, state: SystemState): SystemState {
  const { injectionMw, islandOfBus } = state;
  const demandMw = busDemandOf(verifier.scenario);
  const surplusMw = schedule.surplusMw.map((mw) => [...mw]);
  for (const [t, injections] of injectionMw.entries()) {
    const excessMw = new Float64Array(injections.length);
    const islandDemandMw = new Float64Array(injections.length);
    for (const [bus, island] of islandOfBus[t].entries()) {
      excessMw[island] += injections[bus];
      islandDemandMw[island] += Math.max(0, demandMw[bus][t]);
    }
    for (const [bus, island] of islandOfBus[t].entries()) {
      if (demandMw[bus][t] > 0) surplusMw[bus][t] += (excessMw[island] * demandMw[bus][t]) / islandDemandMw[island];
    }
  }
  return { ...verifier.stateOf({ ...schedule, surplusMw }), injectionMw };
}
