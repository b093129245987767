import { highest, lowest, overPeriods, valueAt } from "../../core/fields.js";
import { type ItemOf, NO_LIMIT } from "../foreign/builder.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { withNoFirstLoss } from "../foreign/storage.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

type Store = ItemOf<"storage">;

/** A storage unit or store, for the limits that count what it is drawn down by. A cyclic one is not. */
export interface Stock {
  component: Component;
  id: string;
  initialMwh: number;
  isCyclic: boolean;
}

export function addStorageUnit(component: Component, network: PypsaNetwork): Stock {
  const { builder } = network;
  const id = builder.ids.free(component.name, "storage");
  const nominalMw = Math.min(NO_LIMIT, network.capacity(component, "p_nom"));
  component.refuse("spill_cost", 0, "A cost of spill is not supported.");
  const store = {
    id,
    capacityMwh: tidy(Math.min(NO_LIMIT, nominalMw * component.number("max_hours", 1))),
    maxChargeMw: product(component.series("p_min_pu", -1), -nominalMw),
    maxDischargeMw: product(component.series("p_max_pu", 1), nominalMw),
    dischargeCost: unlessZero(network.cost(component, "marginal_cost")),
    inflowMw: unlessZero(component.series("inflow", 0)),
    chargeEfficiency: component.constant("efficiency_store", 1),
    dischargeEfficiency: component.constant("efficiency_dispatch", 1),
  };
  // A reservoir with no pump is often given an efficiency of 0 for storing.
  if (store.chargeEfficiency === 0) Object.assign(store, { maxChargeMw: 0, chargeEfficiency: 1 });
  if (store.chargeEfficiency * store.dischargeEfficiency < 1 && highest(store.maxChargeMw) > 0) {
    builder.notes.warn(
      "PyPSA lets storage waste a surplus by charging and discharging at once. Here it never does.",
      id,
    );
  }
  network.addSetPoint(component, "state_of_charge_set", [{ id, quantity: "levelMwh" }]);
  network.addSetPoint(component, "p_dispatch_set", [{ id, quantity: "dischargeMw" }]);
  network.addSetPoint(component, "p_store_set", [{ id, quantity: "chargeMw" }]);
  network.addSetPoint(component, "p_set", [
    { id, quantity: "dischargeMw" },
    { id, quantity: "chargeMw", factor: -1 },
  ]);
  return addStock(component, store, "state_of_charge_initial", "cyclic_state_of_charge", network);
}

/** A store has no limit on power and no losses but standing ones. Its marginal cost is earned back when it charges. */
export function addStore(component: Component, network: PypsaNetwork): Stock {
  const id = network.builder.ids.free(component.name, "store");
  const nominalMwh = Math.min(NO_LIMIT, network.capacity(component, "e_nom"));
  const capacityMwh = product(component.series("e_max_pu", 1), nominalMwh);
  const minMwh = product(component.series("e_min_pu", 0), nominalMwh);
  if (lowest(minMwh) < 0) component.fault("e_min_pu", "A negative level is not supported.");
  const mostMwh = Math.max(highest(capacityMwh), component.number("e_initial", 0));
  const mostMw = tidy(mostMwh / network.builder.periodHours);
  const cost = network.cost(component, "marginal_cost");
  const store = {
    id,
    capacityMwh,
    minMwh: unlessZero(minMwh),
    maxChargeMw: mostMw,
    maxDischargeMw: mostMw,
    chargeCost: unlessZero(product(cost, -1)),
    dischargeCost: unlessZero(cost),
  };
  network.addSetPoint(component, "e_set", [{ id, quantity: "levelMwh" }]);
  if (component.series("p_set", Infinity) !== Infinity) {
    network.notes.warn("A store's p_set is left out, as PyPSA's optimiser leaves it.", component.name);
  }
  return addStock(component, store, "e_initial", "e_cyclic", network);
}

function addStock(component: Component, own: Store, initial: string, cyclic: string, network: PypsaNetwork): Stock {
  const { builder } = network;
  const { id } = own;
  component.refuse("sign", 1, "Only a sign of 1 is supported.");
  component.refuse("marginal_cost_quadratic", 0, "A quadratic cost of storage is not supported.");
  component.refuse("marginal_cost_storage", 0, "A cost on the level is not supported.");
  const isCyclic = component.flag(cyclic);
  const initialMwh = component.number(initial, 0);
  const store = {
    ...own,
    bus: component.text("bus"),
    group: component.text("carrier") || undefined,
    lossPerHour: unlessZero(component.constant("standing_loss", 0)),
    initialMwh: isCyclic ? 0 : initialMwh,
    finalMinMwh: 0,
  };
  const inflow = isCyclic ? addCycle(store, component, network) : {};
  builder.add(
    "storage",
    withNoFirstLoss({ ...store, ...inflow }, builder.periodCount, builder.periodHours),
    component.place,
  );
  return { component, id, initialMwh, isCyclic };
}

/**
 * A cyclic store begins at whatever level it ends with. Here it begins empty, with an inflow in the first period that
 * could fill it. Inflow may be spilled, and a rule lets it keep just what is left of the last period's level.
 */
function addCycle(store: Store, component: Component, { builder }: PypsaNetwork): Pick<Store, "inflowMw"> {
  const { periodCount, periodHours } = builder;
  const { id, inflowMw = 0, lossPerHour = 0, chargeEfficiency = 1, dischargeEfficiency = 1 } = store;
  const inFirst = (factor: number): number[] => overPeriods(0, periodCount).with(0, factor);
  const inLast = (factor: number): number[] => inFirst(factor).reverse();
  const terms = [
    {
      id,
      quantity: "levelMwh",
      factor: combine([inFirst(1), inLast((1 - lossPerHour) ** periodHours)], (a, b) => a - b),
    },
    { id, quantity: "chargeMw", factor: inFirst(-periodHours * chargeEfficiency) },
    { id, quantity: "dischargeMw", factor: inFirst(periodHours / dischargeEfficiency) },
  ] as const;
  const rule = { terms: [...terms], min: 0, max: valueAt(inflowMw, 0) * periodHours, blockPeriods: periodCount };
  builder.add("constraints", { id: builder.ids.free(`${id} cycle`, "rule", "constraints"), ...rule }, component.place);
  builder.notes.warn("The cyclic store's free initial level shows as inflow in the first period.", id);
  return { inflowMw: combine([inflowMw, inFirst(highest(store.capacityMwh) / periodHours)], (a, b) => a + b) };
}
