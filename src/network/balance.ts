import { type Linear, sum, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Problem } from "../core/problem.js";
import type { Injection } from "../core/supply.js";
import { BusSlack } from "./bus-slack.js";
import type { Grid } from "./grid.js";
import type { Link } from "./link.js";
import { addLink } from "./link.js";

export interface Balance {
  /** All but fixed demand and the slacks. */
  injections: Injection[];
  /** By period, then island. */
  rows: number[][];
  /** By line. */
  links: (Link | undefined)[];
  /** By the line of each phase shifter: what it adds to the flow. */
  shiftMw: Map<number, Linear[]>;
  unserved: BusSlack;
  surplus: BusSlack;
}

/** In each island and period, supply + unserved − surplus + what links bring in = demand. */
export function addBalance(milp: Milp, problem: Problem, grid: Grid, supplies: Injection[]): Balance {
  const unserved = new BusSlack(milp, grid, "unserved", problem.unservedCost);
  const surplus = new BusSlack(milp, grid, "surplus", problem.surplusCost);
  const injections = supplies.filter(({ mw }) => mw.some((term) => term !== 0));
  const shiftMw = new Map<number, Linear[]>();
  const links = problem.lines.map(({ from, to, reactance, shift }, line) => {
    if (shift) {
      // To the angles, a phase shift is a link beside the line.
      const mw = shift.minMw.map((minMw, t) =>
        problem.topologies[t].outLines.has(line) ? 0 : milp.variable(minMw, shift.maxMw[t]),
      );
      shiftMw.set(line, mw);
      injections.push({ bus: from, mw: mw.map((shifted) => times(-1, shifted)) }, { bus: to, mw });
    }
    if (reactance !== undefined) return undefined;
    const link = addLink(milp, grid, line);
    injections.push(...link.ends);
    return link;
  });

  const rows = grid.fixedInjectionMw.map((busMw, t) => {
    const { islandOfBus, islandCount } = problem.topologies[t];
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
  return { injections, rows, links, shiftMw, unserved, surplus };
}
