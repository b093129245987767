import type { Grid } from "../../network/grid.js";
import type { Line, Problem } from "../../scenario/problem.js";
import { type Linear, minus, plus, sum, times } from "../linear.js";
import type { Milp } from "../milp.js";
import { addSources } from "./sources.js";

export interface Balance {
  /** By period, then bus. */
  injectionMw: Linear[][];
  /** By period, then island. */
  rows: number[][];
  linkMw: (Linear[] | undefined)[];
  unservedMw: Linear[][];
  surplusMw: Linear[][];
}

/** In each island and period, supply + unserved − surplus + what links bring in = demand. */
export function addBalance(
  milp: Milp,
  problem: Problem,
  grid: Grid,
  supplies: { bus: number; mw: Linear[] }[],
): Balance {
  const { demandMw, unservedCost, surplusCost, lines, topology } = problem;
  const each = (value: number): number[] => new Array<number>(problem.periodCount).fill(value);
  const slack = (cost: number | undefined, mostMwAt: (bus: number) => number[]): Linear[][] => {
    if (cost === undefined) return demandMw.map(() => each(0));
    const alike = { minMw: each(0), costPerMw: each(cost), budgetRates: [] };
    return addSources(
      milp,
      grid,
      demandMw.map((_, bus) => ({ ...alike, bus, maxMw: mostMwAt(bus) })),
    );
  };
  const unservedMw = slack(unservedCost, (bus) => demandMw[bus]);
  const surplusMw = slack(surplusCost, () => each(problem.ampleMw));
  const linkMw = lines.map((line) => (line.reactance === undefined ? addLink(milp, problem, line) : undefined));

  const injectionMw = demandMw[0].map((_, t) => {
    const parts = demandMw.map((mw, bus) => [minus(unservedMw[bus][t], surplusMw[bus][t], mw[t])]);
    for (const { bus, mw } of supplies) parts[bus].push(mw[t]);
    for (const [line, flowMw] of linkMw.entries()) {
      if (!flowMw) continue;
      parts[lines[line].from].push(times(-1, flowMw[t]));
      parts[lines[line].to].push(flowMw[t]);
    }
    return parts.map(sum);
  });
  const rows = injectionMw.map((buses) => {
    const islands = Array.from({ length: topology.islandCount }, (): Linear[] => []);
    for (const [bus, mw] of buses.entries()) islands[topology.islandOfBus[bus]].push(mw);
    return islands.map((parts) => milp.row(0, sum(parts), 0));
  });
  return { injectionMw, rows, linkMw, unservedMw, surplusMw };
}

/** A link's flow stays the same after a loss, so where there are contingencies both of its limits hold. */
function addLink(
  milp: Milp,
  { ampleMw, topology }: Problem,
  { limitMw, emergencyLimitMw, overloadCost }: Line,
): Linear[] {
  return limitMw.map((normalMw, t) => {
    const mostMw = Math.min(normalMw, topology.contingencies.length > 0 ? emergencyLimitMw[t] : Infinity, ampleMw);
    const overloadMw = (): Linear =>
      overloadCost === undefined ? 0 : milp.variable(0, ampleMw - mostMw, overloadCost);
    return minus(plus(milp.variable(-mostMw, mostMw), overloadMw()), overloadMw());
  });
}
