import { total } from "../../scenario/fields.js";
import type { Problem, Store, Unit } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { sliceScenario } from "../../scenario/slice.js";
import { finalStateOf } from "../../schedule/final-state.js";
import type { UnitResult } from "../../schedule/result.js";
import type { Schedule } from "../../schedule/schedule.js";

/** What the finished windows leave to the next. */
export interface Handover {
  /** Empty before the first window. */
  unitStates: UnitResult["finalState"][];
  startsUsed: number[];
  levelMwh: number[];
  budgetLeft: number[];
}

export function firstHandover({ units, storage, budgets }: Problem): Handover {
  return {
    unitStates: [],
    startsUsed: units.map(() => 0),
    levelMwh: storage.map(({ initialMwh }) => initialMwh),
    budgetLeft: budgets.map(({ max }) => max),
  };
}

/** `window` is the scenario whose first periods are `kept`. */
export function nextHandover(before: Handover, whole: Problem, window: Scenario, kept: Schedule): Handover {
  const outputMw = [...kept.units.map(({ mw }) => mw), ...kept.renewableMw].map(total);
  const sources = [...whole.units, ...whole.renewables];
  return {
    unitStates: window.units.map((_, index) => finalStateOf(window, kept, index)),
    startsUsed: kept.units.map(({ on }, index) => {
      const wasOn = Number((window.units[index].initialStatusHours ?? -1) > 0);
      return before.startsUsed[index] + on.filter((status, t) => status > (on[t - 1] ?? wasOn)).length;
    }),
    levelMwh: kept.storage.map(({ levelMwh }) => levelMwh[levelMwh.length - 1]),
    budgetLeft: before.budgetLeft.map((left, budget) => {
      return left - total(sources.map(({ budgetRates }, index) => budgetRates[budget] * outputMw[index]));
    }),
  };
}

/**
 * The scenario of the periods from `from` up to `to`. With `leeway` 0 it takes its even share of each budget and of the
 * way to each store's end target. With 1 it may use all that is left, and a store need only keep its target in reach.
 */
export function windowScenario(
  scenario: Scenario,
  whole: Problem,
  handover: Handover,
  [from, to]: [number, number],
  leeway: number,
): Scenario {
  const window = sliceScenario(scenario, from, to);
  const share = (to - from) / (whole.periodCount - from);
  const between = (even: number, loosest: number): number => even + leeway * (loosest - even);
  return {
    ...window,
    units: window.units.map((unit, index) => ({
      ...unit,
      ...handover.unitStates[index],
      ...(unit.maxStarts !== undefined && { maxStarts: unit.maxStarts - handover.startsUsed[index] }),
    })),
    storage: window.storage?.map((store, index) => {
      const [initialMwh, { leastMwh }] = [handover.levelMwh[index], whole.storage[index]];
      const neededMwh = levelNeededMwh(whole.storage[index], to);
      const evenMwh = Math.max(neededMwh, initialMwh + share * (leastMwh[leastMwh.length - 1] - initialMwh));
      const finalMinMwh = Math.min(whole.storage[index].capacityMwh[to - 1], between(evenMwh, neededMwh));
      return { ...store, initialMwh, finalMinMwh };
    }),
    budgets: window.budgets?.map((budget, index) => {
      const left = handover.budgetLeft[index];
      return { ...budget, max: between(share * left, left + mostRecovered(whole, index, to)) };
    }),
  };
}

/** The least level before period `from` with which a store can still meet every later minimum and its target. */
function levelNeededMwh(store: Store, from: number): number {
  let neededMwh = store.leastMwh[store.leastMwh.length - 1];
  for (let t = store.leastMwh.length - 1; t >= from; t--) {
    const missingMwh = neededMwh - store.storedMwhPerMw * store.maxChargeMw[t] - store.inflowMwh[t];
    const beforeMwh = missingMwh > 0 ? Math.min(missingMwh / store.keptShare, store.capacityMwh[t - 1]) : 0;
    neededMwh = Math.max(store.leastMwh[t - 1], beforeMwh);
  }
  return neededMwh;
}

/** How much sources with negative rates can give back to a budget from period `from` on. */
function mostRecovered({ units, renewables }: Problem, budget: number, from: number): number {
  const givers = [...units, ...renewables].filter(({ budgetRates }) => budgetRates[budget] < 0);
  return -total(givers.map(({ budgetRates, maxMw }) => budgetRates[budget] * total(maxMw.slice(from))));
}

/** Forbids the starts and stops whose minimum time would run into a status that is fixed beyond the window. */
export function heedLaterStatus(unit: Unit, whole: Unit, from: number): void {
  const end = from + unit.status.length;
  const firstBeyond = (status: number, periods: number): number => {
    const offset = whole.status.subarray(end, end + periods).indexOf(status);
    return offset < 0 ? Infinity : end + offset;
  };
  const [offAt, onAt] = [firstBeyond(0, whole.minUpPeriods), firstBeyond(1, whole.minDownPeriods)];
  for (const t of unit.status.keys()) {
    if (from + t + whole.minUpPeriods > offAt) unit.mayStart[t] = false;
    if (from + t + whole.minDownPeriods > onAt) unit.mayStop[t] = false;
  }
}
