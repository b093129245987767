import type { Fault } from "../core/faults.js";
import type { NetworkInput } from "./input.js";
import { outagesOf } from "./input.js";
import { type Branch, Laplacian, SingularNetworkError } from "./laplacian.js";
import { branchesOf, DisjointSets, topologyOf } from "./topology.js";

const CANCELLING = "The negative reactances cancel the others, so the flows have no single solution";
/** A line's flow is a difference of angles over its reactance. Below this ratio, that keeps under seven digits. */
const LEAST_REACTANCE_RATIO = 1.5e-9;

/** Whether the reactances leave the flows undefined or inexact, in any period or after a loss. */
export function reactanceFaults(network: NetworkInput, periodCount: number): Fault[] {
  const outages = outagesOf(network, periodCount).map(({ outLines }) => outLines);
  // Several topologies are screened by way of the one with all lines.
  for (const outLines of outages.length > 1 ? [...outages, new Set<number>()] : outages) {
    const faults = faultsWithout(network, outLines);
    if (faults.length > 0) return faults;
  }
  return [];
}

function faultsWithout(network: NetworkInput, outLines: Set<number>): Fault[] {
  const branches = branchesOf(network, outLines);
  const faults = tinyReactanceFaults(network, branches);
  if (faults.length > 0 || !branches.some(({ reactance = 0 }) => reactance < 0)) return faults;
  try {
    const laplacian = new Laplacian(network.buses.length, branches);
    const { contingencies } = topologyOf(network, outLines);
    const detourShares = laplacian.detourShares(contingencies);
    return contingencies
      .filter((_, loss) => Math.abs(detourShares[loss]) <= 1e-9)
      .map((line) => ({ pointer: `/network/lines/${line}`, message: `${CANCELLING} after this line's loss.` }));
  } catch (error) {
    if (error instanceof SingularNetworkError) return [{ pointer: "/network/lines", message: `${CANCELLING}.` }];
    throw error;
  }
}

/** Angles grow with the largest reactance that power cannot avoid: the largest in an island's minimum spanning tree. */
function tinyReactanceFaults({ buses, lines = [] }: NetworkInput, branches: Branch[]): Fault[] {
  const sizeOf = (line: number): number => Math.abs(branches[line].reactance ?? 0);
  const rising = [...branches.keys()].filter((line) => sizeOf(line) > 0).sort((a, b) => sizeOf(a) - sizeOf(b));
  const islands = new DisjointSets(buses.length);
  const treeLines = rising.filter((line) => islands.join(branches[line].from, branches[line].to));
  const largestByIsland = new Map(treeLines.map((line) => [islands.rootOf(branches[line].from), line]));
  return rising.flatMap((line) => {
    const largest = largestByIsland.get(islands.rootOf(branches[line].from)) ?? line;
    if (sizeOf(line) >= LEAST_REACTANCE_RATIO * sizeOf(largest)) return [];
    const { id, reactance } = lines[line];
    const message = `Line "${id}" has a reactance of ${reactance}, too small to compute flows with beside the ${lines[largest].reactance} of line "${lines[largest].id}". Raise it, or make its two buses one.`;
    return [{ pointer: `/network/lines/${line}/reactance`, message }];
  });
}
