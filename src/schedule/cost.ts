import type { Schedule } from "../core/schedule.js";
import type { SystemState } from "../parts/common/audit.js";
import { Bill } from "../parts/common/bill.js";
import { noCosts } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { PARTS } from "../parts/index.js";
import { auditOf } from "./system-state.js";

/** A schedule's exact cost, from the scenario's own curves. */
export function billOf(scenario: Scenario, schedule: Schedule, state: SystemState, isByResource = false): Bill {
  const audit = auditOf(scenario, schedule, state);
  const bill = new Bill(noCosts(), periodCountOf(scenario), audit.periodHours);
  if (isByResource) bill.costsById = new Map();
  for (const { verifier } of PARTS) verifier.charge(bill.about(), audit);
  return bill;
}
