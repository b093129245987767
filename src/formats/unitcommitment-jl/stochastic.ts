import { isDeepStrictEqual } from "node:util";
import { isObject } from "../../core/checker.js";
import type { Path } from "../../core/faults.js";
import { ownValue, total } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { isListWithIds } from "../../scenario/changes.js";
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

/** What a variant would give to turn `before` into `after`. Nothing if they are the same. */
function changesBetween(before: unknown, after: unknown, path: Path): unknown {
  if (isDeepStrictEqual(before, after)) return undefined;
  if (Array.isArray(before) && Array.isArray(after) && isListWithIds(path)) {
    const beforeById = new Map(before.map((item) => [item.id, item]));
    const changed = after.flatMap((item) => {
      const changes = changesBetween(beforeById.get(item.id), item, [...path, item.id]);
      beforeById.delete(item.id);
      return changes ? [{ id: item.id, ...changes }] : [];
    });
    const all = [...changed, ...[...beforeById.keys()].map((id) => ({ id, remove: true }))];
    return all.length > 0 ? all : undefined;
  }
  if (!isObject(before) || !isObject(after)) return after ?? null;
  const fields = Object.keys({ ...before, ...after }).flatMap((key) => {
    const change = changesBetween(ownValue(before, key), ownValue(after, key), [...path, key]);
    return change === undefined ? [] : [[key, change]];
  });
  return fields.length > 0 ? Object.fromEntries(fields) : undefined;
}
