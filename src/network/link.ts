import type { Linear } from "../core/linear.js";
import { minus, plus, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Way, Ways } from "../core/one-way.js";
import type { Injection } from "../core/supply.js";
import type { Grid } from "./grid.js";

/** A controllable link, by period. */
export interface Link {
  /** At the sending end, positive from `from` to `to`. */
  flowMw: Linear[];
  ends: Injection[];
  /** Where flowing both ways at once could pay: the two ways. */
  ways?: Ways[];
}

/** A link's flow stays the same after a loss, so where there are contingencies both of its limits hold. */
export function addLink(milp: Milp, { problem, circuits }: Grid, index: number): Link {
  const { ampleMw } = problem;
  const line = problem.lines[index];
  const { from, to, lossFactor, flowCost, overloadCost } = line;
  const limitsMw = circuits.map((circuit, t) => {
    const mayLose = circuit.topology.contingencies.length > 0 || circuit.jointLossesIn(t).length > 0;
    const mostOf = (normalMw: number[], emergencyMw: number[]): number =>
      Math.min(normalMw[t], mayLose ? emergencyMw[t] : Infinity, ampleMw);
    return circuit.topology.outLines.has(index)
      ? undefined
      : [mostOf(line.limitMw, line.emergencyLimitMw), mostOf(line.reverseLimitMw, line.reverseEmergencyLimitMw)];
  });
  const overloadMw = (mostMw: number): Linear =>
    overloadCost === undefined ? 0 : milp.variable(0, ampleMw - mostMw, overloadCost);

  if (lossFactor === 0 && !flowCost) {
    const flowMw = limitsMw.map(
      (limits): Linear =>
        limits ? minus(plus(milp.variable(-limits[1], limits[0]), overloadMw(limits[0])), overloadMw(limits[1])) : 0,
    );
    return {
      flowMw,
      ends: [
        { bus: from, mw: flowMw.map((mw) => times(-1, mw)) },
        { bus: to, mw: flowMw },
      ],
    };
  }

  const ways = limitsMw.map((limits, t): Ways => {
    const way = (limitMw?: number): Way => {
      const maxMw = limitMw === undefined ? 0 : overloadCost === undefined ? limitMw : ampleMw;
      const mw = milp.variable(0, maxMw, flowCost?.[t]);
      if (limitMw !== undefined && maxMw > limitMw) milp.atMost(mw, plus(limitMw, overloadMw(limitMw)));
      return { mw, minMw: 0, maxMw };
    };
    return [way(limits?.[0]), way(limits?.[1])];
  });
  const endAt = (bus: number, sent: 0 | 1): Injection => ({
    bus,
    mw: ways.map((both) => minus(times(1 - lossFactor, both[1 - sent].mw), both[sent].mw)),
  });
  const mayBurn =
    (lossFactor > 0 || flowCost?.some((cost) => cost < 0)) && ways.some((both) => both.every(({ maxMw }) => maxMw > 0));
  return {
    flowMw: ways.map(([forth, back]) => minus(forth.mw, back.mw)),
    ends: [endAt(from, 0), endAt(to, 1)],
    ways: mayBurn ? ways : undefined,
  };
}
