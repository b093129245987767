import { withCommitmentFrom } from "../schedule/commitment-from.js";
import { exitCodeOf } from "./exit-codes.js";
import { beginRun, type SolveFlags, solveHere, solveThere, warn, writeResult } from "./run.js";
import { readResult } from "./saved.js";

export interface SolveCommandFlags extends SolveFlags {
  commitmentFrom?: string;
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
  const result = server ? (await solveThere(run, server, "jobs", { scenario, options })).result : await solveHere(run);
  await writeResult(run, result, flags);
  return exitCodeOf(result);
}
