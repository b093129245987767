import type { Model } from "../model/model.js";
import type { Solution, Solver } from "./highs.js";

/** Solves a model's linear relaxation, adding the rows that it left out until none is broken. */
export function solveLazily(solver: Solver, model: Model): Solution | undefined {
  for (;;) {
    if (solver.load(model.milp).solveLp() !== "optimal") return undefined;
    const solution = solver.solution();
    if (!model.system.addBrokenRows(solution.values)) return solution;
  }
}
