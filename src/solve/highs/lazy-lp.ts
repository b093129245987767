import type { Milp } from "../../core/milp.js";
import type { Solution, Solver } from "../highs.js";

export interface LazyModel {
  milp: Milp;
  system: { addBrokenRows(values: Float64Array): boolean };
}

/** Solves a model's linear relaxation, adding the rows that it left out until none is broken. It gives up past `mostEntries`. */
export function solveLazily(solver: Solver, model: LazyModel, mostEntries = Infinity): Solution | undefined {
  for (;;) {
    if (model.milp.entryColumns.length > mostEntries) return undefined;
    // On a large grid, loading rows and screening for more take seconds.
    if (solver.clock.isUp() || solver.load(model.milp).solveLp() !== "optimal" || solver.clock.isUp()) return undefined;
    const solution = solver.solution();
    if (!model.system.addBrokenRows(solution.values)) return solution;
  }
}
