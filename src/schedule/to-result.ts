import { type Schedule, tidyMoney } from "../core/schedule.js";
import type { SystemState } from "../parts/common/audit.js";
import type { Costs, Result, ScheduleReport } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { PARTS, withEachPart } from "../parts/index.js";
import { billOf } from "./cost.js";
import { auditOf } from "./system-state.js";
import type { Verifier } from "./verify.js";

/** The one way from a schedule to a result. It throws unless the schedule passes the verifier. */
export function reportSchedule(verifier: Verifier, schedule: Schedule): ScheduleReport {
  const state = verifier.stateOf(schedule);
  const breaches = verifier.breaches(schedule, state);
  if (breaches.length > 0) throw new Error(`The schedule failed verification. ${breaches.join(" ")}`);
  return reportUnverified(verifier.scenario, schedule, state);
}

/** For a check, which lists the rules that are broken, and for windows that were verified one by one. */
export function reportUnverified(scenario: Scenario, schedule: Schedule, state: SystemState): ScheduleReport {
  const audit = auditOf(scenario, schedule, state);
  const bill = billOf(scenario, schedule, state);
  const totals = {
    totalCost: tidyMoney(bill.totalCost),
    costs: Object.fromEntries(Object.entries(bill.costs).map(([kind, cost]) => [kind, tidyMoney(cost)])) as Costs,
    periodCosts: bill.periodCosts.map(tidyMoney),
  };
  const parts = PARTS.map(({ results }) => results.report(audit, bill));
  return Object.assign(totals, ...parts, { warnings: parts.flatMap((part) => part?.warnings ?? []) });
}

/** The schedule that a result of this scenario shows. */
export function scheduleIn(result: Result, scenario: Scenario): Schedule {
  return withEachPart<Schedule>({}, ({ results }) => results.scheduleIn(result, scenario));
}
