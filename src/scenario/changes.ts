import { isObject } from "../core/checker.js";
import { type Fault, InputError, type Path, toPointer } from "../core/faults.js";
import { ownValue } from "../core/fields.js";
import { pathOf } from "../core/lists.js";
import { fieldNamesAt } from "../core/shape.js";
import { didYouMean } from "../core/suggest.js";
import { type Scenario, scenarioSchema } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";

const LISTS_WITH_IDS = new Set([...LISTS.map((list) => toPointer(pathOf(list))), "/futures"]);

/** A future's changes have the shape of a scenario, and a variant merges into them in the same way. */
function pathInScenario(path: Path): Path {
  return path[0] === "futures" && path[2] === "changes" ? path.slice(3) : path;
}

export function isListWithIds(path: Path): boolean {
  return LISTS_WITH_IDS.has(toPointer(path));
}

/** No field of a scenario lies deeper, so anything below this is left for validation to refuse. */
const DEEPEST_PATH = 5;

/**
 * Merges a variant's changes into a copy of the scenario: objects by key, lists of things with ids by `id`, other arrays
 * whole. `null` removes a field and `{id, remove: true}` a list item. The result has yet to be validated.
 */
export function applyChanges(scenario: Scenario, changes: unknown): unknown {
  const faults: Fault[] = [];
  const fault = (path: Path, message: string): void => void faults.push({ pointer: toPointer(path), message });

  const merge = (base: unknown, change: unknown, path: Path): unknown => {
    if (Array.isArray(change) && isListWithIds(pathInScenario(path))) return mergeList(base, change, path);
    if (!isObject(change) || pathInScenario(path).length > DEEPEST_PATH) return change;
    const before = isObject(base) ? base : {};
    const fields = new Map(Object.entries(before));
    for (const [key, value] of Object.entries(change)) {
      if (value !== null) fields.set(key, merge(ownValue(before, key), value, [...path, key]));
      else if (!fields.delete(key)) {
        // Removing a field that is already absent does no harm, but removing a misspelt one is a mistake.
        const known = [...Object.keys(before), ...fieldNamesAt(scenarioSchema, pathInScenario(path))];
        if (known.includes(key)) continue;
        fault([...path, key], `There is no "${key}" here to remove.${didYouMean(key, known)}`);
      }
    }
    return Object.fromEntries(fields);
  };

  const mergeList = (base: unknown, change: unknown[], path: Path): unknown[] => {
    const items = new Map<string, unknown>((Array.isArray(base) ? base : []).map((item) => [item.id, item]));
    const seen = new Set<string>();
    for (const [index, item] of change.entries()) {
      const here = [...path, index];
      if (!isObject(item) || typeof item.id !== "string") {
        fault(here, "Needs the id of the item to change or add.");
        continue;
      }
      const { id, remove, ...fields } = item;
      if (seen.has(id)) fault([...here, "id"], `"${id}" is changed twice.`);
      else if (remove === undefined) items.set(id, merge(items.get(id), item, here));
      else if (remove !== true || Object.keys(fields).length > 0) {
        fault([...here, "remove"], "To remove an item, give only its id and remove: true.");
      } else if (!items.delete(id)) {
        fault([...here, "id"], `There is no "${id}" to remove.${didYouMean(id, items.keys())}`);
      }
      seen.add(id);
    }
    return [...items.values()];
  };

  if (!isObject(changes)) fault([], "Expected an object with the fields to change.");
  const merged = merge(scenario, changes, []);
  if (faults.length > 0) throw new InputError(faults);
  return merged;
}
