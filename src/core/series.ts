import { z } from "zod";
import { isObject } from "./checker.js";
import type { Path } from "./faults.js";
import { isByPeriod } from "./fields.js";

/** Takes an array by period and its place. The path is valid only during the call. */
type Change = (entries: unknown[], path: Path) => unknown[];
type Walk = (value: unknown, change: Change, path: PropertyKey[]) => unknown;

/**
 * A function that applies `change` to each array that the schema marks as by period. It takes input of any shape, and
 * returns a copy of every object that could hold a series.
 */
export function seriesMapper(schema: z.core.$ZodType): <Value>(value: Value, change: Change) => Value {
  const walk = walkOf(schema);
  return (value, change) => (walk ? (walk(value, change, []) as typeof value) : value);
}

/** There is no walk for a schema that holds no series. */
function walkOf(schema: z.core.$ZodType): Walk | undefined {
  if (isByPeriod(schema)) return (value, change, path) => (Array.isArray(value) ? change(value, path) : value);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return walkOf(schema.unwrap());
  if (schema instanceof z.ZodArray) {
    const walk = walkOf(schema.element);
    return walk && walkItems(walk);
  }
  if (schema instanceof z.ZodRecord) {
    const walk = walkOf(schema.valueType);
    return walk && walkFields(() => walk);
  }
  if (!(schema instanceof z.ZodObject)) return undefined;
  const walks = new Map(Object.entries(schema.shape).map(([name, field]) => [name, walkOf(field)]));
  return [...walks.values()].some(Boolean) ? walkFields((name) => walks.get(name)) : undefined;
}

function walkItems(walk: Walk): Walk {
  return (value, change, path) => {
    if (!Array.isArray(value)) return value;
    return value.map((item, index) => stepInto(index, walk, item, change, path));
  };
}

function walkFields(walkFor: (name: string) => Walk | undefined): Walk {
  return (value, change, path) => {
    if (!isObject(value)) return value;
    const copy = { ...value };
    for (const name of Object.keys(value)) {
      const walk = walkFor(name);
      if (walk) copy[name] = stepInto(name, walk, value[name], change, path);
    }
    return copy;
  };
}

function stepInto(key: PropertyKey, walk: Walk, value: unknown, change: Change, path: PropertyKey[]): unknown {
  path.push(key);
  const changed = walk(value, change, path);
  path.pop();
  return changed;
}
