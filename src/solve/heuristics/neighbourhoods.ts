import { FREE } from "../../core/problem.js";
import { commitmentOf, type Group, type Member } from "../lagrangian/groups.js";
import { type Fixing, type StatusFixing, WHOLE } from "../relaxations/block.js";
import type { Checkpoint, Generation } from "../relaxations/generation.js";
import { Tree } from "../tree/tree.js";
import { NEIGHBOURHOOD } from "../tuning.js";
import { greedyDive, upwardDive } from "./dive.js";
import type { Heuristic } from "./heuristic.js";

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Which of the best schedule's decisions a search may change. */
interface Freedom {
  ofCell(groupIndex: number, cell: number): boolean;
  ofColumn(column: number): boolean;
}

/** Short searches around the best schedule. The tree closes nodes within the gap of it, so only these find one a little better. */
export function neighbourhoodSearches(): Heuristic[] {
  let windowCount = 0;
  let diveCount = 0;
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
  const { search, subject } = generation;
  const schedules = subject.best();
  if (!schedules || !search.best || search.isOver()) return;
  const fixings = holding(generation, root, (group, member) => {
    const on = commitmentOf(schedules[group.futures[0]], member);
    return on.map((own, cell) => (freedom.ofCell(group.index, cell) ? FREE : own));
  });
  for (const [column, value] of generation.bestIntegers)
    if (!freedom.ofColumn(column)) fixings.push([{ column, lower: value, upper: value }]);
  if (!generation.restore(root, fixings)) return;
  if (generation.converge({ gap: generation.rootGap, cutoff: search.best.cost }) !== "converged") return;
  const tree = new Tree(generation, generation.save(), false);
  while (tree.isOpen && (tree.isPlunging || tree.nodeCount < NEIGHBOURHOOD.mostNodes) && !generation.isOver())
    tree.step();
}

/** The fixings that hold each member to a status, by cell, as far as the root leaves that free. */
export function holding(
  { relaxation }: Generation,
  root: Checkpoint,
  statusOf: (group: Group, member: Member) => number[],
): Fixing[] {
  const waiting = relaxation.coupling.groups.map(({ members }) => [...members]);
  return root.snapshot.blocks.flatMap(({ group, count, status: given }, blockIndex) => {
    const fixings = new Map<string, StatusFixing>();
    for (const member of waiting[group.index].splice(0, count)) {
      const held = statusOf(group, member);
      const status = given.map((own, cell) => (own === FREE ? held[cell] : own));
      const key = count > 1 ? status.join() : "";
      fixings.set(key, { blockIndex, count: 1 + (fixings.get(key)?.count ?? 0), status });
    }
    return [...fixings.values()];
  });
}

/** Where the best schedule and the relaxation's solution differ. */
function differences({ relaxation, subject, bestIntegers }: Generation): Freedom {
  const { coupling } = relaxation;
  const schedules = subject.best() ?? [];
  const values = relaxation.values();
  const byGroup = coupling.groups.map((group) => {
    const commitments = group.members.map((member) => commitmentOf(schedules[group.futures[0]], member));
    return coupling
      .onCountsOf(group, values)
      .map((count, cell) => commitments.reduce((left, on) => left - on[cell], count));
  });
  return {
    ofCell: (groupIndex, cell) => Math.abs(byGroup[groupIndex][cell]) > WHOLE,
    ofColumn: (column) => Math.abs(values[column] - (bestIntegers.get(column) ?? 0)) > WHOLE,
  };
}

/** A window of periods. One after another, the windows spread evenly over the horizon. */
function windowOf({ relaxation: { coupling } }: Generation, index: number): Freedom {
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
