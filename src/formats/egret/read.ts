import type { Scenario } from "../../parts/common/scenario.js";
import { ScenarioBuilder, type Term } from "../foreign/builder.js";
import { product, tidy, unlessZero } from "../foreign/series.js";
import { withNoFirstLoss } from "../foreign/storage.js";
import { checkSize, type Input, jsonReader, type Reader } from "../reader.js";
import { addFuelSupplies } from "./fuel.js";
import { ModelData, withoutIdleFields } from "./model-data.js";
import { addNetwork, perPeriod } from "./network.js";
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
import { addReserves } from "./services.js";
import { toUnit } from "./thermal.js";

/** By name: the terms of what a generator or a store injects. */
type Injections = Map<string, Term[]>;

/** The ModelData JSON of Sandia's Egret, with the meaning that its unit commitment gives it. */
export const egretReader: Reader<"egret"> = {
  ...jsonReader("egret", ["elements", "system"], toScenario),
  // Python writes Infinity, which JSON lacks. Egret's own files use 1e100 for it too.
  toJsonText: (text) =>
    text.includes('"time_keys"') ? text.replace(/(?<=[:,[]\s{0,99}-?)Infinity(?=\s*[,\]}])/g, "1.00e100") : text,
};

function toScenario(json: unknown, { notes, sizeLimits }: Input): Scenario | undefined {
  const file = notes.record(fileSchema, json, []);
  const system = file && notes.record(systemSchema, withoutIdleFields(file.system, systemSchema), ["system"]);
  if (!file || !system) return undefined;
  const counts = ["bus", "load", "generator", "storage"].map((type) => Object.keys(file.elements[type] ?? {}).length);
  checkSize(Math.max(...counts), system.time_keys.length, sizeLimits);
  const periodMinutes = system.time_period_length_minutes ?? 60;
  const builder = new ScenarioBuilder(system.time_keys.length, periodMinutes / 60, notes);
  const data = new ModelData(system, file.elements, builder);

  for (const { name, path } of data.elements("bus", busSchema)) builder.addBus(name, path);
  const injections = { generator: addGenerators(data), storage: addStorage(data) };
  addLoads(data);
  const contingencies = addNetwork(data);
  addSecurityConstraints(injections, data);
  data.reportUnread();
  const costs = { unservedEnergyCost: data.mismatchCost, surplusEnergyCost: data.mismatchCost };
  return builder.toScenario(
    { name: system.name, periodMinutes, startTime: startTimeOf(data), ...costs },
    contingencies,
  );
}

/** Time keys are any labels. They are often times with no offset, which are labelled as UTC. */
function startTimeOf({ system }: ModelData): string | undefined {
  const [, date, clock] = String(system.time_keys[0]).match(/^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:00)?$/) ?? [];
  const time = `${date}T${clock}:00Z`;
  return date && !Number.isNaN(Date.parse(time)) ? time : undefined;
}

function addGenerators(data: ModelData): Injections {
  const { builder } = data;
  const injections: Injections = new Map();
  const units = data.elements("generator", thermalSchema, (entry) => entry.generator_type !== "renewable");
  const fuels = addFuelSupplies(units, data);
  const offlineReserveOf = addReserves(units, data);
  for (const element of units) {
    const { price = 0, fuelId } = fuels.get(element.name) ?? {};
    const unit = toUnit(element, data, price, fuelId);
    builder.add("units", { ...unit, offlineReserveMw: offlineReserveOf(element) }, element.path);
    injections.set(element.name, [{ id: unit.id, quantity: "mw" }]);
  }
  for (const element of data.elements("generator", renewableSchema, (entry) => entry.generator_type === "renewable")) {
    const renewable = {
      id: builder.ids.free(element.name, "generator"),
      bus: element.source.bus,
      group: element.source.fuel?.toString(),
      minMw: data.series(element, "p_min", 0),
      maxMw: data.series(element, "p_max", 0),
      marginalCost: unlessZero(data.series(element, "p_cost", 0)),
    };
    injections.set(element.name, builder.addSource(renewable, element.path));
  }
  return injections;
}

/** Egret gives levels as shares of the capacity. */
function addStorage(data: ModelData): Injections {
  const { builder, notes } = data;
  const injections: Injections = new Map();
  for (const { name, source, path } of data.elements("storage", storageSchema)) {
    const id = builder.ids.free(name, "storage");
    const {
      energy_capacity: capacityMwh = 0,
      max_charge_rate: maxChargeMw = 0,
      max_discharge_rate: maxDischargeMw = 0,
    } = source;
    const mayBind = (mw: number, ...ramps: (number | undefined)[]): boolean =>
      ramps.some((mwPerHour = Infinity) => mwPerHour * builder.periodHours < mw);
    if (
      mayBind(maxChargeMw, source.ramp_up_input_60min, source.ramp_down_input_60min) ||
      mayBind(maxDischargeMw, source.ramp_up_output_60min, source.ramp_down_output_60min)
    ) {
      notes.warn("The store's ramp limits are left out, so the cost may be lower than Egret's.", name);
    }
    const initialShare = source.initial_state_of_charge ?? 0.5;
    const store = {
      id,
      bus: source.bus,
      group: source.fuel?.toString(),
      capacityMwh,
      minMwh: unlessZero(tidy(capacityMwh * (source.minimum_state_of_charge ?? 0))),
      maxChargeMw,
      maxDischargeMw,
      minChargeMw: unlessZero(source.min_charge_rate),
      minDischargeMw: unlessZero(source.min_discharge_rate),
      chargeCost: unlessZero(source.charge_cost),
      dischargeCost: unlessZero(source.discharge_cost),
      chargeEfficiency: source.charge_efficiency,
      dischargeEfficiency: source.discharge_efficiency ?? source.discharge_efficienty,
      lossPerHour: unlessZero(tidy(1 - (source.retention_rate_60min ?? 1))),
      initialMwh: tidy(capacityMwh * initialShare),
      finalMinMwh: tidy(capacityMwh * (source.end_state_of_charge ?? initialShare)),
    };
    builder.add("storage", withNoFirstLoss(store, builder.periodCount, builder.periodHours), path);
    injections.set(name, [
      { id, quantity: "dischargeMw" },
      { id, quantity: "chargeMw", factor: -1 },
    ]);
  }
  return injections;
}

/** A load with a price is served only while it is worth it. */
function addLoads(data: ModelData): void {
  const { builder } = data;
  for (const load of data.elements("load", loadSchema)) {
    const { name, source, path } = load;
    const shares = typeof source.bus === "string" ? [[source.bus, 1] as const] : Object.entries(source.bus.values);
    const mw = data.series(load, "p_load", 0);
    if (source.p_price === undefined)
      for (const [bus, share] of shares) builder.addDemand(bus, product(mw, share), path);
    else if (shares.length > 1) data.notes.fault([...path, "bus"], "A load with a price must be at one bus.");
    else {
      const flexible = {
        id: builder.ids.free(name, "load"),
        bus: shares[0]?.[0],
        maxMw: product(mw, shares[0]?.[1] ?? 0),
      };
      builder.add("flexibleLoads", { ...flexible, value: data.series(load, "p_price", 0) }, path);
    }
  }
  for (const { source, path } of data.elements("shunt", shuntSchema)) {
    if ((source.shunt_type ?? "fixed") === "fixed") builder.addDemand(source.bus, source.gs ?? 0, path);
  }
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
    data.builder.addRange(name, terms, min, max, path, perPeriod(source.violation_penalty, data));
  }
}
