import { withCommitmentFrom } from "../schedule/commitment-from.js";
import { EXIT_CODES, exitCodeOf } from "./exit-codes.js";
import { solveRemotely } from "./remote.js";
import { beginRun, type SolveFlags, solveHere, warn, watched, writeResult } from "./run.js";
import { readResult } from "./saved.js";

export interface SolveCommandFlags extends SolveFlags {
  commitmentFrom?: string;
  server?: URL;
}

/** Runs `gridcommit solve`, and gives its exit code. */
export async function solveCommand(paths: string[], flags: SolveCommandFlags): Promise<number> {
  const { commitmentFrom, server } = flags;
  const run = await beginRun(paths, [commitmentFrom], flags);
  if (commitmentFrom !== undefined) {
    const { scenario, warnings } = withCommitmentFrom(run.scenario, await readResult(commitmentFrom));
    run.scenario = scenario;
    warn(run, warnings);
  }
  const { scenario, options } = run;
  const result = server
    ? await watched(scenario.currency, (watcher) => solveRemotely(server, { scenario, options }, watcher))
    : await solveHere(run);
  if (!result) {
    console.error("The job was cancelled before it had a result.");
    return EXIT_CODES.noSolution;
  }
  await writeResult(run, result, flags);
  return exitCodeOf(result);
}
