import type { Schedule } from "../core/schedule.js";
import type { Audit } from "../parts/common/audit.js";
import type { Scenario } from "../parts/common/scenario.js";
import { withLaterStarts } from "../parts/units/off-curves.js";
import { auditOf } from "./system-state.js";
import { Verifier } from "./verify.js";

/** Works out what follows from a schedule, and checks no rule. `later` is what is planned beyond it. */
export function auditOfSchedule(given: Scenario, schedule: Schedule, later?: Schedule): Audit {
  const scenario = later ? withLaterStarts(given, schedule, later) : given;
  return auditOf(scenario, schedule, new Verifier(scenario).stateOf(schedule));
}
