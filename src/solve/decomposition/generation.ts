import { type Search, scaleOf } from "../search.js";
import type { Plan, Pricer } from "../unit-program/pricer.js";
import { netCostOf } from "../unit-program/pricer.js";
import type { Block } from "./block.js";
import type { Box } from "./box.js";
import type { Master } from "./master.js";

/** How fast the box grows in the rows that the master misses. A dive has few rounds to meet them again. */
const WIDENING = { onProgress: 1.3, inDive: 3, whenStuck: 4 };
const MOST_IDLE_COUNT = 6;

/** `unbalanced`: no price makes the plans meet the rows. `stopped`: the search is over, or the LP has no solution. */
export type Convergence = "converged" | "unbalanced" | "stopped";

export interface Goal {
  /** How far the master's cost may stay above its bound, relative to the cost. */
  gap: number;
  mostRounds?: number;
}

/** Column generation: the master's duals ask the units for better plans, until they have none. */
export class Generation {
  /** The Lagrangian bound at the box's centre, given the blocks' statuses. */
  bound = -Infinity;
  /** Until a dive fixes something, bounds hold for the whole problem. */
  isUnrestricted = true;

  constructor(
    readonly search: Search,
    readonly master: Master,
    readonly box: Box,
    readonly program: Pricer,
    readonly isOver: () => boolean,
  ) {}

  /** Solves the master with every row that its solution would break. */
  solve(): boolean {
    const { master, box, search } = this;
    const hasLazyRows = search.grid.watchedLines.length > 0 || search.problem.reserves.some((r) => r.coversLargestUnit);
    for (;;) {
      box.apply();
      if (!master.solve()) return false;
      if (!hasLazyRows || !master.coupling.addBrokenRows(master.systemValues())) return true;
      master.loadNewRows();
    }
  }

  /** Ends with the master solved, unless it is stopped. */
  converge({ gap, mostRounds = Infinity }: Goal): Convergence {
    const { master, box } = this;
    for (let round = 0; ; round++) {
      if (this.isOver() || !this.solve()) return "stopped";
      const tolerance = gap * scaleOf(master.objective);
      const isBalanced = box.imbalanceMw === 0;
      if (round >= mostRounds || (isBalanced && master.objective - this.bound <= tolerance)) return "converged";

      const { bound, offers } = this.#price(tolerance);
      const isBetter = bound > this.bound;
      if (isBetter) [this.bound, box.centre] = [bound, master.duals];
      if (this.isUnrestricted) this.search.raiseBound(bound);
      if (!isBalanced && master.coupling.isAboveAnyCost(bound)) return "unbalanced";
      const isDoneInBox = offers.length === 0 || master.objective - this.bound <= tolerance;
      if (isDoneInBox && isBalanced) return "converged";
      if (isDoneInBox && !box.widen(WIDENING.whenStuck)) return "unbalanced";
      if (!isDoneInBox && !this.isUnrestricted) box.widen(WIDENING.inDive);
      if (!isDoneInBox && isBetter) box.widen(WIDENING.onProgress);
      if (this.isUnrestricted && isBetter) master.removeIdlePlans(MOST_IDLE_COUNT);
      master.addPlans(offers);
    }
  }

  #price(tolerance: number): { bound: number; offers: { block: Block; plan: Plan }[] } {
    const { master, program } = this;
    const { coupling, duals } = master;
    const leastGain = Math.max(1e-7, (0.5 * tolerance) / coupling.problem.units.length);
    const offers: { block: Block; plan: Plan }[] = [];
    let bound = coupling.boundWithoutUnits(duals);
    for (const block of master.blocks) {
      if (block.count === 0) continue;
      const prices = coupling.pricesFor(block.group, duals);
      const netCost = program.load(block.group.asset, prices).leastNetCost(block.status);
      bound += block.count * netCost;
      const gain = Math.min(...master.mixOf(block).map(({ plan }) => netCostOf(plan, prices))) - netCost;
      if (gain > leastGain + 1e-11 * Math.abs(netCost)) offers.push({ block, plan: program.plan() });
    }
    return { bound, offers };
  }
}
