import { parseScenario } from "../../src/scenario/parse.js";
import { Clock } from "../../src/solve/clock.js";
import { ascend } from "../../src/solve/lagrangian/ascent.js";
import { Coupling } from "../../src/solve/lagrangian/coupling.js";
import { firstPrices } from "../../src/solve/lagrangian/first-prices.js";
import { GroupPricer } from "../../src/solve/lagrangian/group-pricer.js";
import { groupOverFutures } from "../../src/solve/lagrangian/groups.js";
import { Generation } from "../../src/solve/relaxations/generation.js";
import { Master } from "../../src/solve/relaxations/master.js";
import { plainSubject } from "../../src/solve/subject.js";
import { MASTER } from "../../src/solve/tuning.js";
import { Horizon } from "../../src/studies/horizon.js";

/** Column generation, converged on one kind of relaxation. There is none if the rows cannot be met. */
export function convergedRelaxation(scenario, Relaxation = Master) {
  const clock = new Clock(60);
  const { search, problem } = new Horizon(parseScenario(scenario).scenario, { gap: 1e-6 }, clock, {});
  const futures = [{ problem, grid: search.grid, weight: 1, isShared: () => true }];
  const coupling = new Coupling(futures, groupOverFutures(futures));
  const pricer = new GroupPricer(coupling, clock);
  const first = firstPrices(coupling);
  const ascent = ascend(search, pricer, first);
  if (!ascent) return undefined;
  const relaxation = new Relaxation(coupling, ascent.plans, first.scale, ascent.duals, 1e-6);
  const generation = new Generation(plainSubject(search), relaxation, pricer, () => clock.isUp());
  generation.box.reset(ascent.duals, 0.05);
  return generation.converge({ gap: 1e-9 }) === "converged" ? generation : undefined;
}

/** Runs `work` on the pattern master, as a scenario with many rows would be. */
export function onPatterns(work) {
  return tuned(MASTER, { mostRows: 0 }, work);
}

/** Runs `work` with some of a block's tuning numbers changed. */
export async function tuned(block, changes, work) {
  const before = { ...block };
  Object.assign(block, changes);
  try {
    return await work();
  } finally {
    Object.assign(block, before);
  }
}
