import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { applyChanges } from "../scenario/changes.js";
import type { ParsedScenario } from "../scenario/parse.js";
import type { ScenarioStage } from "../scenario/stages/schema.js";
import { withCommitmentFrom } from "./commitment-from.js";
import { checkEarlierResult } from "./earlier-result.js";

/** A case as it is stored: its changes or, if it has stages of its own, both. */
export function partsOfCase(stored: unknown): { changes: unknown; stages?: ScenarioStage[] } {
  return Array.isArray(stored) ? { changes: stored[0], stages: stored[1] } : { changes: stored };
}

/** What a case solves. The commitment is fixed last, so that a unit that the case takes out stays out. */
export function caseScenario(scenario: Scenario, stored: unknown, commitment: Result | undefined): ParsedScenario {
  const changed = applyChanges(scenario, partsOfCase(stored).changes) as Scenario;
  return commitment ? withCommitmentFrom(changed, commitment) : { scenario: changed, warnings: [] };
}

/** As much of an earlier result as fixing its commitment takes, since every case reads it. */
export function commitmentJsonOf(earlier: Result): string {
  checkEarlierResult(earlier);
  const { outcome, totalCost, periodMinutes, startTime, periodCosts } = earlier;
  const units = earlier.units.map(({ id, on, mw, initialStatusHours }) => ({ id, on, mw, initialStatusHours }));
  return JSON.stringify({ outcome, totalCost, periodMinutes, startTime, periodCosts, units });
}
