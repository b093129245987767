import type { Topology } from "../core/problem.js";
import type { NetworkInput } from "./input.js";
import { outagesOf } from "./input.js";
import type { Branch } from "./laplacian.js";

export function branchesOf({ buses, lines = [] }: NetworkInput, outLines = new Set<number>()): Branch[] {
  const busIndex = new Map(buses.map(({ id }, index) => [id, index]));
  return lines.map(({ from, to, reactance }, line) => ({
    from: busIndex.get(from) ?? 0,
    to: busIndex.get(to) ?? 0,
    reactance: outLines.has(line) ? undefined : reactance,
  }));
}

/** By period. */
export function topologiesOf(network: NetworkInput, periodCount: number): Topology[] {
  const topologies = new Array<Topology>(periodCount);
  for (const { outLines, periods } of outagesOf(network, periodCount)) {
    const topology = topologyOf(network, outLines);
    for (const t of periods) topologies[t] = topology;
  }
  return topologies;
}

export function topologyOf(network: NetworkInput, outLines = new Set<number>()): Topology {
  const { buses, lines = [], contingencies = [], nMinus1 } = network;
  const neighbours = buses.map((): { bus: number; line: number }[] => []);
  branchesOf(network, outLines).forEach(({ from, to, reactance }, line) => {
    if (reactance === undefined) return;
    neighbours[from].push({ bus: to, line });
    neighbours[to].push({ bus: from, line });
  });

  // Tarjan's bridge search, with a stack of its own since a long feeder would overflow the call stack.
  const islandOfBus = buses.map(() => -1);
  const order = buses.map(() => 0);
  const earliestReached = buses.map(() => 0);
  const bridges = new Set<number>();
  let islandCount = 0;
  let visited = 0;
  for (const root of buses.keys()) {
    if (islandOfBus[root] >= 0) continue;
    const stack: { bus: number; line: number; next: number }[] = [];
    const enter = (bus: number, line: number): void => {
      islandOfBus[bus] = islandCount;
      order[bus] = earliestReached[bus] = visited++;
      stack.push({ bus, line, next: 0 });
    };
    enter(root, -1);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const step = neighbours[top.bus][top.next++];
      if (!step) {
        stack.pop();
        const parent = stack.at(-1)?.bus;
        if (parent === undefined) continue;
        earliestReached[parent] = Math.min(earliestReached[parent], earliestReached[top.bus]);
        if (earliestReached[top.bus] > order[parent]) bridges.add(top.line);
      } else if (islandOfBus[step.bus] < 0) enter(step.bus, step.line);
      else if (step.line !== top.line) earliestReached[top.bus] = Math.min(earliestReached[top.bus], order[step.bus]);
    }
    islandCount++;
  }

  const named = new Set(contingencies);
  const asked = [...lines.keys()].filter(
    (l) => lines[l].reactance !== undefined && !outLines.has(l) && (nMinus1 || named.has(lines[l].id)),
  );
  return {
    outLines,
    islandOfBus,
    islandCount,
    contingencies: asked.filter((line) => !bridges.has(line)),
    skippedContingencies: asked.filter((line) => bridges.has(line)),
  };
}

export function topologyWarnings(network: NetworkInput, periodCount: number): string[] {
  const topologies = [...new Set(topologiesOf(network, periodCount))];
  const lineIndexes = new Map(network.lines?.map(({ id }, line) => [id, line]));
  const splitting = (network.jointContingencies ?? []).filter(({ lines = [] }) =>
    topologies.some((topology) =>
      splitsAnIsland(
        branchesOf(network, topology.outLines),
        topology,
        lines.map((id) => lineIndexes.get(id) ?? -1),
      ),
    ),
  );
  const lines = [...new Set(topologies.flatMap(({ skippedContingencies }) => skippedContingencies))].sort(
    (a, b) => a - b,
  );
  const skipped = [...lines.map((line) => network.lines?.[line].id), ...splitting.map(({ id }) => id)].map(
    (id) => `"${id}"`,
  );
  if (skipped.length === 0) return [];
  const cause = topologies.length > 1 ? " in the periods in which the loss" : ", since the loss of the line";
  return [`These contingencies are skipped${cause} would split the network: ${skipped.join(", ")}.`];
}

export function splitsAnIsland(branches: Branch[], { islandOfBus }: Topology, lostLines: number[]): boolean {
  const islands = new DisjointSets(lostLines.length > 0 ? islandOfBus.length : 0);
  for (const [line, { from, to, reactance }] of lostLines.length > 0 ? branches.entries() : []) {
    if (reactance !== undefined && !lostLines.includes(line)) islands.join(from, to);
  }
  return lostLines.some(
    (line) =>
      branches[line].reactance !== undefined &&
      islands.rootOf(branches[line].from) !== islands.rootOf(branches[line].to),
  );
}

/** Buses in sets that can be joined (union-find). */
export class DisjointSets {
  readonly #parents: Int32Array;

  constructor(count: number) {
    this.#parents = new Int32Array(count).map((_, index) => index);
  }

  rootOf(member: number): number {
    const parents = this.#parents;
    let root = member;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  }

  /** Tells whether the two were apart. */
  join(a: number, b: number): boolean {
    const wereApart = this.rootOf(a) !== this.rootOf(b);
    this.#parents[this.rootOf(a)] = this.rootOf(b);
    return wereApart;
  }
}
