import { clearlyExceeds, valueAt } from "../../core/fields.js";
import type { ScenarioUnit } from "./schema.js";

/** A unit that cannot reach its minimum is off, as at a `maxMw` of 0. */
export function mostMwOf({ minMw = 0, maxMw }: ScenarioUnit, t: number): number {
  return clearlyExceeds(valueAt(minMw, t), valueAt(maxMw, t)) ? 0 : valueAt(maxMw, t);
}

export function isOut(unit: ScenarioUnit, t: number): boolean {
  return mostMwOf(unit, t) === 0;
}
