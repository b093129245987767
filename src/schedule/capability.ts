import { total } from "../scenario/fields.js";
import type { Problem, Unit } from "../scenario/problem.js";
import type { Scenario } from "../scenario/schema.js";
import { toProblem } from "../scenario/to-problem.js";
import { tidy } from "./schedule.js";

/** By period: no schedule's supply lies outside these. Rules that tie periods together may narrow the range further. */
export interface Capability {
  demandMw: number[];
  mostMw: number[];
  leastMw: number[];
}

export type Reach = Omit<Capability, "demandMw">;

/** How high and how low a unit can be in each period, going forward from its initial state. */
export function reachOf(unit: Unit): Reach {
  const reach: Reach = { mostMw: [], leastMw: [] };
  let [couldBeOn, couldBeOff] = [unit.isInitiallyOn, !unit.isInitiallyOn];
  let [topMw, bottomMw] = [unit.initialMw ?? Infinity, unit.initialMw ?? 0];
  unit.status.forEach((status, t) => {
    const canStart = couldBeOff && unit.mayStart[t];
    const canStop = couldBeOn && unit.mayStop[t] && (t === 0 || bottomMw <= unit.shutdownLimitMw + 1e-6);
    topMw = Math.min(
      unit.maxMw[t],
      Math.max(couldBeOn ? topMw + unit.rampUpMw : 0, canStart ? unit.startupLimitMw : 0),
    );
    bottomMw = Math.max(unit.minMw[t], canStart ? 0 : bottomMw - unit.rampDownMw);
    [couldBeOn, couldBeOff] = [status !== 0 && (couldBeOn || canStart), status !== 1 && (couldBeOff || canStop)];
    // The unit's own rules conflict here. It goes on afresh, so that it is not blamed for every later period too.
    if (!couldBeOn && !couldBeOff) {
      [couldBeOn, couldBeOff, topMw, bottomMw] = [status !== 0, status !== 1, unit.maxMw[t], unit.minMw[t]];
    }
    reach.mostMw.push(couldBeOn ? topMw : 0);
    reach.leastMw.push(couldBeOn && !couldBeOff ? bottomMw : 0);
  });
  return reach;
}

export function capabilityWith(problem: Problem, units: Reach[]): Capability {
  const sumOf = (lists: number[][]): number[] =>
    problem.demandMw[0].map((_, t) => tidy(total(lists.map((mw) => mw[t])), 6));
  const sources = [...problem.renewables, ...problem.flexibleLoads];
  return {
    demandMw: sumOf(problem.demandMw),
    mostMw: sumOf([
      ...units.map(({ mostMw }) => mostMw),
      ...sources.map(({ maxMw }) => maxMw),
      ...problem.storage.map(({ maxDischargeMw }) => maxDischargeMw),
    ]),
    leastMw: sumOf([
      ...units.map(({ leastMw }) => leastMw),
      ...sources.map(({ minMw }) => minMw),
      ...problem.storage.map(({ maxChargeMw }) => maxChargeMw.map((mw) => -mw)),
    ]),
  };
}

export function capabilityOf(scenario: Scenario): Capability {
  const problem = toProblem(scenario);
  return capabilityWith(problem, problem.units.map(reachOf));
}
