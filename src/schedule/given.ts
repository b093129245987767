import { z } from "zod";
import { isObject } from "../core/checker.js";
import { type Fault, InputError, MAX_FAULTS, type Path, toPointer, under } from "../core/faults.js";
import { signedQuantity } from "../core/fields.js";
import { itemsOf, type List } from "../core/lists.js";
import { fieldNamesAt, shapeFaults } from "../core/shape.js";
import { didYouMean } from "../core/suggest.js";
import { quoted } from "../core/words.js";
import { totalOfCarrier } from "../parts/common/demand.js";
import type { GivenItem, GivenSeries } from "../parts/common/given.js";
import { resultSchema } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { unfinishedStartsSchema } from "../parts/units/schema.js";

const givenSeries = z.array(signedQuantity.nullable());
const givenStatus = z.array(z.int().min(0).max(1).nullable());

export const givenScheduleSchema = z
  .looseObject({
    units: z
      .array(
        z.looseObject({
          id: z.string().describe("The id in the scenario."),
          on: givenStatus.optional().describe("1 on, 0 off. One a period. Default: on where mw is above 0."),
          mw: givenSeries.optional().describe("Output, MW. One a period."),
          unfinishedStarts: unfinishedStartsSchema.optional().describe("As in a result."),
          reserveMw: z.record(z.string(), givenSeries).optional().describe("Reserve held, MW, by the product's id."),
        }),
      )
      .describe("Every unit of the scenario, in any order."),
  })
  .meta({
    id: "GivenSchedule",
    description: "A Result with anything left out. A null in a series leaves that period out.",
  });

export type GivenSchedule = z.infer<typeof givenScheduleSchema>;

/** A given schedule in its scenario's order. */
export interface Given {
  /** By list, then item. */
  items: Map<List, (GivenItem | undefined)[]>;
  /** By unit. A unit with no status is free. */
  units: { on?: number[]; mw?: GivenSeries }[];
  /** By bus, then period. */
  unservedMw?: number[][];
  surplusMw?: number[][];
}

export const NO_WINDOW_IN_CHECKS = "A check takes the whole horizon at once, so it has no window.";

const SLACKS = ["unservedMw", "surplusMw"] as const;
/** Less than this is another solver's noise, and no sign that a unit runs. */
const NO_OUTPUT_MW = 1e-6;

/** Matches a schedule to a valid scenario without futures. Throws an `InputError`, whose pointers are under `/schedule`. */
export function matchSchedule(scenario: Scenario, schedule: unknown): Given {
  const faults = shapeFaults(givenScheduleSchema, schedule);
  if (faults.length > 0) throw new InputError(under("/schedule", faults));
  const matcher = new Matcher(scenario, schedule as GivenSchedule);
  const given = matcher.match();
  if (matcher.faults.length > 0) throw new InputError(under("/schedule", matcher.faults));
  return given;
}

/** A saved result may be of another day or step. Its periods are taken as the scenario's all the same. */
export function timeWarnings(scenario: Scenario, schedule: Record<string, unknown>): string[] {
  const { periodMinutes = 60, startTime } = scenario;
  const { periodMinutes: ownMinutes = periodMinutes, startTime: ownStart } = schedule;
  const isElsewhen = startTime && typeof ownStart === "string" && Date.parse(ownStart) !== Date.parse(startTime);
  return [
    ownMinutes !== periodMinutes &&
      `The schedule has periods of ${ownMinutes} min, but is checked with the scenario's, of ${periodMinutes} min.`,
    isElsewhen && `The schedule starts at ${ownStart}, but is checked from the scenario's start, ${startTime}.`,
  ].filter((warning) => typeof warning === "string");
}

export function givenItemsOf({ items }: Pick<Given, "items">, listName: string): (GivenItem | undefined)[] {
  return [...items].find(([list]) => list.name === listName)?.[1] ?? [];
}

class Matcher {
  readonly faults: Fault[] = [];
  readonly #periodCount: number;
  readonly #unitPaths: Path[] = [];

  constructor(
    private readonly scenario: Scenario,
    private readonly schedule: GivenSchedule,
  ) {
    this.#periodCount = periodCountOf(scenario);
  }

  match(): Given {
    this.#checkNames(this.schedule, []);
    const items = new Map(LISTS.map((list) => [list, this.#list(list)]));
    const units = givenItemsOf({ items }, "units");
    const missing = this.scenario.units.filter((_, index) => !units[index]).map(({ id }) => id);
    if (missing.length > 0) {
      this.#fault(["units"], `The schedule lacks the ${missing.length === 1 ? "unit" : "units"} ${quoted(missing)}.`);
    }
    const [unservedMw, surplusMw] = SLACKS.map((name) => this.#slack(name, givenItemsOf({ items }, "buses")));
    return { items, units: units.map((unit, index) => this.#course(unit, index)), unservedMw, surplusMw };
  }

  #list(list: List): (GivenItem | undefined)[] {
    const indexes = new Map(itemsOf(this.scenario, list).map(({ id }, index) => [id, index]));
    const items = new Array<GivenItem | undefined>(indexes.size).fill(undefined);
    const entries = this.schedule[list.name] ?? [];
    if (!this.#fits(z.array(z.looseObject({ id: z.string() })), entries, [list.name])) return items;
    for (const [position, entry] of entries.entries()) {
      const path = [list.name, position];
      const index = indexes.get(entry.id);
      if (index === undefined) {
        const hint = this.faults.length < MAX_FAULTS ? didYouMean(entry.id, indexes.keys()) : "";
        this.#fault([...path, "id"], `The scenario has no ${list.noun} "${entry.id}".${hint}`);
      } else if (items[index]) this.#fault([...path, "id"], `"${entry.id}" is given twice.`);
      else {
        items[index] = this.#item(list, entry, path);
        if (list.name === "units") this.#unitPaths[index] = path;
      }
    }
    return items;
  }

  #item(list: List, entry: Record<string, unknown> & { id: string }, path: Path): GivenItem {
    this.#checkNames(entry, path);
    const item: GivenItem = { series: new Map(), reserveMw: [] };
    for (const name of seriesNamesOf(list)) {
      const series = this.#series(entry[name], [...path, name], entry.id);
      if (series) item.series.set(name, series);
    }
    const { reserveMw = {} } = entry;
    if (!this.#fits(z.record(z.string(), z.unknown()), reserveMw, [...path, "reserveMw"])) return item;
    const productIds = (this.scenario.reserves ?? []).map(({ id }) => id);
    for (const [id, shares] of Object.entries(reserveMw)) {
      const place = [...path, "reserveMw", id];
      if (productIds.includes(id)) item.reserveMw[productIds.indexOf(id)] = this.#series(shares, place, entry.id);
      else this.#fault(place, `The scenario has no reserve "${id}".${didYouMean(id, productIds)}`);
    }
    return item;
  }

  #series(value: unknown, path: Path, id?: string): GivenSeries | undefined {
    if (value === undefined || !this.#fits(givenSeries, value, path)) return undefined;
    if (value.length === this.#periodCount) return value.some((entry) => entry !== null) ? value : undefined;
    const has = `${id === undefined ? "Has" : `"${id}" has`} ${value.length} ${value.length === 1 ? "value" : "values"}`;
    this.#fault(
      path,
      `${has}, but the scenario has ${this.#periodCount} ${this.#periodCount === 1 ? "period" : "periods"}.`,
    );
    return undefined;
  }

  #course(unit: GivenItem | undefined, index: number): Given["units"][number] {
    const mw = unit?.series.get("mw");
    const status = unit?.series.get("on");
    if (!unit || (!status && !mw)) return {};
    const on = (status ?? mw ?? []).map((_, t) => status?.[t] ?? (mw?.[t] == null ? -1 : Number(mw[t] > NO_OUTPUT_MW)));
    const { startupCurveMw, shutdownCurveMw } = this.scenario.units[index];
    if ((startupCurveMw?.length || shutdownCurveMw?.length) && (status ?? [null]).includes(null)) {
      this.#fault(
        this.#unitPaths[index],
        "A unit on its start-up or shutdown curve has output while off, so give on in every period.",
      );
    } else if (on.includes(-1)) {
      const { id } = this.scenario.units[index];
      const advice = "Give one of them in every period, or in none.";
      this.#fault(this.#unitPaths[index], `"${id}" has neither on nor mw in period ${on.indexOf(-1) + 1}. ${advice}`);
    }
    unit.series.delete("on");
    return { on, mw };
  }

  /** A result lists only the buses that have some. */
  #slack(name: (typeof SLACKS)[number], buses: (GivenItem | undefined)[]): number[][] | undefined {
    const totalMw = this.#series(this.schedule[name], [name]);
    const whole = (series?: GivenSeries): number[] =>
      Array.from({ length: this.#periodCount }, (_, t) => series?.[t] ?? 0);
    if (totalMw?.includes(null)) this.#fault([name], "Give it in every period, or in none.");
    if (!this.scenario.network) return totalMw && [whole(totalMw)];
    if (!totalMw && !buses.some((bus) => bus?.series.has(name))) return undefined;
    const byBus = buses.map((bus) => whole(bus?.series.get(name)));
    const sumMw = totalOfCarrier(this.scenario, byBus);
    const t = totalMw?.findIndex((mw, t) => Math.abs((mw ?? 0) - sumMw[t]) > 1e-4) ?? -1;
    if (t >= 0) this.#fault([name, t], `Is ${totalMw?.[t]} MW, but the ${name} in buses add up to ${sumMw[t]} MW.`);
    return byBus;
  }

  #checkNames(value: Record<string, unknown>, path: Path): void {
    const known = fieldNamesAt(resultSchema, path);
    for (const name of Object.keys(value).slice(0, MAX_FAULTS)) {
      if (!known.includes(name)) this.#fault([...path, name], `Unknown field.${didYouMean(name, known)}`);
    }
  }

  #fits<Schema extends z.ZodType>(schema: Schema, value: unknown, path: Path): value is z.infer<Schema> {
    const faults = shapeFaults(schema, value);
    if (this.faults.length < MAX_FAULTS) this.faults.push(...under(toPointer(path), faults));
    return faults.length === 0;
  }

  #fault(path: Path, message: string): void {
    if (this.faults.length < MAX_FAULTS) this.faults.push({ pointer: toPointer(path), message });
  }
}

const seriesNames = new Map<List, string[]>();

/** These have no schedule of their own, but hold slack and sales. */
const OTHER_DECIDING_LISTS = ["buses", "reserves"];

/** The series of a list's items in a result. A list whose figures all follow from the others has none to give. */
export function seriesNamesOf(list: List): string[] {
  if (!list.isScheduled && !OTHER_DECIDING_LISTS.includes(list.name)) return [];
  const unwrapped = (schema: unknown): unknown => (schema instanceof z.ZodOptional ? schema.unwrap() : schema);
  const elementOf = (schema: unknown): unknown => {
    const array = unwrapped(schema);
    return array instanceof z.ZodArray ? array.element : undefined;
  };
  let names = seriesNames.get(list);
  if (!names) {
    const item = elementOf((resultSchema.shape as z.ZodRawShape)[list.name]);
    const shape = item instanceof z.ZodObject && isObject(item.shape) ? item.shape : {};
    names = Object.keys(shape).filter((name) => elementOf(shape[name]) instanceof z.ZodNumber);
    seriesNames.set(list, names);
  }
  return names;
}
