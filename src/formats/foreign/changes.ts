import { isDeepStrictEqual } from "node:util";
import { isObject } from "../../core/checker.js";
import type { Path } from "../../core/faults.js";
import { ownValue } from "../../core/fields.js";
import { isListWithIds } from "../../scenario/changes.js";

/** What a variant would give to turn `before` into `after`. Nothing if they are the same. */
export function changesBetween(before: unknown, after: unknown, path: Path): unknown {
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
