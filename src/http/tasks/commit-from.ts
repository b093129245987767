import { InputError } from "../../core/faults.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { commitmentJsonOf } from "../../schedule/batch-case.js";
import { withCommitmentFrom } from "../../schedule/commitment-from.js";
import { placedInTime } from "../../schedule/earlier-result.js";
import { withStateFrom } from "../../schedule/state-from.js";
import { parseStored } from "./json.js";

export interface EarlierJob {
  earlierResultJson: Uint8Array;
  /** Places in time a result that was stored without its times. */
  earlierScenarioJson: Uint8Array;
}

/** A body's scenario with an earlier job's commitment. Faults point into the body. */
export function commitFrom(input: EarlierJob & { scenarioJson: Uint8Array }): {
  scenarioJson: string;
  warnings: string[];
} {
  const { scenario, warnings } = withEarlier(input, (earlier) =>
    withCommitmentFrom(parseStored<Scenario>(input.scenarioJson), earlier),
  );
  return { scenarioJson: JSON.stringify(scenario), warnings };
}

/** A body's scenario, going on from an earlier job. Faults point into the body. */
export function goOnFrom(input: EarlierJob & { scenarioJson: Uint8Array }): {
  scenarioJson: string;
  warnings: string[];
} {
  try {
    const { scenario, warnings } = withStateFrom(
      parseStored(input.scenarioJson),
      parseStored(input.earlierScenarioJson),
      parseStored(input.earlierResultJson),
    );
    return { scenarioJson: JSON.stringify(scenario), warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.faults.map(({ pointer, message }) =>
        pointer
          ? { pointer: `/scenario${pointer}`, message: `With stateFrom: ${message}` }
          : { pointer: "/stateFrom", message },
      ),
    );
  }
}

/** What a batch keeps of an earlier job, for each of its cases to take the commitment from. */
export function keepCommitment(input: EarlierJob): string {
  return withEarlier(input, commitmentJsonOf);
}

function withEarlier<Value>(input: EarlierJob, use: (earlier: Result) => Value): Value {
  const stored = parseStored<Result>(input.earlierResultJson);
  try {
    return use(stored.periodMinutes ? stored : placedInTime(stored, parseStored<Scenario>(input.earlierScenarioJson)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.faults.map(({ message }) => ({ pointer: "/commitmentFrom", message })));
  }
}
