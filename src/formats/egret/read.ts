import { isObject } from "../../core/checker.js";
import type { Series } from "../../core/fields.js";
import { valueAtPath } from "../../core/shape.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { ScenarioBuilder } from "../foreign/builder.js";
import { addFlow } from "../foreign/helpers.js";
import { combine, product, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, scaled } from "../foreign/terms.js";
import { checkSize, countCurvePoints, type Input, jsonReader, type Reader } from "../reader.js";
import { addFuelSupplies } from "./fuel.js";
import { Mismatch } from "./mismatch.js";
import { ModelData, withoutIdleFields } from "./model-data.js";
import { addNetwork } from "./network.js";
import { addReserve, type CountedAsReserve } from "./reserve.js";
import {
  busSchema,
  fileSchema,
  loadSchema,
  renewableSchema,
  securityConstraintSchema,
  shuntSchema,
  storageSchema,
  systemSchema,
  thermalSchema,
} from "./schema.js";
import { addServices } from "./services.js";
import { addStorage } from "./storage.js";
import { ThermalUnit } from "./thermal.js";
import { addTrajectories } from "./trajectories.js";

/** By name: the terms of what a generator or a store injects. */
type Injections = Map<string, LaggedTerm[]>;

/** The ModelData JSON of Sandia's Egret, with the meaning that its unit commitment gives it. */
export const egretReader: Reader<"egret"> = {
  ...jsonReader("egret", ["elements", "system"], toScenario),
  // Python writes Infinity, which JSON lacks. Egret's own files use 1e100 for it too.
  toJsonText: (text) =>
    text.includes('"time_keys"') ? text.replace(/(?<=[:,[]\s{0,99}-?)Infinity(?=\s*[,\]}])/g, "1.00e100") : text,
};

function toScenario(json: unknown, { notes, sizeLimits }: Input): Scenario | undefined {
  const file = notes.record(fileSchema, json, [], true);
  const system = file && notes.record(systemSchema, withoutIdleFields(file.system, systemSchema), ["system"], true);
  if (!file || !system) return undefined;
  const counts = ["bus", "load", "generator", "storage"].map((type) => Object.keys(file.elements[type] ?? {}).length);
  const pointCount = countCurvePoints(file.elements.generator ?? {}, (entry) =>
    [entry.p_cost, entry.p_fuel].map(longestCurveOf),
  );
  checkSize(Math.max(...counts, pointCount), system.time_keys.length, sizeLimits);
  const periodMinutes = system.time_period_length_minutes ?? 60;
  const builder = new ScenarioBuilder(system.time_keys.length, periodMinutes / 60, { notes, sizeLimits });
  const data = new ModelData(system, file.elements, builder);

  const buses = data.elements("bus", busSchema);
  for (const { name, path } of buses) builder.addBus(name, path);
  const mismatch = new Mismatch(data);
  const injections: Record<"generator" | "storage", Injections> = { generator: new Map(), storage: new Map() };
  addGenerators(injections.generator, addLoads(data), mismatch, data);
  for (const store of data.elements("storage", storageSchema)) {
    injections.storage.set(store.name, addStorage(store, data));
    mismatch.count(store.source.bus, -(store.source.max_charge_rate ?? 0), store.source.max_discharge_rate ?? 0);
  }
  const losses = addNetwork(data);
  addSecurityConstraints(injections, data);
  data.reportUnread();
  const costs = mismatch.add(buses.map(({ name }) => name));
  return builder.toScenario({ name: system.name, periodMinutes, startTime: startTimeOf(data), ...costs }, losses);
}

/** The points of a curve or, in a time series of curves, of the longest. */
function longestCurveOf(curve: unknown): unknown[] {
  const values = valueAtPath(curve, ["values"]);
  if (!Array.isArray(values)) return [];
  return isObject(values[0]) ? values.map(longestCurveOf).reduce((a, b) => (b.length > a.length ? b : a)) : values;
}

/** Time keys are any labels. They are often times with no offset, which are labelled as UTC. */
function startTimeOf({ system }: ModelData): string | undefined {
  const [, date, clock] = String(system.time_keys[0]).match(/^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:00)?$/) ?? [];
  const time = `${date}T${clock}:00Z`;
  return date && !Number.isNaN(Date.parse(time)) ? time : undefined;
}

function addGenerators(injections: Injections, counted: CountedAsReserve, mismatch: Mismatch, data: ModelData): void {
  const { builder } = data;
  const isRenewable = ({ generator_type: type }: Record<string, unknown>): boolean =>
    type === "renewable" || type === "virtual";
  const units = data
    .elements("generator", thermalSchema, (entry) => !isRenewable(entry))
    .map((element) => new ThermalUnit(element, data));
  for (const unit of units) {
    unit.add();
    const whileOff = addTrajectories(unit, data);
    injections.set(unit.name, [...unit.mw, ...whileOff]);
    counted.terms.push(...scaled(whileOff, -1));
    mismatch.count(unit.source.bus, 0, unit.maxMw);
  }
  for (const element of data.elements("generator", renewableSchema, isRenewable)) {
    const renewable = {
      id: builder.ids.free(element.name, "generator"),
      bus: element.source.bus,
      group: element.source.fuel?.toString(),
      minMw: data.series(element, "p_min", 0),
      maxMw: data.series(element, "p_max", 0),
      marginalCost: unlessZero(data.series(element, "p_cost", 0)),
    };
    injections.set(element.name, builder.addSource(renewable, element.path));
    mismatch.count(renewable.bus, renewable.minMw, renewable.maxMw);
  }
  addFuelSupplies(units, data);
  addReserve(units, counted, data);
  addServices(units, data);
}

/** A load with a price is served only while it is worth it. A shunt takes its power whatever happens. */
function addLoads(data: ModelData): CountedAsReserve {
  const { builder } = data;
  const counted: CountedAsReserve = { terms: [], fixedMw: 0 };
  for (const load of data.elements("load", loadSchema)) {
    const { name, source, path } = load;
    const shares = typeof source.bus === "string" ? [[source.bus, 1] as const] : Object.entries(source.bus.values);
    const mw = data.series(load, "p_load", 0);
    if (source.p_price === undefined)
      for (const [bus, share] of shares) builder.addDemand(bus, product(mw, share), path);
    else if (shares.length > 1) data.notes.fault([...path, "bus"], "A load with a price must be at one bus.");
    else {
      const id = builder.ids.free(name, "load");
      const limits = { bus: shares[0]?.[0], maxMw: product(mw, shares[0]?.[1] ?? 0) };
      builder.add("flexibleLoads", { id, ...limits, value: data.series(load, "p_price", 0) }, path);
      counted.terms.push({ id, quantity: "mw" });
    }
  }
  for (const { name, source, path } of data.elements("shunt", shuntSchema)) {
    const { bus, gs: mw = 0, shunt_type: type = "fixed" } = source;
    if (type !== "fixed" || mw === 0) continue;
    addFlow(builder, { name, min: mw, max: mw, ports: [{ bus, factor: -1 }] }, path);
    counted.fixedMw = combine([counted.fixedMw], (sum) => sum + mw);
  }
  return counted;
}

function addSecurityConstraints(injections: Record<"generator" | "storage", Injections>, data: ModelData): void {
  for (const element of data.elements("security_constraint", securityConstraintSchema)) {
    const { name, source, path } = element;
    const terms = (["generator", "storage"] as const).flatMap((type) => {
      const factors = { source: source.coefs.values[type] ?? {}, path: [...path, "coefs", "values", type] };
      return Object.keys(factors.source).flatMap((member) => {
        const own = injections[type].get(member);
        if (!own && !data.isOutOfService(type, member))
          data.notes.fault([...factors.path, member], `There is no such ${type}.`);
        return (own ?? []).map((term) => ({
          ...term,
          factor: product(term.factor ?? 1, data.series(factors, member, 0)),
        }));
      });
    });
    const min = data.series(element, "lower_bound", -Infinity);
    const max = data.series(element, "upper_bound", Infinity);
    // Egret's penalty is per hour, and may be missing in some periods. The rule is hard in those.
    const penalty = product(data.series(element, "violation_penalty", Infinity), data.builder.periodHours);
    const penalties = new Set([penalty].flat());
    for (const cost of penalties) {
      const only = (limit: Series, free: number): Series =>
        combine([limit, penalty], (value, own) => (own === cost ? value : free));
      data.builder.addRange(
        name,
        terms,
        only(min, -Infinity),
        only(max, Infinity),
        path,
        cost < Infinity ? cost : undefined,
      );
    }
  }
}
