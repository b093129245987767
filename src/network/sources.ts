import { total } from "../core/fields.js";
import { type Linear, plus, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Source } from "../core/problem.js";
import type { Grid } from "./grid.js";

/**
 * Each source's output, by period. Sources that no row and no cost tells apart share one variable, in proportion to their
 * ranges. That keeps the LP small, and spreads curtailment and shedding evenly.
 */
export function addSources(milp: Milp, { problem, watchedLines }: Grid, sources: Source[]): Linear[][] {
  const hasPlaces = watchedLines.length > 0 || problem.hasRulesOnFlows || new Set(problem.topologies).size > 1;
  const pools = new Map<string, number[]>();
  for (const [index, { bus, costPerMw, termsKey }] of sources.entries()) {
    const place = hasPlaces ? bus : problem.topologies[0].islandOfBus[bus];
    const key = [place, termsKey, costPerMw].join(" ");
    const members = pools.get(key) ?? [];
    members.push(index);
    pools.set(key, members);
  }

  const outputMw = sources.map((): Linear[] => []);
  for (const members of pools.values()) {
    for (const [t, cost] of sources[members[0]].costPerMw.entries()) {
      const rangesMw = members.map((index) => Math.max(0, sources[index].maxMw[t] - sources[index].minMw[t]));
      const allMw = total(rangesMw);
      const aboveMw = milp.variable(0, allMw, cost);
      for (const [k, index] of members.entries()) {
        const minMw = sources[index].minMw[t];
        milp.addCost(cost, minMw);
        outputMw[index].push(plus(minMw, allMw > 0 ? times(rangesMw[k] / allMw, aboveMw) : 0));
      }
    }
  }
  return outputMw;
}
