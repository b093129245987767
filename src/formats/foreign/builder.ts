import { lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Notes, Place } from "../notes.js";
import { checkSize, type Input } from "../reader.js";
import { Ids } from "./ids.js";
import { combine, tidy, unlessZero } from "./series.js";
import { type LaggedTerm, merged, NO_LIMIT, toConstraints } from "./terms.js";

type Network = NonNullable<Scenario["network"]>;
type ResourceList = "units" | "renewables" | "storage" | "flexibleLoads";
type ListName = ResourceList | "converters" | "reserves" | "budgets" | "constraints" | "fuels";
export type ItemOf<List extends ListName> = NonNullable<Scenario[List]>[number];
export type ScenarioLine = NonNullable<Network["lines"]>[number];

export type Losses = Pick<Network, "contingencies" | "jointContingencies">;

/** A scenario in the making, from a tool whose things do not map one to one to ours. */
export class ScenarioBuilder {
  readonly #lists: { [List in ListName]?: ItemOf<List>[] } = {};
  readonly #lines: ScenarioLine[] = [];
  readonly #demandByBus = new Map<string, number[] | undefined>();
  readonly #carriers = new Map<string, string>();
  #helperBus: string | undefined;
  #itemCount = 0;
  readonly #sizeLimits: Input["sizeLimits"];
  readonly notes: Notes;
  readonly ids: Ids;

  constructor(
    readonly periodCount: number,
    readonly periodHours: number,
    { notes, sizeLimits }: Pick<Input, "notes" | "sizeLimits">,
  ) {
    this.notes = notes;
    this.#sizeLimits = sizeLimits;
    this.ids = new Ids(notes);
  }

  add<List extends ListName>(list: List, item: ItemOf<List>, place: Place): void {
    // One number in a file, such as a delay, can stand for many rules.
    checkSize(++this.#itemCount, this.periodCount, this.#sizeLimits);
    const items: ItemOf<List>[] = this.#lists[list] ?? [];
    this.notes.setOrigin([list, items.push(item) - 1], place);
    Object.assign(this.#lists, { [list]: items });
  }

  addLine(line: ScenarioLine, place: Place): void {
    this.notes.setOrigin(["network", "lines", this.#lines.push(line) - 1], place);
  }

  addBus(id: string, place: Place, carrier?: string): void {
    if (carrier) this.#carriers.set(id, carrier);
    if (this.#demandByBus.has(id)) this.notes.fault(place, `The bus ${JSON.stringify(id)} comes twice.`);
    this.notes.setOrigin(["network", "buses", this.#demandByBus.size], place);
    this.#demandByBus.set(id, undefined);
  }

  /** A bus apart from all others, for what only stands for a decision. Its carrier keeps that out of totals of power. */
  get helperBus(): string {
    if (this.#helperBus === undefined) {
      this.#helperBus = "auxiliary";
      while (this.#demandByBus.has(this.#helperBus)) this.#helperBus += "'";
      this.addBus(this.#helperBus, [], "auxiliary");
    }
    return this.#helperBus;
  }

  carrierOf(bus: string): string | undefined {
    return this.#carriers.get(bus);
  }

  demandAt(bus: string): Series {
    return this.#demandByBus.get(bus) ?? 0;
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

  /** A rule for each period. A limit may be infinite. */
  addRange(name: string, terms: LaggedTerm[], min: Series, max: Series, place: Place, violationCost?: number): void {
    const span = terms.reduce((most, { lag = 0 }) => Math.max(most, Math.min(this.periodCount, Math.abs(lag))), 0);
    checkSize(this.#itemCount + span * terms.length, this.periodCount, this.#sizeLimits);
    for (const [index, rule] of toConstraints(terms, min, max, this.periodCount).entries()) {
      const id = this.ids.free(index === 0 ? name : `${name} ${index + 1}`, "rule", "constraints");
      this.add("constraints", { id, ...rule, violationCost }, place);
    }
  }

  /** A rule on the sum over the horizon. */
  addTotal(name: string, terms: LaggedTerm[], min: number, max: number, place: Place): void {
    const counted = merged(terms);
    if (terms.length === 0 || (min === -Infinity && max === Infinity)) return;
    const sides = { min: min > -Infinity ? tidy(min) : undefined, max: max < Infinity ? tidy(max) : undefined };
    const rule = { terms: counted.length > 0 ? counted : [{ ...terms[0], factor: 0 }], blockPeriods: this.periodCount };
    this.add("constraints", { id: this.ids.free(name, "rule", "constraints"), ...rule, ...sides }, place);
  }

  /** A series that is `value` in one period, counted from the end if below 0, and `others` elsewhere. */
  onlyAt(periodIndex: number, value = 1, others = 0): number[] {
    return overPeriods(others, this.periodCount).with(periodIndex, value);
  }

  /**
   * A source with no commitment, whose output may be negative. What it may take is a flexible load of the same price,
   * and what it must take is demand. Gives the terms of its output, but for that demand.
   */
  addSource(source: ItemOf<"renewables"> & { minMw: Series }, place: Place): LaggedTerm[] {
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

  /** A line whose flow has its own limit in each direction. A limit that forces a flow is a rule. */
  addLineBetween(line: ScenarioLine, minMw: Series, maxMw: Series, place: Place): void {
    const [limitMw, reverseLimitMw] = [maxMw, combine([minMw], (mw) => -mw)].map((limit) =>
      combine([limit], (mw) => Math.min(NO_LIMIT, Math.max(0, mw))),
    );
    const isEven = combine([limitMw, reverseLimitMw], (a, b) => a - b) === 0;
    const limits = {
      limitMw: lowest(limitMw) < NO_LIMIT ? limitMw : undefined,
      reverseLimitMw: isEven ? undefined : reverseLimitMw,
      // A limit of 0 is only taken as meant beside this field.
      inService:
        line.inService ?? (line.reactance && Math.min(lowest(limitMw), lowest(reverseLimitMw)) === 0 ? 1 : undefined),
    };
    this.addLine({ ...line, ...limits }, place);
    const forcedMin = combine([minMw], (mw) => (mw > 0 ? mw : -Infinity));
    const forcedMax = combine([maxMw], (mw) => (mw < 0 ? mw : Infinity));
    const cost = line.overloadCost && line.overloadCost * this.periodHours;
    this.addRange(`${line.id} limits`, [{ id: line.id, quantity: "flowMw" }], forcedMin, forcedMax, place, cost);
  }

  /** All but the network. */
  get lists(): { [List in ListName]?: ItemOf<List>[] } {
    return this.#lists;
  }

  get buses(): Network["buses"] {
    return [...this.#demandByBus].map(([id, demandMw]) => ({ id, demandMw, carrier: this.#carriers.get(id) }));
  }

  /** With one bus and no lines, there is no network. */
  toScenario(settings: Partial<Scenario>, losses: Losses = {}): Scenario {
    const { buses } = this;
    const base = { ...settings, units: [], ...this.#lists };
    if (buses.length === 0) this.notes.fault([], "There are no buses.");
    else if (!buses.some(({ demandMw }) => demandMw)) buses[0].demandMw = overPeriods(0, this.periodCount);
    if (buses.length !== 1 || this.#lines.length > 0 || base.converters || buses[0].carrier) {
      return { ...base, network: { buses, lines: this.#lines, ...losses } };
    }
    const resources = [base.units, base.renewables, base.storage, base.flexibleLoads].flatMap<{ bus?: string }>(
      (list) => list ?? [],
    );
    if (resources.some(({ bus }) => bus !== buses[0].id) || base.units.some(({ byproducts }) => byproducts))
      return { ...base, network: { buses } };
    for (const resource of resources) resource.bus = undefined;
    return { ...base, demandMw: buses[0].demandMw };
  }
}

/** The flow that a branch's phase shift drives, on top of what the angles drive. */
export function shiftedFlowMw(degrees: Series, reactance: number, baseMva: number): Series {
  return combine([degrees], (angle) => (-angle * Math.PI * baseMva) / 180 / reactance);
}
