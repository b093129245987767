import { shapeFaults } from "../core/shape.js";
import { refusal } from "../formats/notes.js";
import { type Result, resultSchema } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { hashOf } from "../scenario/hash.js";
import { verifyResult } from "../schedule/verify-result.js";
import { followJob, type RemoteOutcome, scenarioOfJob } from "./remote.js";
import { type Invocation, type SolveFlags, solveHere, solveThere, warn } from "./run.js";
import { readResult } from "./saved.js";

export interface BaseFlags extends SolveFlags {
  /** Saves solving the scenario: its saved result or, with a server, the id of its job. */
  base?: string;
}

/** The base of a variant or an explanation: the one that is named, once it is seen to fit, or else a new one. */
export async function baseOf(run: Invocation, { base, server }: BaseFlags): Promise<RemoteOutcome> {
  const { scenario, options } = run;
  if (!server) return { result: await (base === undefined ? solveHere(run) : savedBase(run, base)) };
  if (base === undefined) return solveThere(run, server, "jobs", { scenario, options });
  if (!/^[\da-f-]{36}$/.test(base)) throw refusal("With --server, it takes the id of a job there.", "--base");
  if (hashOf((await scenarioOfJob(server, base)) as Scenario) !== hashOf(scenario)) {
    throw refusal(`Job ${base} has another scenario. GET /v1/jobs/${base}/scenario gives it.`, "--base");
  }
  // With no signal, since Ctrl-C must not cancel a job that this command did not make.
  return followJob(server, base, {});
}

/** A schedule and its cost can be verified. A bound, or the lack of a schedule, can only be traced to its scenario. */
async function savedBase(run: Invocation, path: string): Promise<Result> {
  const base = await readResult(path);
  const [fault] = shapeFaults(resultSchema, base);
  if (fault) throw refusal(`This is not a result of gridcommit. ${fault.pointer || "/"}: ${fault.message}`, path);
  const [breach] = base.totalCost === null ? [] : verifyResult(run.scenario, base);
  if (breach) throw refusal(`This is not a valid result of the scenario. ${breach}`, path);
  const { scenarioHash } = base.solver;
  if (scenarioHash === hashOf(run.scenario)) return base;

  const cause = scenarioHash ? "It is the result of another scenario" : "It does not say which scenario it solves";
  const advice = "Leave --base out to solve the base anew.";
  if (base.totalCost === null) throw refusal(`${cause}, and it has no schedule. ${advice}`, path);
  warn(run, [
    `${path}: ${cause}. Its schedule is valid here but may not be the best, and its bound is not used. ${advice}`,
  ]);
  return { ...base, outcome: "feasible", lowerBound: null, gap: null };
}
