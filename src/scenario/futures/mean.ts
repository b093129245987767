import { isObject } from "../checker.js";
import { ownValue, type Series, total, valueAt } from "../fields.js";
import type { Scenario } from "../schema.js";
import { type Future, likeliestIndex } from "./futures.js";

/** These count whole periods, so their mean would mean nothing. */
const WHOLE_PERIOD_FIELDS = new Set(["blockPeriods", "delayHours", "saleBlockHours"]);

/** Each number at its probability-weighted mean. A field that some future lacks is as in the likeliest future. */
export function meanScenarioOf(futures: Future[]): Scenario {
  const likeliest = likeliestIndex(futures);

  const meanOf = (values: unknown[]): unknown => {
    const typical = values[likeliest];
    if (values.every((value) => value === typical) || values.includes(undefined)) return typical;
    if (values.every(isSeries)) return meanSeries(values) ?? typical;
    if (Array.isArray(typical)) return typical.map((_, k) => meanOf(values.map((list) => (list as unknown[])[k])));
    if (!isObject(typical)) return typical;
    return Object.fromEntries(
      Object.entries(typical).map(([name, value]) => {
        const all = values.map((holder) => ownValue(holder as Record<string, unknown>, name));
        return [name, WHOLE_PERIOD_FIELDS.has(name) ? value : meanOf(all)];
      }),
    );
  };

  const meanSeries = (values: Series[]): Series | undefined => {
    const meanAt = (t: number): number => total(values.map((series, k) => futures[k].probability * valueAt(series, t)));
    const arrays = values.filter((series) => Array.isArray(series));
    if (arrays.length === 0) return meanAt(0);
    return arrays.every(({ length }) => length === arrays[0].length) ? arrays[0].map((_, t) => meanAt(t)) : undefined;
  };

  return meanOf(futures.map(({ scenario }) => scenario)) as Scenario;
}

function isSeries(value: unknown): value is Series {
  return typeof value === "number" || (Array.isArray(value) && typeof value[0] === "number");
}
