import type { Costs } from "../parts/common/result.js";
import { PARTS } from "../parts/index.js";

/** The costs that are not 0, by name. */
export function costsByKind(costs: Costs): [name: string, cost: number][] {
  const names = [...PARTS.flatMap(({ report }) => Object.entries(report.costNames)), ["penalties", "Penalties"]];
  return names.flatMap(([kind, name]): [string, number][] => {
    const cost = costs[kind as keyof Costs];
    return cost ? [[name, cost]] : [];
  });
}
