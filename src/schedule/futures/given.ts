import { z } from "zod";
import { type Fault, InputError, under } from "../../core/faults.js";
import { itemsOf } from "../../core/lists.js";
import { shapeFaults } from "../../core/shape.js";
import { didYouMean } from "../../core/suggest.js";
import { tolerance } from "../../core/violations.js";
import type { GivenItem } from "../../parts/common/given.js";
import type { Scenario } from "../../parts/common/scenario.js";
import {
  futuresOf,
  inFuture,
  likeliestIndex,
  sharesCommitment,
  withoutFutures,
} from "../../scenario/futures/futures.js";
import { type Given, matchSchedule } from "../given.js";
import type { FutureViolation } from "./verify.js";

const entriesSchema = z
  .array(z.looseObject({ id: z.string(), units: z.array(z.looseObject({})).optional() }))
  .optional();

export interface GivenFutures {
  /** By future. */
  givens: Given[];
  /** Where the top level and the likeliest future's own entry say different things. */
  conflicts: FutureViolation[];
}

/**
 * Matches a schedule to a valid scenario with futures. As in a result, its top level is the likeliest future's dispatch,
 * and `futures` may give any future's. A shared unit's status, wherever it is given, holds in each future that gives none.
 */
export function matchFutures(scenario: Scenario, schedule: unknown): GivenFutures {
  const { futures = [], units } = scenario;
  const plain = withoutFutures(scenario);
  const top = matchSchedule(plain, schedule);
  const own = matchEntries(scenario, (schedule as { futures?: unknown }).futures);
  const likeliest = likeliestIndex(futures);
  const blank = matchSchedule(plain, { units: units.map(({ id }) => ({ id })) });
  const givens = futures.map((_, index) => own[index] ?? blank);
  const conflicts = conflictsBetween(scenario, futures[likeliest].id, top, givens[likeliest]);
  givens[likeliest] = filledFrom(givens[likeliest], top);
  const scenarios = futuresOf(scenario).map((future) => future.scenario);
  const isShared = (future: number, unit: number): boolean => sharesCommitment(scenarios[future], unit);
  const sharedOn = units.map((_, unit) =>
    [likeliest, ...futures.keys()]
      .map((future) => (isShared(future, unit) ? givens[future].units[unit].on : undefined))
      .find(Boolean),
  );
  return {
    givens: givens.map((given, future) =>
      withStatuses(
        given,
        sharedOn.map((on, unit) => (isShared(future, unit) ? on : undefined)),
      ),
    ),
    conflicts,
  };
}

/** Gives each unit that has no status the one in `on`, which is by unit. */
export function withStatuses(given: Given, on: (number[] | undefined)[]): Given {
  return { ...given, units: given.units.map((unit, index) => ({ ...unit, on: unit.on ?? on[index] })) };
}

/** By future. An entry may leave out units. */
function matchEntries(scenario: Scenario, input: unknown): (Given | undefined)[] {
  const faults: Fault[] = under("/schedule/futures", shapeFaults(entriesSchema, input));
  const ids = (scenario.futures ?? []).map(({ id }) => id);
  const givens: (Given | undefined)[] = [];
  for (const [position, entry] of (faults.length > 0 ? [] : (entriesSchema.parse(input) ?? [])).entries()) {
    const { id, probability, units = [], ...rest } = entry;
    const place = `/schedule/futures/${position}`;
    const index = ids.indexOf(id);
    if (index < 0 || givens[index]) {
      const message =
        index < 0 ? `The scenario has no future "${id}".${didYouMean(id, ids)}` : `"${id}" is given twice.`;
      faults.push({ pointer: `${place}/id`, message });
      continue;
    }
    const listed = new Set(units.map((unit) => unit.id));
    const others = scenario.units.filter((unit) => !listed.has(unit.id)).map((unit) => ({ id: unit.id }));
    try {
      givens[index] = matchSchedule(withoutFutures(scenario), { ...rest, units: [...units, ...others] });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(...error.faults.map((fault) => ({ ...fault, pointer: fault.pointer.replace("/schedule", place) })));
    }
  }
  if (faults.length > 0) throw new InputError(faults);
  return givens;
}

/** `given`, with what it leaves out taken from `other`. */
function filledFrom(given: Given, other: Given): Given {
  const joined = (item?: GivenItem, fallback?: GivenItem): GivenItem | undefined =>
    item && fallback
      ? {
          series: new Map([...fallback.series, ...item.series]),
          reserveMw: item.reserveMw.length > 0 ? item.reserveMw : fallback.reserveMw,
        }
      : (item ?? fallback);
  return {
    items: new Map(
      [...given.items].map(([list, items]) => [list, items.map((item, k) => joined(item, other.items.get(list)?.[k]))]),
    ),
    units: given.units.map(({ on, mw }, k) => ({ on: on ?? other.units[k].on, mw: mw ?? other.units[k].mw })),
    unservedMw: given.unservedMw ?? other.unservedMw,
    surplusMw: given.surplusMw ?? other.surplusMw,
  };
}

function conflictsBetween(scenario: Scenario, future: string, top: Given, own: Given): FutureViolation[] {
  return [...own.items].flatMap(([list, items]) =>
    itemsOf(scenario, list).flatMap(({ id }, index) =>
      [...(items[index]?.series ?? [])].flatMap(([name, series]) => {
        const atTop = top.items.get(list)?.[index]?.series.get(name) ?? [];
        const t = series.findIndex(
          (value, t) => value !== null && Math.abs(value - (atTop[t] ?? value)) > tolerance(value),
        );
        if (t < 0) return [];
        const value = series[t] ?? 0;
        const limit = atTop[t] ?? 0;
        const what = `The ${list.noun} "${id}" has ${name} ${value} in period ${t + 1}`;
        const message = inFuture(future, `${what}, but ${limit} at the top level, which shows this future.`);
        return [{ rule: "futures", ids: [id], periodIndex: t, value, limit, future, message }];
      }),
    ),
  );
}
