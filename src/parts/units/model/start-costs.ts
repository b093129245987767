import { type Linear, minus, plus, sum } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import { entryOrLast, type Unit } from "../../../core/problem.js";

/** One way to end a time off: a lone unit's start, or that of one of a plant's modes. */
export interface Starter {
  unit: Unit;
  start: Linear[];
}

/** A time off that may end in a start. Its costs are by starter, and count periods from `periodIndex`. */
interface Rest {
  periodIndex: number;
  happens: Linear;
  costs: number[][];
  shortestPeriods: number;
}

/** Start tiers by matching each start to the stop before it (Knueven, Ostrowski and Watson, 2020). */
export function addStartCosts(milp: Milp, starters: Starter[], stop: Linear[], shortestPeriods: number): void {
  if (starters.every(({ start }) => start.every((happens) => happens === 0))) return;
  for (const { unit, start } of starters) {
    for (const [t, cost] of unit.startFuelCost?.entries() ?? []) milp.addCost(cost, start[t]);
  }
  const costs = starters.map(({ unit }) => unit.restartCost);
  const rests = stop.map((happens, periodIndex): Rest => ({ periodIndex, happens, costs, shortestPeriods }));
  if (starters.every(({ unit }) => waitingNeverPays(unit))) addRisingTiers(milp, starters, rests);
  else {
    const happens = Number(!starters.some(({ unit }) => unit.isInitiallyOn));
    const first = {
      periodIndex: 0,
      happens,
      costs: starters.map(({ unit }) => unit.firstStartCost),
      shortestPeriods: 0,
    };
    addAnyTiers(milp, starters, [first, ...rests]);
  }
}

function waitingNeverPays({ restartCost, firstStartCost }: Unit): boolean {
  return firstStartCost.concat(restartCost).every((_, periodsOff) => {
    const cost = entryOrLast(restartCost, periodsOff);
    return cost <= entryOrLast(firstStartCost, periodsOff) && cost <= entryOrLast(restartCost, periodsOff + 1);
  });
}

/** A start pays for the longest possible time off, less what a match with a recent stop saves. */
function addRisingTiers(milp: Milp, starters: Starter[], rests: Rest[]): void {
  const matches = starters.map(({ start }) => start.map((): Linear[] => []));
  const dearest = starters.map(({ unit }) => Math.max(...unit.firstStartCost));
  for (const { periodIndex, happens, costs, shortestPeriods } of rests) {
    if (happens === 0) continue;
    const ends: Linear[] = [];
    for (const [k, { unit, start }] of starters.entries()) {
      for (let t = periodIndex + shortestPeriods; t < start.length; t++) {
        const cost = entryOrLast(costs[k], t - periodIndex);
        const coldestCost = entryOrLast(unit.firstStartCost, t);
        if (cost >= dearest[k]) break;
        if (start[t] === 0 || cost >= coldestCost) continue;
        ends.push(milp.variable(0, 1, cost - coldestCost));
        matches[k][t].push(ends[ends.length - 1]);
        if (start[t] === 1) break;
      }
    }
    if (ends.length > 0) milp.atMost(sum(ends), happens);
  }
  for (const [k, { unit, start }] of starters.entries()) {
    for (const t of start.keys()) {
      milp.addCost(entryOrLast(unit.firstStartCost, t), start[t]);
      if (matches[k][t].length > 0) milp.atMost(sum(matches[k][t]), start[t]);
    }
  }
}

/**
 * Where a later start may cost less, every start must use up a stop of its own. Since starts and stops alternate, only
 * the true matching does that. Rests that have reached their last costs wait in a pool, one for each set of such costs.
 */
function addAnyTiers(milp: Milp, starters: Starter[], rests: Rest[]): void {
  const byPeriod = (): Linear[][] => starters[0].start.map(() => []);
  const matches = starters.map(byPeriod);
  const startsAt = (t: number, costOf: (starter: number) => number): Linear[] =>
    starters.map(({ start }, k) => {
      const match = start[t] === 0 ? 0 : milp.variable(0, 1, costOf(k));
      matches[k][t].push(match);
      return match;
    });
  const pools = new Map<string, { costs: number[]; arrivals: Linear[][] }>();
  for (const { periodIndex, happens, costs, shortestPeriods } of rests) {
    if (happens === 0) continue;
    const pooledFrom = periodIndex + Math.max(shortestPeriods, ...costs.map(({ length }) => length - 1));
    const ends: Linear[] = [];
    for (let t = periodIndex + shortestPeriods; t < Math.min(pooledFrom, matches[0].length); t++) {
      ends.push(...startsAt(t, (k) => entryOrLast(costs[k], t - periodIndex)));
    }
    milp.atMost(sum(ends), happens);
    const lastCosts = costs.map((tiers) => tiers[tiers.length - 1]);
    const pool = pools.get(lastCosts.join()) ?? { costs: lastCosts, arrivals: byPeriod() };
    pools.set(lastCosts.join(), pool);
    pool.arrivals[pooledFrom]?.push(minus(happens, sum(ends)));
  }
  for (const { costs, arrivals } of pools.values()) {
    let waiting: Linear = 0;
    for (const t of arrivals.keys()) {
      const leaves = sum(startsAt(t, (k) => costs[k]));
      const stays = milp.variable(0, 1);
      milp.equal(plus(leaves, stays), plus(waiting, sum(arrivals[t])));
      waiting = stays;
    }
  }
  for (const [k, { start }] of starters.entries())
    for (const t of start.keys()) milp.equal(sum(matches[k][t]), start[t]);
}
