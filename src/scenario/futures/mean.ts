import type { z } from "zod";
import { isObject } from "../../core/checker.js";
import { ownValue, type Series, total, valueAt } from "../../core/fields.js";
import { childOf, defaultOf } from "../../core/schema-walk.js";
import { type Scenario, scenarioSchema } from "../../parts/common/scenario.js";
import { type Future, likeliestIndex } from "./futures.js";

type Schema = z.core.$ZodType | undefined;

/** These are whole by nature, so their mean would mean nothing. */
const WHOLE_PERIOD_FIELDS = new Set([
  "blockHours",
  "firstBlockHours",
  "inService",
  "forcedOutages",
  "lotMw",
  "saleLotMw",
  "blockPeriods",
  "firstBlockPeriods",
  "delayHours",
  "saleBlockHours",
  "firstSaleBlockHours",
]);

/**
 * Each number at its probability-weighted mean. Where a future lacks a field, its default counts. If that is no number,
 * such as "no limit", the field is as in the likeliest future.
 */
export function meanScenarioOf(futures: Future[]): Scenario {
  const likeliest = likeliestIndex(futures);

  const meanOf = (given: unknown[], schema: Schema): unknown => {
    const typical = given[likeliest];
    if (given.every((value) => value === typical)) return typical;
    const values = given.map((value) => value ?? (given.some(isObject) ? {} : defaultOf(schema)));
    if (values.includes(undefined)) return typical;
    if (values.every(isSeries)) return meanSeries(values) ?? typical;
    if (Array.isArray(typical)) {
      return typical.map((_, k) =>
        meanOf(
          values.map((list) => (list as unknown[])[k]),
          childOf(schema, String(k)),
        ),
      );
    }
    if (!values.every(isObject)) return typical;
    const fields = [...new Set(values.flatMap(Object.keys))].map((name) => {
      const all = values.map((holder) => ownValue(holder, name));
      return [name, WHOLE_PERIOD_FIELDS.has(name) ? all[likeliest] : meanOf(all, childOf(schema, name))];
    });
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  };

  const meanSeries = (values: Series[]): Series | undefined => {
    const meanAt = (t: number): number => total(values.map((series, k) => futures[k].probability * valueAt(series, t)));
    const arrays = values.filter((series) => Array.isArray(series));
    if (arrays.length === 0) return meanAt(0);
    return arrays.every(({ length }) => length === arrays[0].length) ? arrays[0].map((_, t) => meanAt(t)) : undefined;
  };

  return meanOf(
    futures.map(({ scenario }) => scenario),
    scenarioSchema,
  ) as Scenario;
}

function isSeries(value: unknown): value is Series {
  return typeof value === "number" || (Array.isArray(value) && typeof value[0] === "number");
}
