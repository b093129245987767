import { parseScenario } from "../../src/scenario/parse.js";
import { Clock } from "../../src/solve/clock.js";
import { ascend } from "../../src/solve/lagrangian/ascent.js";
import { Coupling } from "../../src/solve/lagrangian/coupling.js";
import { firstPrices } from "../../src/solve/lagrangian/first-prices.js";
import { groupUnits } from "../../src/solve/lagrangian/groups.js";
import { Core } from "../../src/solve/relaxations/core.js";
import { Generation } from "../../src/solve/relaxations/generation.js";
import { Master } from "../../src/solve/relaxations/master.js";
import { PatternMaster } from "../../src/solve/relaxations/patterns/pattern-master.js";
import { MASTER, PATTERNS } from "../../src/solve/tuning.js";
import { FleetPricer } from "../../src/solve/unit-program/fleet-pricer.js";
import { Horizon } from "../../src/studies/horizon.js";

export const HIGHS_RELAXATIONS = [Core, PatternMaster];

/** Column generation, converged on the master or on a relaxation in `solver`. There is none if the rows cannot be met. */
export function convergedRelaxation(scenario, solver, Relaxation) {
  const clock = new Clock(60);
  const { search, problem } = new Horizon(parseScenario(scenario).scenario, { gap: 1e-6 }, clock, {});
  const coupling = new Coupling(problem, search.grid, groupUnits(problem, search.grid));
  const pricer = new FleetPricer(problem, clock);
  const first = firstPrices(coupling);
  const ascent = ascend(search, coupling, pricer, first);
  if (!ascent) return undefined;
  const alone = ascent.plans.map((plan) => [plan]);
  const relaxation = solver
    ? new Relaxation(solver, coupling, alone, first.scale, ascent.duals)
    : new Master(coupling, ascent.plans, first.scale);
  const generation = new Generation(search, relaxation, pricer, () => clock.isUp());
  generation.box.reset(ascent.duals, 0.05);
  return generation.converge({ gap: 1e-9 }) === "converged" ? generation : undefined;
}

/** Runs `work` with the master giving up at once, as it does on a scenario with many rows, in favour of `Relaxation`. */
export function on(Relaxation, work) {
  const leastLimitsAPeriod = Relaxation === Core ? Infinity : 0;
  return tuned(MASTER, { mostWork: -Infinity }, () => tuned(PATTERNS, { leastLimitsAPeriod }, work));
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
