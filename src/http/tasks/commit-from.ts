import { InputError } from "../../scenario/faults.js";
import type { Scenario } from "../../scenario/schema.js";
import { withCommitmentFrom } from "../../schedule/commitment-from.js";
import { placedInTime } from "../../schedule/earlier-result.js";
import type { Result } from "../../schedule/result.js";
import { parseStored } from "./json.js";

export interface CommitmentInput {
  scenarioJson: Uint8Array;
  earlierResultJson: Uint8Array;
  /** Places in time a result that was stored without its times. */
  earlierScenarioJson: Uint8Array;
}

/** A body's scenario with an earlier job's commitment. Faults point into the body. */
export function commitFrom(input: CommitmentInput): { scenarioJson: string; warnings: string[] } {
  const stored = parseStored<Result>(input.earlierResultJson);
  const earlier = stored.periodMinutes
    ? stored
    : placedInTime(stored, parseStored<Scenario>(input.earlierScenarioJson));
  try {
    const { scenario, warnings } = withCommitmentFrom(parseStored<Scenario>(input.scenarioJson), earlier);
    return { scenarioJson: JSON.stringify(scenario), warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.faults.map(({ message }) => ({ pointer: "/commitmentFrom", message })));
  }
}
