import { SolverThread } from "../jobs/threads/solver-thread.js";
import type { EarlierFlags } from "./earlier.js";
import { withEarlierResults } from "./earlier.js";
import { exitCodeOf } from "./exit-codes.js";
import { beginRun, type SolveFlags, solveHere, solveThere, warn, writeResult } from "./run.js";

export type SolveCommandFlags = SolveFlags & EarlierFlags;

/** Runs `gridcommit solve`, and gives its exit code. */
export async function solveCommand(paths: string[], flags: SolveCommandFlags): Promise<number> {
  // The solver loads while the files are read.
  const thread = flags.server ? undefined : new SolverThread();
  try {
    return await readAndSolve(paths, flags, thread);
  } finally {
    await thread?.close();
  }
}

async function readAndSolve(paths: string[], flags: SolveCommandFlags, thread?: SolverThread): Promise<number> {
  const { commitmentFrom, stateFrom = [], server } = flags;
  const run = await beginRun(paths, [commitmentFrom, ...stateFrom], flags);
  const earlier = await withEarlierResults(run.scenario, flags);
  run.scenario = earlier.scenario;
  warn(run, earlier.warnings);
  const { scenario, options } = run;
  const result = server
    ? (await solveThere(run, server, "jobs", { scenario, options })).result
    : await solveHere(run, {}, undefined, thread);
  await writeResult(run, result, flags);
  return exitCodeOf(result);
}
