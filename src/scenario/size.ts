// All of this takes input of any shape, and only as much time as that input is long. Call it before any other check:
// those take time in step with the size that the input stands for.

import { isObject } from "../core/checker.js";
import type { Fault } from "../core/faults.js";
import { total } from "../core/fields.js";
import { itemsOf, lengthOf } from "../core/lists.js";
import { mapSeries, scenarioSchema } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import type { Options } from "./options.js";

export interface SizeLimits {
  /** Resources × futures × periods in one solve: a whole scenario, or one window of a rolling horizon. */
  maxUnitPeriods: number;
  /** Resources × futures × periods in a whole rolling horizon. */
  maxRollingUnitPeriods: number;
}

export const DEFAULT_SIZE_LIMITS: SizeLimits = { maxUnitPeriods: 1_000_000, maxRollingUnitPeriods: 5_000_000 };
export const DEFAULT_MAX_BATCH_UNIT_PERIODS = 250_000_000;

/** One solve's time and memory grow with the square of its periods, however few the units. */
export const MAX_PERIODS_IN_ONE_SOLVE = 2016;

/** A curve's point, a start-up tier or a rule's term costs about a tenth of a unit, in every period. */
export const ENTRIES_PER_RESOURCE = 10;

/** Checking a resource's fields takes about as long as checking this many periods of its series. */
const FEWEST_CHECKED_PERIODS = 24;

export interface Size {
  /** In plain units. A thing that makes more work than one counts for more. */
  resources: number;
  futures: number;
  periods: number;
}

export function sizeOf(input: unknown): Size {
  if (!isObject(input)) return { resources: 0, futures: 1, periods: 0 };
  const withoutSeries = mapSeries(input, () => []);
  const weights = LISTS.flatMap((list) =>
    itemsOf(withoutSeries, list).map((item) =>
      Math.max(list.weight?.(item, input) ?? 1, entryCountOf(item) / ENTRIES_PER_RESOURCE),
    ),
  );
  const futures = Math.max(1, lengthOf(input.futures));
  return { resources: Math.round(total(weights)), futures, periods: countPeriods(input) };
}

/** The entries of an item's own lists and dictionaries, whatever its kind calls them. */
function entryCountOf(item: unknown): number {
  const countOf = (field: unknown): number => lengthOf(isObject(field) ? Object.keys(field) : field);
  return isObject(item) ? total(Object.values(item).map(countOf)) : 0;
}

export function countPeriods(input: Record<string, unknown>): number {
  const { periodCount } = input;
  if (periodCount !== undefined) return scenarioSchema.shape.periodCount.safeParse(periodCount).data ?? 0;
  const buses = isObject(input.network) && Array.isArray(input.network.buses) ? input.network.buses : [];
  for (const holder of [input, ...buses]) {
    if (isObject(holder) && Array.isArray(holder.demandMw) && holder.demandMw.length > 0) return holder.demandMw.length;
  }
  return 0;
}

/** The work of validating a scenario, in unit-periods. */
export function checkWorkOf({ resources, futures, periods }: Size): number {
  return Math.max(1, resources) * futures * Math.max(periods, FEWEST_CHECKED_PERIODS);
}

/** Why a scenario is too large to solve, whole or with `window`. */
export function sizeFaults(input: unknown, window: Options["window"], limits = DEFAULT_SIZE_LIMITS): Fault[] {
  const size = sizeOf(input);
  const periods = window ? Math.min(size.periods, window.periods + (window.lookaheadPeriods ?? 0)) : size.periods;
  const advice = window ? "Use a shorter options.window." : "Use options.window to solve it as a rolling horizon.";
  const message =
    oneSolveExcess({ ...size, periods }, limits)?.concat(` ${advice}`) ??
    (window && excess(size, limits.maxRollingUnitPeriods, "a rolling horizon"));
  return message ? [{ pointer: "", message }] : [];
}

/** Why a scenario is too large to check a complete schedule against, which needs no solve. */
export function checkSizeFaults(input: unknown, limits: SizeLimits): Fault[] {
  const size = sizeOf(input);
  const message =
    excess(size, Math.max(limits.maxRollingUnitPeriods, limits.maxUnitPeriods), "a check") ??
    oneSolveExcess({ ...size, periods: 1 }, limits);
  return message ? [{ pointer: "", message }] : [];
}

/** Why a batch is too large to accept. A case's changes may make it larger than its scenario, in any of the three ways. */
export function batchSizeFaults(scenario: unknown, changesByCase: unknown[], maxBatchUnitPeriods: number): Fault[] {
  const base = sizeOf(scenario);
  const workOfCase = ({ resources, futures, periods }: Size): number =>
    checkWorkOf({
      resources: Math.max(resources, base.resources),
      futures: Math.max(futures, base.futures),
      periods: Math.max(periods, base.periods),
    });
  const work = total(changesByCase.map(sizeOf).map(workOfCase));
  if (work <= maxBatchUnitPeriods) return [];
  const cases = `${changesByCase.length} cases of ${describe(base)}, with their changes, count for ${work} unit-periods`;
  const limit = `A batch may have ${maxBatchUnitPeriods} (MAX_BATCH_UNIT_PERIODS).`;
  return [{ pointer: "/cases", message: `${cases}. ${limit} Send them in several batches.` }];
}

/** What makes a size more than one solve can take, if anything does. */
export function oneSolveExcess(size: Size, limits: SizeLimits): string | undefined {
  if (size.periods <= MAX_PERIODS_IN_ONE_SOLVE) return excess(size, limits.maxUnitPeriods, "one solve");
  return `${size.periods} periods are more than the ${MAX_PERIODS_IN_ONE_SOLVE} of one solve.`;
}

function excess(size: Size, maxUnitPeriods: number, what: string): string | undefined {
  if (Math.max(1, size.resources) * size.futures * size.periods <= maxUnitPeriods) return undefined;
  const counting = `Long curves and lists count as one resource for each ${ENTRIES_PER_RESOURCE} entries.`;
  return `${describe(size)} are more than the ${maxUnitPeriods} unit-periods of ${what}. ${counting}`;
}

function describe({ resources, futures, periods }: Size): string {
  return `${resources} resources${futures > 1 ? ` × ${futures} futures` : ""} × ${periods} periods`;
}
