import { refusal } from "../formats/notes.js";
import { withDrawnOutages } from "../scenario/draws.js";
import { exitCodeOf } from "./exit-codes.js";
import type { SolveFlags } from "./run.js";
import { beginRun, solveHere, solveThere, warn, writeResult } from "./run.js";
import { jsonIn, readWith } from "./saved.js";
import { changedScenario } from "./studies.js";

export interface SimulateFlags extends SolveFlags {
  changes?: string;
  outageSeed?: number;
}

/** Runs `gridcommit simulate`, and gives its exit code. */
export async function simulateCommand(paths: string[], flags: SimulateFlags): Promise<number> {
  const run = await beginRun(paths, [flags.changes], { ...flags, withStages: true });
  const { stages, options } = run;
  if (!stages)
    throw refusal('It has no stages. Give JSON with "scenario" and "stages", or an RTS-GMLC folder.', paths[0]);
  if (flags.changes)
    run.scenario = (await readWith(flags.changes, (bytes) => changedScenario(run.scenario, jsonIn(bytes)))).scenario;
  const { outageSeed = run.outageSeed } = flags;
  if (outageSeed !== undefined) {
    const { scenario, warnings } = withDrawnOutages(run.scenario, outageSeed);
    run.scenario = scenario;
    warn(run, warnings);
  }
  const result = flags.server
    ? (await solveThere(run, flags.server, "simulations", { scenario: run.scenario, stages, options })).result
    : await solveHere(run, { stages });
  await writeResult(run, result, flags);
  return exitCodeOf(result);
}
