import type { Schedule } from "../core/schedule.js";
import { type Violation, Violations } from "../core/violations.js";
import { PowerFlow } from "../network/kirchhoff/power-flow.js";
import type { SystemState } from "../parts/common/audit.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf } from "../parts/common/scenario.js";
import { PARTS } from "../parts/index.js";
import { auditOf, systemStateOf } from "./system-state.js";

const MOST_LISTED = 20;

/** Checks schedules against the scenario as the user wrote it. It shares no code with the model. */
export class Verifier {
  readonly #powerFlow: PowerFlow;

  constructor(readonly scenario: Scenario) {
    this.#powerFlow = new PowerFlow(scenario.network, periodCountOf(scenario));
  }

  stateOf(schedule: Schedule): SystemState {
    return systemStateOf(this.scenario, schedule, this.#powerFlow);
  }

  /** Up to `most` of the rules that the schedule breaks, earliest first: none, if it is valid. */
  violations(schedule: Schedule, state = this.stateOf(schedule), most = MOST_LISTED): Violation[] {
    const check = new Violations(most);
    const audit = auditOf(this.scenario, schedule, state);
    for (const { verifier } of PARTS) verifier.verify(check, audit);
    return check.list;
  }

  /** The same, as sentences. */
  breaches(schedule: Schedule, state = this.stateOf(schedule)): string[] {
    return this.violations(schedule, state).map(({ message }) => message);
  }
}
