import { highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Notes, Place } from "../notes.js";
import { Ids } from "./ids.js";
import { combine, tidy, unlessZero } from "./series.js";

type Network = NonNullable<Scenario["network"]>;
type ListName = "units" | "renewables" | "storage" | "flexibleLoads" | "reserves" | "budgets" | "constraints" | "fuels";
export type ItemOf<List extends ListName> = NonNullable<Scenario[List]>[number];
export type Line = NonNullable<Network["lines"]>[number];
export type Term = ItemOf<"constraints">["terms"][number];

/** Stands for no limit where a field needs a number. */
export const NO_LIMIT = 1e8;

export const unlessUnlimited = (limit = Infinity): number | undefined => (limit < NO_LIMIT ? limit : undefined);

/** A scenario in the making, from a tool whose things do not map one to one to ours. */
export class ScenarioBuilder {
  readonly #lists: { [List in ListName]?: ItemOf<List>[] } = {};
  readonly #lines: Line[] = [];
  readonly #demandByBus = new Map<string, number[] | undefined>();
  readonly ids: Ids;

  constructor(
    readonly periodCount: number,
    readonly periodHours: number,
    readonly notes: Notes,
  ) {
    this.ids = new Ids(notes);
  }

  add<List extends ListName>(list: List, item: ItemOf<List>, place: Place): void {
    const items: ItemOf<List>[] = this.#lists[list] ?? [];
    this.notes.setOrigin([list, items.push(item) - 1], place);
    Object.assign(this.#lists, { [list]: items });
  }

  addLine(line: Line, place: Place): void {
    this.notes.setOrigin(["network", "lines", this.#lines.push(line) - 1], place);
  }

  addBus(id: string, place: Place): void {
    if (this.#demandByBus.has(id)) this.notes.fault(place, `The bus ${JSON.stringify(id)} comes twice.`);
    this.notes.setOrigin(["network", "buses", this.#demandByBus.size], place);
    this.#demandByBus.set(id, undefined);
  }

  addDemand(bus: string, mw: Series, place: Place): void {
    if (!this.#demandByBus.has(bus)) this.notes.fault(place, `There is no bus ${JSON.stringify(bus)}.`);
    else if (mw !== 0) {
      const before = this.#demandByBus.get(bus) ?? overPeriods(0, this.periodCount);
      this.#demandByBus.set(
        bus,
        before.map((beforeMw, t) => tidy(beforeMw + valueAt(mw, t))),
      );
    }
  }

  /** A rule for each period. A side that is infinite throughout is left out. */
  addRange(id: string, terms: Term[], min: Series, max: Series, place: Place, violationCost?: number): void {
    const bound = (values: Series): Series =>
      combine([values], (value) => Math.max(-NO_LIMIT, Math.min(NO_LIMIT, value)));
    const sides = {
      min: highest(min) > -NO_LIMIT ? bound(min) : undefined,
      max: lowest(max) < NO_LIMIT ? bound(max) : undefined,
    };
    if (sides.min === undefined && sides.max === undefined) return;
    this.add("constraints", { id: this.ids.free(id, "rule", "constraints"), terms, ...sides, violationCost }, place);
  }

  /**
   * A source with no commitment, whose output may be negative. What it may take is a flexible load of the same price,
   * and what it must take is demand. Gives the terms of its output, but for that demand.
   */
  addSource(source: ItemOf<"renewables"> & { minMw: Series }, place: Place): Term[] {
    const { id, bus, minMw, maxMw, marginalCost = 0 } = source;
    const positive = (values: Series): Series => combine([values], (mw) => Math.min(NO_LIMIT, Math.max(0, mw)));
    this.add("renewables", { ...source, minMw: unlessZero(positive(minMw)), maxMw: positive(maxMw) }, place);
    if (lowest(minMw) >= 0) return [{ id, quantity: "mw" }];
    const loadId = this.ids.free(`${id} (load)`, "load");
    this.notes.warn('The generator can take power, which shows as a flexible load with " (load)" after its name.', id);
    this.add(
      "flexibleLoads",
      { id: loadId, bus, maxMw: positive(combine([minMw], (mw) => -mw)), value: marginalCost },
      place,
    );
    const leastMw = positive(combine([maxMw], (mw) => -mw));
    if (leastMw !== 0) this.addRange(`${loadId} minimum`, [{ id: loadId, quantity: "mw" }], leastMw, Infinity, place);
    return [
      { id, quantity: "mw" },
      { id: loadId, quantity: "mw", factor: -1 },
    ];
  }

  /** A line whose flow has its own limit in each direction. */
  addLineBetween(line: Line, minMw: Series, maxMw: Series, place: Place): void {
    const limitMw = combine([minMw, maxMw], (min, max) => Math.min(NO_LIMIT, Math.max(Math.abs(min), Math.abs(max))));
    this.addLine({ ...line, limitMw: lowest(limitMw) < NO_LIMIT ? limitMw : undefined }, place);
    if (combine([minMw, maxMw], (min, max) => Number(min !== -max)) === 0) return;
    const cost = line.overloadCost && line.overloadCost * this.periodHours;
    this.addRange(`${line.id} limits`, [{ id: line.id, quantity: "flowMw" }], minMw, maxMw, place, cost);
  }

  /**
   * A fixed phase shift drives a constant flow through its branch, on top of what the angles drive. That is demand at
   * one end, supply at the other, and limits moved by as much. Gives that flow.
   */
  addPhaseShift(line: Line, shiftDegrees: number, baseMva: number, place: Place): number {
    if (shiftDegrees === 0) return 0;
    const flowMw = (-shiftDegrees * Math.PI * baseMva) / 180 / (line.reactance ?? Infinity);
    this.addDemand(line.from, flowMw, place);
    this.addDemand(line.to, -flowMw, place);
    const effect = "It shows as demand at the branch's ends, and is no part of the branch's reported flow.";
    this.notes.warn(`The phase shift is solved as the constant flow that it drives. ${effect}`, line.id);
    return flowMw;
  }

  /** With one bus and no lines, there is no network. */
  toScenario(settings: Partial<Scenario>, contingencies: string[] = []): Scenario {
    const buses = [...this.#demandByBus].map(([id, demandMw]) => ({ id, demandMw }));
    const base = { ...settings, units: [], ...this.#lists };
    if (buses.length === 0) this.notes.fault([], "There are no buses.");
    else if (!buses.some(({ demandMw }) => demandMw)) buses[0].demandMw = overPeriods(0, this.periodCount);
    if (buses.length !== 1 || this.#lines.length > 0) {
      const losses = contingencies.length > 0 ? contingencies : undefined;
      return { ...base, network: { buses, lines: this.#lines, contingencies: losses } };
    }
    const resources = [base.units, base.renewables, base.storage, base.flexibleLoads].flatMap<{ bus?: string }>(
      (list) => list ?? [],
    );
    if (resources.some(({ bus }) => bus !== buses[0].id)) return { ...base, network: { buses } };
    for (const resource of resources) resource.bus = undefined;
    return { ...base, demandMw: buses[0].demandMw };
  }
}
