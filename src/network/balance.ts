import { type Linear, minus, plus, sum, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Line, Problem } from "../core/problem.js";
import { BusSlack } from "./bus-slack.js";
import type { Grid } from "./grid.js";

/** What a resource, or one end of a link, puts into a bus in each period. */
export interface Injection {
  bus: number;
  mw: Linear[];
}

export interface Balance {
  /** All but fixed demand and the slacks. */
  injections: Injection[];
  /** By period, then island. */
  rows: number[][];
  linkMw: (Linear[] | undefined)[];
  unserved: BusSlack;
  surplus: BusSlack;
}

/** In each island and period, supply + unserved − surplus + what links bring in = demand. */
export function addBalance(milp: Milp, problem: Problem, grid: Grid, supplies: Injection[]): Balance {
  const { islandOfBus, islandCount } = problem.topology;
  const unserved = new BusSlack(milp, grid, "unserved", problem.unservedCost);
  const surplus = new BusSlack(milp, grid, "surplus", problem.surplusCost);
  const injections = supplies.filter(({ mw }) => mw.some((term) => term !== 0));
  const linkMw = problem.lines.map((line) => {
    if (line.reactance !== undefined) return undefined;
    const flowMw = addLink(milp, problem, line);
    injections.push({ bus: line.from, mw: flowMw.map((mw) => times(-1, mw)) }, { bus: line.to, mw: flowMw });
    return flowMw;
  });

  const rows = grid.fixedInjectionMw.map((busMw, t) => {
    const fixedMw = new Array<number>(islandCount).fill(0);
    for (let bus = 0; bus < busMw.length; bus++) fixedMw[islandOfBus[bus]] += busMw[bus];
    const islands = fixedMw.map((mw, island): Linear[] => [
      mw,
      unserved.islandInjectionMw(t, island),
      surplus.islandInjectionMw(t, island),
    ]);
    for (const { bus, mw } of injections) islands[islandOfBus[bus]].push(mw[t]);
    return islands.map((parts) => milp.row(0, sum(parts), 0));
  });
  return { injections, rows, linkMw, unserved, surplus };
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
