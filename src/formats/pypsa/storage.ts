import { highest, lowest, type Series, valueAt } from "../../core/fields.js";
import type { ItemOf } from "../foreign/builder.js";
import { addFlow } from "../foreign/helpers.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { withNoFirstLoss } from "../foreign/storage.js";
import { type LaggedTerm, lagged, NO_LIMIT, scaled } from "../foreign/terms.js";
import { addCostCurve, addQuadraticCost, type Quantity } from "./costs.js";
import { marginalCostOf } from "./devices.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

const LARGEST_MWH = 1e9;
/** An unlimited level is counted in these, so that it can reach a continent's emissions. */
const MWH_A_UNIT_IF_UNLIMITED = 100;

/** What storage units and stores have in common. A store has no limit on power, and no losses but standing ones. */
interface Reservoir {
  component: Component;
  kind: "storage" | "store";
  minMwh: Series;
  maxMwh: Series;
  initialMwh: number;
  isCyclic: boolean;
  maxChargeMw: Series;
  maxDischargeMw: Series;
  chargeEfficiency: Series;
  dischargeEfficiency: Series;
  chargeCost: Series;
  dischargeCost: Series;
  inflowMw: Series;
  spillCost: Series;
}

interface Terms {
  charge: LaggedTerm[];
  discharge: LaggedTerm[];
  level: LaggedTerm[];
}

/** A storage unit or store, for the limits that count what it is drawn down by. A cyclic one is not. */
export interface Stock extends Pick<Reservoir, "initialMwh" | "isCyclic"> {
  carrier: string;
  level: LaggedTerm[];
}

const times = (shares: Series, nominal: number): Series => combine([shares], (share) => share && share * nominal);

export function addStorageUnit(component: Component, network: PypsaNetwork): Stock {
  const nominal = network.capacity(component, "p_nom");
  const reservoir: Reservoir = {
    component,
    kind: "storage",
    minMwh: 0,
    maxMwh: times(component.number("max_hours", 1), nominal),
    initialMwh: component.number("state_of_charge_initial", 0),
    isCyclic: component.flag("cyclic_state_of_charge"),
    maxChargeMw: times(component.series("p_min_pu", -1), -nominal),
    maxDischargeMw: times(component.series("p_max_pu", 1), nominal),
    chargeEfficiency: component.series("efficiency_store", 1),
    dischargeEfficiency: component.series("efficiency_dispatch", 1),
    chargeCost: 0,
    dischargeCost: marginalCostOf(component, network),
    inflowMw: component.series("inflow", 0),
    spillCost: network.cost(component, "spill_cost"),
  };
  const { charge, discharge, level } = addReservoir(reservoir, network);
  network.addSetPoint(component, "state_of_charge_set", level);
  network.addSetPoint(component, "p_dispatch_set", discharge);
  network.addSetPoint(component, "p_store_set", charge);
  addNetSetPoint(component, [...discharge, ...scaled(charge, -1)], "1.1", network);
  addCurvedCosts(component, { terms: discharge, min: 0, max: reservoir.maxDischargeMw, nominal }, network);
  return { ...reservoir, level, carrier: component.text("carrier") };
}

/** A store's marginal cost is earned back when it charges. With no carrier of its own, it has that of its bus. */
export function addStore(component: Component, busCarrier: string, network: PypsaNetwork): Stock {
  const nominal = network.capacity(component, "e_nom");
  const minMwh = times(component.series("e_min_pu", 0), nominal);
  const maxMwh = times(component.series("e_max_pu", 1), nominal);
  const initialMwh = component.number("e_initial", 0);
  const rangeMwh = Math.max(highest(maxMwh), initialMwh, 0) - Math.min(lowest(minMwh), initialMwh, 0);
  const mostMw = combine([network.storageHours], (hours) => (hours > 0 ? rangeMwh / hours : Infinity));
  const cost = marginalCostOf(component, network);
  const reservoir: Reservoir = {
    ...{ component, kind: "store", minMwh, maxMwh, initialMwh, isCyclic: component.flag("e_cyclic") },
    ...{ maxChargeMw: mostMw, maxDischargeMw: mostMw, chargeEfficiency: 1, dischargeEfficiency: 1 },
    ...{ chargeCost: product(cost, -1), dischargeCost: cost, inflowMw: 0, spillCost: 0 },
  };
  const { charge, discharge, level } = addReservoir(reservoir, network);
  const net = [...discharge, ...scaled(charge, -1)];
  network.addSetPoint(component, "e_set", level);
  addNetSetPoint(component, net, "1.2", network);
  addCurvedCosts(component, { terms: net, min: product(mostMw, -1), max: mostMw, nominal }, network);
  return { ...reservoir, level, carrier: component.text("carrier") || busCarrier };
}

function addNetSetPoint(component: Component, net: LaggedTerm[], since: string, network: PypsaNetwork): void {
  if (network.isSince(since)) network.addSetPoint(component, "p_set", net);
  else if (![0, Infinity].includes(Number(component.series("p_set", Infinity))))
    network.warnOfOldVersion(component, "p_set");
}

function addCurvedCosts(component: Component, quantity: Quantity, network: PypsaNetwork): void {
  addCostCurve(component, quantity, network);
  addQuadraticCost(component, quantity, network);
}

function addReservoir(reservoir: Reservoir, network: PypsaNetwork): Terms {
  const { component } = reservoir;
  const store = toStore(reservoir, network);
  const levelCost = network.cost(component, "marginal_cost_storage");
  return store && levelCost === 0 ? addAsStore(store, reservoir, network) : addAsFlows(reservoir, levelCost, network);
}

type Store = Omit<ItemOf<"storage">, "id"> & { initialMwh: number };

/** Nothing if a store's fields cannot say all that the reservoir does. */
function toStore(reservoir: Reservoir, { storageHours }: PypsaNetwork): Store | undefined {
  const { component, minMwh, maxMwh, isCyclic, inflowMw, dischargeEfficiency } = reservoir;
  const initialMwh = isCyclic ? 0 : reservoir.initialMwh;
  const lossPerHour = component.series("standing_loss", 0);
  // A reservoir with no pump is often given an efficiency of 0 for storing.
  const chargeEfficiency = reservoir.maxChargeMw === 0 ? 1 : reservoir.chargeEfficiency;
  const isShare = (value: Series): value is number => typeof value === "number" && value > 0 && value <= 1;
  if (!isShare(chargeEfficiency) || !isShare(dischargeEfficiency) || typeof storageHours !== "number") return undefined;
  if (typeof lossPerHour !== "number" || !isShare(1 - lossPerHour) || component.number("sign", 1) !== 1)
    return undefined;
  const paysForSpill = reservoir.spillCost !== 0 && inflowMw !== 0;
  const largestMwh = Math.max(highest(maxMwh), initialMwh / (1 - lossPerHour) ** storageHours);
  const least = Math.min(lowest(minMwh), initialMwh, lowest(inflowMw));
  if (paysForSpill || least < 0 || largestMwh > (isCyclic ? NO_LIMIT / 10 : LARGEST_MWH)) return undefined;
  const [maxChargeMw, maxDischargeMw] = [reservoir.maxChargeMw, reservoir.maxDischargeMw].map((limit) =>
    combine([limit, NO_LIMIT], Math.min),
  );
  return {
    bus: component.text("bus"),
    group: component.text("carrier") || undefined,
    capacityMwh: maxMwh,
    minMwh: unlessZero(minMwh),
    ...{ maxChargeMw, maxDischargeMw, chargeEfficiency, dischargeEfficiency, initialMwh, finalMinMwh: 0 },
    chargeCost: unlessZero(reservoir.chargeCost),
    dischargeCost: unlessZero(reservoir.dischargeCost),
    inflowMw: unlessZero(inflowMw),
    lossPerHour: unlessZero(lossPerHour),
    allowsBothWays: true,
  };
}

/**
 * A cyclic store begins at whatever level it ends with. Here it begins empty, with an inflow in the first period that
 * could fill it. Inflow may be spilled, and a rule lets it keep just what is left of the last period's level.
 */
function addAsStore(store: Store, { component, kind, isCyclic }: Reservoir, { builder }: PypsaNetwork): Terms {
  const { periodHours } = builder;
  const { inflowMw = 0, lossPerHour = 0, chargeEfficiency = 1, dischargeEfficiency = 1 } = store;
  const id = builder.ids.free(component.name, kind);
  const [charge, discharge, level] = ["chargeMw", "dischargeMw", "levelMwh"].map((quantity) => [{ id, quantity }]);
  const fillMw = builder.onlyAt(0, highest(store.capacityMwh) / periodHours);
  const inflow = isCyclic ? { inflowMw: combine([inflowMw, fillMw], (a, b) => a + b) } : {};
  builder.add("storage", withNoFirstLoss({ id, ...store, ...inflow }, periodHours), component.place);
  if (isCyclic) {
    const gain = [
      ...level,
      ...scaled(charge, -periodHours * chargeEfficiency),
      ...scaled(discharge, periodHours / dischargeEfficiency),
    ];
    const kept = scaled(level, builder.onlyAt(-1, -((1 - lossPerHour) ** periodHours)));
    const terms = [...scaled(gain, builder.onlyAt(0)), ...kept];
    builder.addTotal(`${id} cycle`, terms, 0, valueAt(inflowMw, 0) * periodHours, component.place);
    builder.notes.warn("The cyclic store's free initial level shows as inflow in the first period.", id);
  }
  return { charge, discharge, level };
}

/** PyPSA's own rows, over a converter each for charge, discharge, spill and level. */
function addAsFlows(reservoir: Reservoir, levelCost: Series, { builder, storageHours }: PypsaNetwork): Terms {
  const { component, minMwh, maxMwh, inflowMw, initialMwh, isCyclic } = reservoir;
  const { name, place } = component;
  builder.notes.warn(
    "No store here has its rules, so it shows as converters with its name: its power and its level.",
    name,
  );
  const sign = component.number("sign", 1);
  const addPower = (purpose: string, min: Series, max: Series, cost: Series, factor: number): LaggedTerm[] =>
    addFlow(
      builder,
      { name: `${name} ${purpose}`, min, max, cost, ports: [{ bus: component.text("bus"), factor }] },
      place,
    );
  const { maxChargeMw, maxDischargeMw, chargeCost, dischargeCost, dischargeEfficiency } = reservoir;
  const isStore = reservoir.kind === "store";
  const charge = addPower("charge", isStore ? product(maxDischargeMw, -1) : 0, maxChargeMw, chargeCost, -sign);
  const discharge = isStore ? [] : addPower("discharge", 0, maxDischargeMw, dischargeCost, sign);
  const spillMw = combine([inflowMw, 0], Math.max);
  const spill =
    spillMw === 0
      ? []
      : addFlow(builder, { name: `${name} spill`, min: 0, max: spillMw, cost: reservoir.spillCost }, place);

  const largestMwh = Math.max(highest(maxMwh), -lowest(minMwh));
  const unitMwh = largestMwh === Infinity ? MWH_A_UNIT_IF_UNLIMITED : Math.max(1, largestMwh / LARGEST_MWH);
  const [min, max] = [minMwh, maxMwh].map((limit) =>
    combine([limit], (mwh) => Math.max(-LARGEST_MWH, Math.min(LARGEST_MWH, mwh / unitMwh))),
  );
  const level = scaled(
    addFlow(builder, { name: `${name} level`, min, max, cost: product(levelCost, unitMwh) }, place),
    unitMwh,
  );

  if (!isStore && lowest(dischargeEfficiency) <= 0) component.fault("efficiency_dispatch", "Must be above 0.");
  const drawn = [
    ...scaled(charge, product(reservoir.chargeEfficiency, -1)),
    ...scaled(
      discharge,
      combine([dischargeEfficiency], (share) => 1 / share),
    ),
    ...spill,
  ];
  const change = [...level, ...scaled(drawn, storageHours)];
  const lessKept = combine(
    [component.series("standing_loss", 0), storageHours],
    (loss, hours) => -((1 - loss) ** hours),
  );
  const inflowMwh = product(inflowMw, storageHours);
  const [least, most] = [-Infinity, Infinity].map((free) =>
    combine([inflowMwh, builder.onlyAt(0, isCyclic ? free : initialMwh)], (a, b) => a + b),
  );
  builder.addRange(`${name} balance`, [...change, ...scaled(lagged(level), lessKept)], least, most, place);
  if (isCyclic) {
    const terms = [...scaled(change, builder.onlyAt(0)), ...scaled(level, builder.onlyAt(-1, valueAt(lessKept, 0)))];
    builder.addTotal(`${name} cycle`, terms, tidy(valueAt(inflowMwh, 0)), valueAt(inflowMwh, 0), place);
  }
  return { charge, discharge, level };
}
