import { ownValue } from "../core/fields.js";
import { itemsOf, type List } from "../core/lists.js";
import type { Schedule } from "../core/schedule.js";
import type { GivenItem, GivenSeries } from "../parts/common/given.js";
import type { Result } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { withEachPart } from "../parts/index.js";
import { type Given, givenItemsOf, seriesNamesOf } from "./given.js";
import { reportUnverified, scheduleIn } from "./to-result.js";
import type { Verifier } from "./verify.js";

type Item = Record<string, unknown> & { reserveMw?: Record<string, number[]> };

/** What stands in a period where nothing is given. */
type Filler = (filled: number) => number;

/**
 * The given values, and those of `filled` where none are given. They meet as a result, since only each kind knows which
 * of its fields there are decisions.
 */
export function overlay(verifier: Verifier, given: Given, filled: Schedule, filler: Filler = (mw) => mw): Schedule {
  const { scenario } = verifier;
  const report = reportUnverified(scenario, filled, verifier.stateOf(filled));
  const lists = [...given.items].flatMap(([list, items]) => {
    if (list.name === "buses" || items.length === 0) return [];
    const reported = itemsOf<Item>(report, { ...list, within: undefined });
    return [[list.name, reported.map((item, index) => overlayItem(scenario, list, item, items[index], filler))]];
  });
  const merged: Result = { ...report, ...Object.fromEntries(lists) };
  const units = merged.units.map((unit, index) => ({ ...unit, on: given.units[index].on ?? unit.on }));
  const schedule = scheduleIn({ ...merged, units }, scenario);
  return {
    ...withEachPart<Schedule>(schedule, ({ results }) =>
      results.implied?.without(schedule, (name) => givenItemsOf(given, name)),
    ),

    unservedMw: given.unservedMw ?? schedule.unservedMw,
    surplusMw: given.surplusMw ?? schedule.surplusMw,
  };
}

/** The given schedule, if it leaves nothing out. `any` is any schedule of the scenario, and lends its shape. */
export function wholeScheduleIn(verifier: Verifier, given: Given, any: Schedule): Schedule | undefined {
  const { unservedEnergyCost, surplusEnergyCost } = verifier.scenario;
  if (unservedEnergyCost !== undefined && !given.unservedMw) return undefined;
  if (surplusEnergyCost !== undefined && !given.surplusMw) return undefined;
  const schedule = overlay(verifier, given, any, () => Number.NaN);
  return holdsNaN(schedule) ? undefined : schedule;
}

function overlayItem(scenario: Scenario, list: List, item: Item, given: GivenItem | undefined, filler: Filler): Item {
  const merge = (filled: unknown, series?: GivenSeries): number[] | undefined => {
    if (Array.isArray(filled)) return filled.map((value, t) => series?.[t] ?? filler(value));
    return series && Array.from({ length: periodCountOf(scenario) }, (_, t) => series[t] ?? 0);
  };
  const series = seriesNamesOf(list).map((name) => [name, merge(item[name], given?.series.get(name))]);
  const shares = (scenario.reserves ?? []).flatMap(({ id }, product) => {
    const mw = merge(ownValue(item.reserveMw ?? {}, id), given?.reserveMw[product]);
    return mw ? [[id, mw]] : [];
  });
  return { ...item, ...Object.fromEntries(series), reserveMw: Object.fromEntries(shares) };
}

function holdsNaN(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.values(value).some(holdsNaN) : Number.isNaN(value);
}
