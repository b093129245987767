import { FREE } from "../../core/problem.js";
import { commitmentOf } from "../lagrangian/groups.js";
import type { Checkpoint, Generation } from "../master/generation.js";
import type { MemberColumns } from "../master/member-columns.js";
import { WHOLE } from "../master/mix.js";
import { Tree } from "../tree/tree.js";
import { NEIGHBOURHOOD } from "../tuning.js";
import { greedyDive, upwardDive } from "./dive.js";
import type { Heuristic } from "./heuristic.js";
import { holding } from "./trials.js";

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Which of the best schedule's decisions a search may change. */
interface Freedom {
  ofCell(member: MemberColumns, cell: number): boolean;
  ofColumn(column: number): boolean;
}

/** Short searches around the best schedule. The tree closes nodes within the gap of it, so only these find one a little better. */
export function neighbourhoodSearches(): Heuristic[] {
  let [windowCount, drawCount, diveCount] = [0, 0, 0];
  return [
    {
      // Danna, Rothberg and Le Pape, 2005.
      name: "rins",
      run: ({ generation, root, promising }) =>
        generation.resume(promising) && searchWithin(generation, root, differences(generation)),
    },
    {
      name: "window",
      run: ({ generation, root }) => searchWithin(generation, root, windowOf(generation, windowCount++)),
    },
    {
      name: "fewUnits",
      run: ({ generation, root }) => searchWithin(generation, root, fewUnits(generation, root, ++drawCount)),
    },
    {
      // A new dive's schedule may be better in some hours.
      name: "crossover",
      run(start) {
        (diveCount++ % 2 === 0 ? greedyDive : upwardDive).run(start);
        searchWithin(start.generation, start.root, differences(start.generation));
      },
    },
  ];
}

function searchWithin(generation: Generation, root: Checkpoint, freedom: Freedom): void {
  const { search, bestCost } = generation;
  if (bestCost === Infinity || search.isOver()) return;
  const fixings = holding(generation, (member) =>
    bestCommitmentOf(generation, member).map((on, cell) => (freedom.ofCell(member, cell) ? FREE : on)),
  );
  for (const [column, value] of generation.bestIntegers)
    if (!freedom.ofColumn(column)) fixings.push([{ column, lower: value, upper: value }]);
  if (!generation.restore({ ...root, basis: generation.bestBasis ?? root.basis }, fixings)) return;
  if (generation.converge({ gap: generation.rootGap, cutoff: bestCost }) !== "converged") return;
  const tree = new Tree(generation, generation.save(), false);
  while (tree.isOpen && (tree.isPlunging || tree.nodeCount < NEIGHBOURHOOD.mostNodes) && !generation.isOver())
    tree.step();
}

export function bestCommitmentOf({ subject, nearMiss }: Generation, { group, units }: MemberColumns): number[] {
  const schedules = subject.best() ?? nearMiss?.schedules;
  return schedules ? commitmentOf(schedules[group.futures[0]], units) : [];
}

/** Where the best schedule and the master's solution differ. Identical members count together. */
function differences(generation: Generation): Freedom {
  const { coupling, members } = generation.master;
  const values = generation.master.values.slice();
  for (const member of members) {
    const counts = coupling.onCountsOf(member.group, values);
    for (const [cell, on] of bestCommitmentOf(generation, member).entries()) counts[cell] -= on;
  }
  return {
    ofCell: ({ group }, cell) => Math.abs(values[coupling.firstColumnOf(group) + cell]) > WHOLE,
    ofColumn: (column) => Math.abs(values[column] - (generation.bestIntegers.get(column) ?? 0)) > WHOLE,
  };
}

/** A window of periods. One after another, the windows spread evenly over the horizon. */
function windowOf({ master: { coupling } }: Generation, index: number): Freedom {
  const { periodCount, periodHours } = coupling.futures[0].problem;
  const hours = NEIGHBOURHOOD.windowHours * (1 + (index % 3));
  const length = Math.min(hours / periodHours, (2 * periodCount) / 3);
  const middle = (((index + 1) * GOLDEN_RATIO) % 1) * periodCount;
  const first = Math.max(0, Math.min(middle - length / 2, periodCount - length));
  const isInside = (t: number): boolean => t >= first && t < first + length;
  return {
    ofCell: (_, cell) => isInside(cell % periodCount),
    ofColumn: (column) => isInside(coupling.periodOf(column)),
  };
}

/** Some members, drawn by lot. One whose commitment does not suit the root's prices has the best odds. */
function fewUnits(generation: Generation, root: Checkpoint, draw: number): Freedom {
  const { master, pricer } = generation;
  const lots = master.members.map((member, k) => {
    const status = Int8Array.from(bestCommitmentOf(generation, member));
    const least = pricer.load(member.group, root.duals).leastNetCost();
    const hasRegret = pricer.leastNetCost(status) > least + master.scale;
    const odds = hasRegret ? 6 : status.includes(1 - status[0]) ? 3 : 1;
    return { member, lot: (((k + 1) ** 2 * draw * GOLDEN_RATIO) % 1) ** (1 / odds) };
  });
  const drawn = lots.sort((a, b) => b.lot - a.lot).slice(0, NEIGHBOURHOOD.unitCount);
  const free = new Set(drawn.map(({ member }) => member));
  return { ofCell: (member) => free.has(member), ofColumn: () => true };
}
