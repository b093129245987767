import { Milp } from "../core/milp.js";
import type { Problem } from "../core/problem.js";
import type { Schedule } from "../core/schedule.js";
import { System } from "../model/system.js";
import type { Grid } from "../network/grid.js";
import { foldPockets } from "../network/pockets.js";
import { idleUnit, type Restriction } from "../parts/units/model/unit.js";
import type { BidLink } from "../scenario/futures/bids.js";
import type { Sharer } from "./futures/sharing.js";
import { type BranchingGoal, branch } from "./highs/branch.js";
import { dispatch } from "./highs/dispatch.js";
import type { WeightedFuture } from "./lagrangian/groups.js";
import type { Search } from "./search.js";

/** What the decomposition solves: some futures that share a commitment. A plain scenario is one. All lists are by future. */
export interface Subject {
  search: Omit<Search<unknown>, "judge" | "offer" | "submit">;
  futures: WeightedFuture[];
  links: BidLink[];
  best(): Schedule[] | undefined;
  /** Tells whether the schedules are valid. */
  offer(schedules: Schedule[]): boolean;
  /** Offers the best dispatch of the guides' commitment, and returns its cost if there is one. */
  dispatch(guides: Schedule[]): number | undefined;
  /** Gives the MILP to HiGHS. `copies` are lists of identical units that may enter as a count. */
  branch(goal: BranchingGoal, restrictions: Restriction[][], copies: number[][]): void;
}

export function plainSubject(search: Search): Subject {
  return {
    search,
    futures: [weightedFuture(search, 1, () => true)],
    links: [],
    best: () => search.best && [search.best.schedule],
    offer: ([schedule]) => search.offer(schedule),
    dispatch: ([guide]) => dispatch(search, guide)?.cost,
    branch: (goal, [restrictions], copies) => branch(search, { ...goal, restrictions, copies }),
  };
}

/** A future as the decomposition prices it, with the limits that have one unit behind them folded into its cost curve. */
export function weightedFuture(
  { problem, grid }: { problem: Problem; grid: Grid },
  weight: number,
  isShared: Sharer["isShared"],
): WeightedFuture {
  if (grid.watchedLines.length === 0) return { problem, grid, weight, isShared };
  const idle = new Array(problem.units.length).fill(idleUnit(problem));
  const { injections } = new System(new Milp(), problem, grid, idle).balance;
  const folded = foldPockets(problem, new Set(injections.map(({ bus }) => bus)));
  return { problem: folded.problem, grid, weight, isShared, foldedLines: folded.lines };
}
