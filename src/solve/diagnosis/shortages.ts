import { valueAt } from "../../scenario/fields.js";
import type { Problem } from "../../scenario/problem.js";
import type { Scenario, ScenarioStorage } from "../../scenario/schema.js";
import { allowance } from "../../schedule/violations.js";
import type { Finding } from "../../schedule/result.js";
import type { Schedule } from "../../schedule/schedule.js";
import type { SystemState } from "../../schedule/system-state.js";

/** A hard rule that a schedule of the elastic problem misses. `index` is its bus, reserve, line, budget or store. */
export interface Shortage {
  code: Exclude<Finding["code"], "unitRulesConflict">;
  periodIndex: number | null;
  index: number;
  amount: number;
  cost: number;
}

/**
 * $ for each MW missed in a period. Demand is served first, so that a line, budget or store in its way is what gets named;
 * reserve gives way to everything.
 */
const WEIGHTS = { unserved: 1000, surplus: 1010, overload: 30, budget: 10, storage: 10, reserve: 1 };

/** The same rules with no costs, except for missing the hard ones. It has a schedule whenever each unit has one. */
export function elasticProblem(problem: Problem): Problem {
  const zeros = new Array<number>(problem.periodCount).fill(0);
  const weight = (givenCost: number | undefined, hardCost: number): number => (givenCost === undefined ? hardCost : 0);
  const sources = [...problem.units, ...problem.renewables];
  return {
    ...problem,
    units: problem.units.map((unit) => ({
      ...unit,
      curves: unit.maxMw.map((maxMw, t) =>
        maxMw > unit.minMw[t]
          ? { mw: [unit.minMw[t], maxMw], cost: [0, 0], slope: [0] }
          : { mw: [maxMw], cost: [0], slope: [] },
      ),
      restartCost: [0],
      firstStartCost: [0],
      shutdownCost: 0,
    })),
    renewables: problem.renewables.map((source) => ({ ...source, costPerMw: zeros })),
    flexibleLoads: problem.flexibleLoads.map((load) => ({ ...load, costPerMw: zeros })),
    storage: problem.storage.map((store) => {
      return {
        ...store,
        chargeCost: zeros,
        dischargeCost: zeros,
        breachCost: WEIGHTS.storage / store.storedMwhPerMw,
      };
    }),
    reserves: problem.reserves.map((reserve) => ({
      ...reserve,
      shortfallCost: weight(reserve.shortfallCost, WEIGHTS.reserve),
    })),
    budgets: problem.budgets.map((budget, index) => {
      const highestRate = sources.reduce((most, { budgetRates }) => Math.max(most, Math.abs(budgetRates[index])), 0);
      return { ...budget, excessCost: WEIGHTS.budget / (highestRate || 1) };
    }),
    lines: problem.lines.map((line) => ({ ...line, overloadCost: weight(line.overloadCost, WEIGHTS.overload) })),
    unservedCost: weight(problem.unservedCost, WEIGHTS.unserved),
    surplusCost: weight(problem.surplusCost, WEIGHTS.surplus),
  };
}

/** The rules that a schedule of the elastic problem must still keep, for the verifier. */
export function elasticScenario(scenario: Scenario): Scenario {
  const { network, reserves, storage } = scenario;
  const initialMwh = (store: ScenarioStorage): number => store.initialMwh ?? valueAt(store.minMwh ?? 0, 0);
  return {
    ...scenario,
    reserves: reserves?.map((reserve) => ({ ...reserve, shortfallCost: 0 })),
    storage: storage?.map((store) => {
      return { ...store, initialMwh: initialMwh(store), minMwh: -Infinity, capacityMwh: Infinity, finalMinMwh: 0 };
    }),
    budgets: scenario.budgets?.map((budget) => ({ ...budget, max: Infinity })),
    network: network && { ...network, lines: network.lines?.map((line) => ({ ...line, overloadCost: 0 })) },
    unservedEnergyCost: 0,
    surplusEnergyCost: 0,
  };
}

export function shortagesOf(elastic: Problem, schedule: Schedule, state: SystemState): Shortage[] {
  const shortages: Shortage[] = [];
  const note = (code: Shortage["code"], index: number, amounts: number[], weight = 0): void => {
    for (const [t, amount] of amounts.entries()) {
      if (weight === 0 || amount <= allowance(0) / 10) continue;
      shortages.push({ code, periodIndex: code === "budgetExceeded" ? null : t, index, amount, cost: weight * amount });
    }
  };
  for (const [bus, mw] of schedule.unservedMw.entries()) note("demandNotMet", bus, mw, elastic.unservedCost);
  for (const [bus, mw] of schedule.surplusMw.entries()) note("surplusGeneration", bus, mw, elastic.surplusCost);
  for (const [line, { overloadCost }] of elastic.lines.entries()) {
    note("lineOverloaded", line, state.lines[line].overloadMw, overloadCost);
  }
  for (const [index, { leastMwh, capacityMwh, breachCost }] of elastic.storage.entries()) {
    const outsideMwh = schedule.storage[index].levelMwh.map((mwh, t) =>
      Math.max(leastMwh[t] - mwh, mwh - capacityMwh[t]),
    );
    note("storageTargetNotMet", index, outsideMwh, breachCost);
  }
  for (const [product, { shortfallCost }] of elastic.reserves.entries()) {
    note("reserveNotMet", product, state.reserves[product].shortfallMw, shortfallCost);
  }
  for (const [budget, { max, excessCost }] of elastic.budgets.entries()) {
    note("budgetExceeded", budget, [state.budgetUsed[budget] - max], excessCost);
  }
  return shortages;
}
