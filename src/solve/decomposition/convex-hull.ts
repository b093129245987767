import { Milp } from "../../model/milp.js";
import { addUnit } from "../../model/unit/unit.js";
import type { Problem, Unit } from "../../scenario/problem.js";
import type { Prices } from "../../schedule/schedule.js";
import type { Pricing } from "../../schedule/settlement.js";
import type { Clock } from "../clock.js";
import { Solver } from "../highs.js";
import type { Search } from "../search.js";
import type { UnitPrices } from "../unit-program/priced-unit.js";
import { UnitProgram } from "../unit-program/unit-program.js";
import { ascend } from "./ascent.js";
import { Box } from "./box.js";
import { Coupling } from "./coupling.js";
import { firstPrices } from "./first-prices.js";
import { Generation } from "./generation.js";
import { groupUnits } from "./groups.js";
import { Master } from "./master.js";

const CONVERGED_GAP = 1e-9;
/** Of the time that is left, so that the units' best profits can still be found. */
const SHARE_KEPT_BACK = 0.2;

/** The duals of the converged master, which maximise the Lagrangian bound. There are none if time runs out first. */
export function convexHullPricing(search: Search, start?: Prices): Pricing | undefined {
  const { problem, clock } = search;
  const coupling = new Coupling(problem, search.grid, groupUnits(problem));
  const program = new UnitProgram(problem);
  const first = firstPrices(coupling, start && { energyPrice: start.buses[0], reservePrice: start.reserves });
  const ascent = ascend(search, coupling, program, first);
  if (!ascent) return undefined;
  const { duals, isConverged } = clock.keepingBack(SHARE_KEPT_BACK * clock.secondsLeft, () =>
    Solver.use(clock, (solver) => {
      const master = new Master(solver, coupling, ascent.plans);
      const box = new Box(master, ascent.duals, first.scale, 0.05);
      const generation = new Generation(search, master, box, program, () => clock.isUp());
      const isConverged = generation.converge({ gap: CONVERGED_GAP }) === "converged";
      return { duals: generation.bound > -Infinity ? box.centre : undefined, isConverged };
    }),
  );
  if (!duals) return undefined;

  const [bestProfit, paidDuals] = [[] as number[], coupling.system.paidDuals(duals)];
  for (const group of coupling.groups) {
    const prices = coupling.pricesFor(group, paidDuals);
    const exact = group.unit.isExact
      ? undefined
      : leastNetCostByMilp(problem, problem.units[group.members[0]], prices, clock);
    const netCost = exact ?? program.load(group.unit, prices).leastNetCost();
    for (const member of group.members) bestProfit[member] = -netCost;
  }
  const isExact = isConverged && problem.storage.length === 0 && coupling.groups.every(({ unit }) => unit.isExact);
  return { prices: coupling.pricesFrom(duals), method: "convexHull", approximate: !isExact, bestProfit };
}

/** Under ramps, a non-convex curve's envelope would overstate what the unit can earn. */
function leastNetCostByMilp(problem: Problem, unit: Unit, prices: UnitPrices, clock: Clock): number | undefined {
  if (unit.curves.some(({ parabola }) => parabola)) return undefined;
  const milp = new Milp();
  const { mw, reserveMw } = addUnit(milp, unit, problem.reserves);
  for (const t of mw.keys()) {
    milp.addCost(-prices.energy[t], mw[t]);
    for (const [product, held] of reserveMw.entries()) milp.addCost(-prices.reserves[product][t], held?.[t] ?? 0);
  }
  return Solver.use(clock, (solver) => {
    solver.load(milp).requireIntegers(milp.integerColumns).setOptions({ mip_rel_gap: 0 });
    return solver.solveLp() === "optimal" ? solver.solution().objective : undefined;
  });
}
