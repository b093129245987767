import { type Linear, minus, plus, sum } from "../../../model/linear.js";
import type { Milp } from "../../../model/milp.js";
import { entryOrLast, type Unit } from "../../../scenario/problem.js";
import type { Commitment } from "./commitment.js";

/** A time off that may end in a start. Its costs count periods from `periodIndex`. */
interface Rest {
  periodIndex: number;
  happens: Linear;
  costs: number[];
  shortestPeriods: number;
}

/** Start tiers by matching each start to the stop before it (Knueven, Ostrowski and Watson, 2020). */
export function addStartAndStopCosts(milp: Milp, unit: Unit, { start, stop }: Commitment): void {
  milp.addCost(unit.shutdownCost, sum(stop));
  if (start.every((happens) => happens === 0)) return;
  const { restartCost, firstStartCost, minDownPeriods } = unit;
  const rests = stop.map((happens, periodIndex): Rest => {
    return { periodIndex, happens, costs: restartCost, shortestPeriods: minDownPeriods };
  });
  const waitingNeverPays = firstStartCost.concat(restartCost).every((_, periodsOff) => {
    const [restart, first] = [entryOrLast(restartCost, periodsOff), entryOrLast(firstStartCost, periodsOff)];
    return restart <= first && restart <= entryOrLast(restartCost, periodsOff + 1);
  });
  if (waitingNeverPays) addRisingTiers(milp, start, rests, firstStartCost);
  else {
    const first = { periodIndex: 0, happens: Number(!unit.isInitiallyOn), costs: firstStartCost, shortestPeriods: 0 };
    addAnyTiers(milp, start, [first, ...rests]);
  }
}

/** A start pays for the longest possible time off, less what a match with a recent stop saves. */
function addRisingTiers(milp: Milp, start: Linear[], rests: Rest[], coldestCost: number[]): void {
  const matches = start.map((): Linear[] => []);
  const dearest = Math.max(...coldestCost);
  for (const { periodIndex, happens, costs, shortestPeriods } of rests) {
    if (happens === 0) continue;
    const ends: Linear[] = [];
    for (let t = periodIndex + shortestPeriods; t < start.length; t++) {
      const cost = entryOrLast(costs, t - periodIndex);
      if (cost >= dearest) break;
      if (start[t] === 0 || cost >= entryOrLast(coldestCost, t)) continue;
      ends.push(milp.variable(0, 1, cost - entryOrLast(coldestCost, t)));
      matches[t].push(ends[ends.length - 1]);
      if (start[t] === 1) break;
    }
    if (ends.length > 0) milp.atMost(sum(ends), happens);
  }
  for (const t of start.keys()) {
    milp.addCost(entryOrLast(coldestCost, t), start[t]);
    if (matches[t].length > 0) milp.atMost(sum(matches[t]), start[t]);
  }
}

/**
 * Where a later start may cost less, every start must use up a stop of its own. Since starts and stops alternate, only
 * the true matching does that. Rests that have reached their last cost wait in a pool, one for each such cost.
 */
function addAnyTiers(milp: Milp, start: Linear[], rests: Rest[]): void {
  const matches = start.map((): Linear[] => []);
  const pools = new Map<number, Linear[][]>();
  for (const { periodIndex, happens, costs, shortestPeriods } of rests) {
    if (happens === 0) continue;
    const pooledFrom = periodIndex + Math.max(shortestPeriods, costs.length - 1);
    const ends: Linear[] = [];
    for (let t = periodIndex + shortestPeriods; t < Math.min(pooledFrom, start.length); t++) {
      if (start[t] === 0) continue;
      ends.push(milp.variable(0, 1, costs[t - periodIndex]));
      matches[t].push(ends[ends.length - 1]);
    }
    milp.atMost(sum(ends), happens);
    const arrivals = pools.get(costs[costs.length - 1]) ?? start.map((): Linear[] => []);
    pools.set(costs[costs.length - 1], arrivals);
    arrivals[pooledFrom]?.push(minus(happens, sum(ends)));
  }
  for (const [cost, arrivals] of pools) {
    let waiting: Linear = 0;
    for (const t of start.keys()) {
      const [leaves, stays] = [milp.variable(0, start[t] === 0 ? 0 : 1, cost), milp.variable(0, 1)];
      milp.equal(plus(leaves, stays), plus(waiting, sum(arrivals[t])));
      matches[t].push(leaves);
      waiting = stays;
    }
  }
  for (const t of start.keys()) milp.equal(sum(matches[t]), start[t]);
}
