import { timeOf } from "../parts/common/display/periods.js";
import { mapSeries, periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { withEachPart } from "../parts/index.js";

/** The periods from `from` up to `to`. Initial states, end targets and limits on sums are left as they are. */
export function sliceScenario(scenario: Scenario, from: number, to: number): Scenario {
  const ready = withEachPart<Scenario>(scenario, ({ rolling }) => rolling.beforeSlice(scenario, from, to));
  if (scenario.periodCount !== undefined) ready.periodCount = Math.min(to, scenario.periodCount) - from;
  if (scenario.startTime !== undefined && from > 0) ready.startTime = timeOf(scenario, from);
  return mapSeries(ready, (entries) => entries.slice(from, to));
}

/** The scenario as far as an unfinished rolling horizon has come. What is owed only at the end does not yet apply. */
export function firstPeriods(scenario: Scenario, periodCount: number): Scenario {
  if (periodCount === periodCountOf(scenario)) return scenario;
  const first = sliceScenario(scenario, 0, periodCount);
  return withEachPart<Scenario>(first, ({ rolling }) => rolling.unfinished(first));
}
