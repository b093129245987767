import { PARTS } from "../parts/index.js";
import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { Bill } from "./bill.js";
import { noCosts } from "./result.js";
import type { Schedule } from "./schedule.js";
import { auditOf, type SystemState } from "./system-state.js";

/** A schedule's exact cost, from the scenario's own curves. */
export function billOf(scenario: Scenario, schedule: Schedule, state: SystemState): Bill {
  const audit = auditOf(scenario, schedule, state);
  const bill = new Bill(noCosts(), periodCountOf(scenario), audit.periodHours);
  for (const { verifier } of PARTS) verifier.charge(bill, audit);
  return bill;
}
