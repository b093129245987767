import type { Series } from "./fields.js";
import { periodCountOf, type Scenario } from "./schema.js";
import { segmentCurve } from "../parts/units/problem.js";
import type { ScenarioUnit } from "../parts/units/schema.js";

/** Lists of numbers that are not by period. */
const NOT_SERIES = new Set(["segmentPrices"]);

function cutSeries<Value>(value: Value, from: number, to: number): Value {
  if (Array.isArray(value)) {
    const isSeries = value[0] === null || typeof value[0] === "number";
    return (isSeries ? value.slice(from, to) : value.map((item) => cutSeries(item, from, to))) as Value;
  }
  if (typeof value !== "object" || value === null) return value;
  const fields = Object.entries(value).map(([key, field]) => [
    key,
    NOT_SERIES.has(key) ? field : cutSeries(field, from, to),
  ]);
  return Object.fromEntries(fields);
}

/** Segments span the whole horizon's range of output, so where that range varies they are written out before a cut. */
function withFixedSegments(unit: ScenarioUnit): ScenarioUnit {
  const { segmentPrices, marginalCost: _blockPrice, ...rest } = unit;
  const varies = (values?: Series): boolean => Array.isArray(values);
  if (!segmentPrices || !(varies(unit.minMw) || varies(unit.maxMw))) return unit;
  return { ...rest, costCurve: segmentCurve(unit, segmentPrices) };
}

/** The periods from `from` up to `to`. Initial states, end targets and budgets are left as they are. */
export function sliceScenario(scenario: Scenario, from: number, to: number): Scenario {
  return cutSeries({ ...scenario, units: scenario.units.map(withFixedSegments) }, from, to);
}

/** The scenario as far as an unfinished rolling horizon has come. What is owed only at the end does not yet apply. */
export function firstPeriods(scenario: Scenario, periodCount: number): Scenario {
  if (periodCount === periodCountOf(scenario)) return scenario;
  const first = sliceScenario(scenario, 0, periodCount);
  const mayRecover = (rates: Record<string, number>): boolean => Object.values(rates).some((rate) => rate < 0);
  return {
    ...first,
    storage: first.storage?.map((store) => ({ ...store, finalMinMwh: 0 })),
    budgets: first.budgets?.map((budget) => (mayRecover(budget.ratesPerMwh) ? { ...budget, max: Infinity } : budget)),
  };
}
