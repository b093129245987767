import loadHighs from "highs";
import { exportMps } from "../../src/studies/export.js";

let loading;

/** The optimum of the exported MILP, which holds every line limit from the start. Infinity if there is none. */
export async function exportedOptimum(scenario) {
  loading ??= loadHighs();
  const model = (await loading).createModel();
  model.options.set({ output_flag: false, mip_rel_gap: 1e-7, mip_heuristic_run_feasibility_jump: false });
  model.readModel({ format: "mps", data: await exportMps(scenario) });
  const isOptimal = model.run().modelStatus === 7;
  const cost = isOptimal ? model.getObjectiveValue() : Infinity;
  model.dispose();
  return cost;
}
