import type { Prices } from "../../core/schedule.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Clock } from "../clock.js";
import { ascend } from "../lagrangian/ascent.js";
import { Coupling } from "../lagrangian/coupling.js";
import { firstPrices } from "../lagrangian/first-prices.js";
import { GroupPricer } from "../lagrangian/group-pricer.js";
import { groupUnits } from "../lagrangian/groups.js";
import type { Search } from "../search.js";
import { plainSubject } from "../subject.js";
import { BOX } from "../tuning.js";
import type { Asset } from "../unit-program/asset.js";
import { MilpPricer } from "../unit-program/milp-pricer.js";
import { Generation } from "./generation.js";
import { Master } from "./master.js";

const CONVERGED_GAP = 1e-9;
/** Of the time that is left, so that the units' best profits can still be found. */
const SHARE_KEPT_BACK = 0.2;

/** The duals of the converged master, which maximise the Lagrangian bound. There are none if time runs out first. */
export function convexHullPricing(search: Search, start?: Prices): Pricing | undefined {
  const { problem, grid, clock } = search;
  const coupling = new Coupling([{ problem, grid, weight: 1, isShared: () => true }], groupUnits(problem, grid));
  const [system] = coupling.systems;
  const program = new GroupPricer(coupling, clock);
  const first = firstPrices(coupling, start && { energyPrice: start.buses[0], reservePrice: start.reserves });
  const ascent = ascend(search, program, first);
  if (!ascent) return undefined;
  const generation = new Generation(
    plainSubject(search),
    new Master(coupling, ascent, first.scale, CONVERGED_GAP, true),
    program,
    () => clock.isUp(),
  );
  generation.box.reset(ascent.duals, BOX.cold);
  const isConverged = clock.keepingBack(
    SHARE_KEPT_BACK * clock.secondsLeft,
    () => generation.converge({ gap: CONVERGED_GAP }) === "converged",
  );
  const duals = generation.bound > -Infinity ? generation.box.centre : undefined;
  if (!duals) return undefined;

  const bestProfit = bestProfitsAt(coupling, system.paidDuals(duals), program, clock);
  const isExact =
    isConverged && !system.hasIntegerRules && coupling.groups.every(({ asset }) => isPricedExactly(asset));
  return { prices: coupling.pricesFrom(duals), method: "convexHull", approximate: !isExact, bestProfit };
}

function isPricedExactly({ pricedUnits }: Asset): boolean {
  return pricedUnits.every(({ isExact }) => isExact);
}

/** By unit. Under ramps a non-convex curve's envelope would overstate the profit, so there a MILP finds it. */
function bestProfitsAt(coupling: Coupling, duals: Float64Array, program: GroupPricer, clock: Clock): number[] {
  const milp = new MilpPricer(coupling.futures[0].problem, clock);
  const bestProfit: number[] = [];
  for (const group of coupling.groups) {
    const { asset } = group;
    const prices = coupling.pricesFor(group, duals);
    const isQuadratic = asset.units.some(({ curves }) => curves.some(({ parabola }) => parabola));
    const exact = isPricedExactly(asset) || isQuadratic ? -Infinity : milp.load(asset, prices).leastNetCost();
    const netCost = Number.isFinite(exact) ? exact : program.load(group, duals).leastNetCost();
    for (const [unit] of group.members) bestProfit[unit] = -netCost;
  }
  return bestProfit;
}
