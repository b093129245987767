import { isObject } from "../core/checker.js";
import { type Fault, toPointer } from "../core/faults.js";
import { valueAtPath } from "../core/shape.js";

/** Points each fault of a merged scenario at the change that lies nearest to it, since the body holds only those. */
export function traceToChanges(faults: Fault[], merged: unknown, changes: unknown): Fault[] {
  return faults.map(({ pointer, message }) => {
    const steps = pointer.split("/").slice(1);
    const path: PropertyKey[] = [];
    let inMerged = merged;
    for (const step of steps) {
      const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
      inMerged = valueAtPath(inMerged, [key]);
      const keyInChanges = matchingKey(valueAtPath(changes, path), key, inMerged);
      if (keyInChanges === undefined) break;
      path.push(keyInChanges);
    }
    const place = path.length < steps.length ? `At ${pointer} of the changed scenario: ` : "";
    return { pointer: `/changes${toPointer(path)}`, message: place + message };
  });
}

function matchingKey(changes: unknown, key: string, item: unknown): PropertyKey | undefined {
  if (Array.isArray(changes) && isObject(item) && "id" in item) {
    const index = changes.findIndex((change) => isObject(change) && change.id === item.id);
    return index < 0 ? undefined : index;
  }
  return typeof changes === "object" && changes !== null && Object.hasOwn(changes, key) ? key : undefined;
}
