import { total } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { changesBetween } from "../foreign/changes.js";
import { Ids } from "../foreign/ids.js";
import type { Notes } from "../notes.js";

/** One scenario of a stochastic instance. */
export interface WeightedScenario {
  /** For messages: its file, or its place in an array. */
  place: string;
  weight: number;
  scenario: Scenario;
}

/** The first scenario, with each as a future. Validation refuses the differences that a future cannot have. */
export function withFutures(scenarios: WeightedScenario[], notes: Notes): Scenario {
  const [base, ...others] = scenarios.map(
    ({ scenario }): Scenario => JSON.parse(JSON.stringify({ ...scenario, name: undefined })),
  );
  const allWeight = total(scenarios.map(({ weight }) => weight));
  const ids = new Ids(notes);
  const futures = scenarios.map(({ place, weight, scenario }, index) => {
    notes.setOrigin(["futures", index], place);
    return {
      id: ids.free(scenario.name ?? `s${index + 1}`, String(index + 1)),
      probability: weight / allWeight,
      changes: changesBetween(base, others[index - 1] ?? base, []) as Record<string, unknown> | undefined,
    };
  });
  return { ...base, futures };
}
