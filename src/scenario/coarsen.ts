import { total } from "../core/fields.js";
import type { Scenario } from "../parts/common/scenario.js";
import { mapSeries, periodCountOf } from "../parts/common/scenario.js";
import { withEachPart } from "../parts/index.js";
import { sliceScenario } from "./slice.js";

/** A scenario in longer periods. Each stands for one of `groups`, which are equally long, and has the means of its series. */
export function coarsened(scenario: Scenario, groups: number[][]): Scenario {
  const fine = sliceScenario(scenario, 0, periodCountOf(scenario));
  const means = mapSeries(fine, (values) =>
    groups.map((periods) => {
      const first = Number(values[periods[0]]);
      return periods.every((t) => values[t] === first)
        ? first
        : total(periods.map((t) => Number(values[t]))) / periods.length;
    }),
  );
  const coarse = {
    ...means,
    periodMinutes: (scenario.periodMinutes ?? 60) * groups[0].length,
    periodCount: groups.length,
  };
  return withEachPart<Scenario>(coarse, ({ rolling }) => rolling.coarsened(coarse, fine, groups));
}

/** Each `count` of the periods in turn. A short last group repeats its last. */
export function groupsOf(periods: number[], count: number): number[][] {
  return Array.from({ length: Math.ceil(periods.length / count) }, (_, group) =>
    Array.from({ length: count }, (_, k) => periods[Math.min(group * count + k, periods.length - 1)]),
  );
}
