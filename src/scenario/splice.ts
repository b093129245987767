import { z } from "zod";
import { isObject } from "../core/checker.js";
import type { Series } from "../core/fields.js";
import { isByPeriod, ownValue, valueAt } from "../core/fields.js";
import { childOf, defaultOf } from "../core/schema-walk.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf, scenarioSchema } from "../parts/common/scenario.js";

/** `first` with the series of some fields taken from `later` after this many periods. The two have the same things and periods. */
export function spliced(first: Scenario, later: Scenario, firstPeriods: number, names: string[]): Scenario {
  const periods = [...Array(periodCountOf(first)).keys()];
  const splice = (own: unknown, other: unknown, schema: z.core.$ZodType | undefined): unknown => {
    const inner = schema instanceof z.ZodOptional ? schema.unwrap() : schema;
    if (own === other || !inner) return own;
    if (isByPeriod(inner)) {
      const [early, late] = [own, other].map((series) => (series ?? defaultOf(schema)) as Series | undefined);
      if (early === undefined || late === undefined) return own;
      return periods.map((t) => valueAt(t < firstPeriods ? early : late, t));
    }
    if (Array.isArray(own))
      return Array.isArray(other) && other.length === own.length
        ? own.map((item, k) => splice(item, other[k], childOf(inner, String(k))))
        : own;
    if (!isObject(own) || !isObject(other)) return own;
    const fields = Object.keys({ ...own, ...other }).map((name) => [
      name,
      splice(ownValue(own, name), ownValue(other, name), childOf(inner, name)),
    ]);
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  };
  const only = (scenario: Scenario): object =>
    Object.fromEntries(Object.entries(scenario).filter(([name]) => names.includes(name)));
  return { ...first, ...(splice(only(first), only(later), scenarioSchema) as object) };
}
