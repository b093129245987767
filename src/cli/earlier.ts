import { refusal } from "../formats/notes.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { hashOf } from "../scenario/hash.js";
import type { ParsedScenario } from "../scenario/parse.js";
import { withCommitmentFrom } from "../schedule/commitment-from.js";
import { withStateFrom } from "../schedule/state-from.js";
import { readInput } from "./files.js";
import { followJob, scenarioOfJob } from "./remote.js";
import { readResult } from "./saved.js";

export interface EarlierFlags {
  /** The earlier scenario's files and last its result or, with a server, its job's id. */
  stateFrom?: string[];
  commitmentFrom?: string;
  server?: URL;
}

/** The scenario with the state, and then the commitment, that the flags ask for. */
export async function withEarlierResults(scenario: Scenario, flags: EarlierFlags): Promise<ParsedScenario> {
  const { stateFrom, commitmentFrom, server } = flags;
  const placed = stateFrom
    ? withStateFrom(scenario, ...(await earlierSolve(stateFrom, server)))
    : { scenario, warnings: [] };
  if (commitmentFrom === undefined) return placed;
  const committed = withCommitmentFrom(placed.scenario, await readResult(commitmentFrom));
  return { scenario: committed.scenario, warnings: [...placed.warnings, ...committed.warnings] };
}

async function earlierSolve(sources: string[], server: URL | undefined): Promise<[Scenario, Result]> {
  const last = sources[sources.length - 1];
  if (sources.length === 1) {
    if (!server)
      throw refusal("It takes the earlier scenario and its result or, with --server, a job's id.", "--state-from");
    return [(await scenarioOfJob(server, last)) as Scenario, (await followJob(server, last, {})).result];
  }
  const [{ scenario }, result] = [await readInput(sources.slice(0, -1)), await readResult(last)];
  if (result.solver?.scenarioHash === hashOf(scenario)) return [scenario, result];
  // What is left of a cap rests on what the earlier solve began with, which its file may not say.
  const advice =
    "If it was solved with --state-from or --commitment-from, convert with those flags gives its scenario.";
  throw refusal(`This is not a result of ${sources[0]}. ${advice}`, last);
}
