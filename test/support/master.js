import { parseScenario } from "../../src/scenario/parse.js";
import { Clock } from "../../src/solve/clock.js";
import { ascend } from "../../src/solve/lagrangian/ascent.js";
import { Coupling } from "../../src/solve/lagrangian/coupling.js";
import { firstPrices } from "../../src/solve/lagrangian/first-prices.js";
import { GroupPricer } from "../../src/solve/lagrangian/group-pricer.js";
import { groupOverFutures } from "../../src/solve/lagrangian/groups.js";
import { Generation } from "../../src/solve/master/generation.js";
import { Master } from "../../src/solve/master/master.js";
import { plainSubject } from "../../src/solve/subject.js";
import { Horizon } from "../../src/studies/horizon.js";

/** Column generation, converged at the root. There is none if the rows cannot be met. */
export function convergedMaster(scenario, { keepsPlansWhole = false } = {}) {
  const clock = new Clock(60);
  const { search, problem } = new Horizon(parseScenario(scenario).scenario, { gap: 1e-6 }, clock, {});
  const futures = [{ problem, grid: search.grid, weight: 1, isShared: () => true }];
  const coupling = new Coupling(futures, groupOverFutures(futures));
  const pricer = new GroupPricer(coupling, clock);
  const first = firstPrices(coupling);
  const ascent = ascend(search, pricer, first);
  if (!ascent) return undefined;
  const master = new Master(coupling, ascent, first.scale, 1e-6, keepsPlansWhole);
  const generation = new Generation(plainSubject(search), master, pricer, () => clock.isUp());
  generation.box.reset(ascent.duals, 0.05);
  return generation.converge({ gap: 1e-9 }) === "converged" ? generation : undefined;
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
