import { checkUnit } from "../parts/units/check.js";
import { Checker, isObject } from "./checker.js";
import { clearlyExceeds, highest, lowest, valueAt } from "./fields.js";
import type { Scenario, ScenarioNetwork, ScenarioReserve, ScenarioStorage } from "./schema.js";

/** Every rule that ties one field of a scenario to another. */
export function checkScenario(check: Checker<Scenario>): void {
  const [units, renewables] = [check.items("units"), check.items("renewables")];
  const [storage, loads] = [check.items("storage"), check.items("flexibleLoads")];
  const resources = [...units, ...renewables, ...storage, ...loads] as Checker<{ id: string; bus?: string }>[];
  warnOfTwinIds(check, Checker.uniqueIds(resources));
  checkDemand(check);
  checkBuses(check, resources);

  for (const unit of units) checkUnit(unit);
  for (const renewable of renewables) {
    renewable.checkLengths("minMw", "maxMw", "marginalCost");
    renewable.checkOrder("minMw", "maxMw");
  }
  for (const store of storage) checkStorage(store);
  for (const load of loads) load.checkLengths("maxMw", "value");

  const providerIds = idsOf([...units, ...storage]);
  Checker.uniqueIds(check.items("reserves"));
  for (const reserve of check.items("reserves")) checkReserve(reserve, providerIds);

  const sourceIds = idsOf([...units, ...renewables]);
  Checker.uniqueIds(check.items("budgets"));
  for (const budget of check.items("budgets")) {
    const rates = budget.value.ratesPerMwh;
    for (const id of isObject(rates) ? Object.keys(rates) : []) {
      budget.checkReference(["ratesPerMwh", id], "unit or renewable", sourceIds, id || " ");
    }
  }
}

function idsOf(items: { value: { id: string } }[]): Set<string> {
  return new Set(items.map(({ value }) => value.id).filter((id) => typeof id === "string"));
}

function checkDemand(check: Checker<Scenario>): void {
  const { demandMw, network, units } = check.value;
  if (demandMw === undefined && network === undefined) check.fault(["demandMw"], "Required when there is no network.");
  if (demandMw && network) check.fault(["demandMw"], "With a network, give demandMw at its buses instead.");
  if (demandMw && check.isSound("demandMw") && lowest(demandMw) < 0) {
    check.warn(`Demand is negative in period ${demandMw.findIndex((mw) => mw < 0) + 1}.`);
  }
  if (check.isSound("units") && units.length === 0 && !check.value.renewables?.length && !check.value.storage?.length) {
    check.fault(["units"], "Give at least one unit, renewable or storage.");
  }
}

/** In a variant, such a slip adds a resource and leaves the one that was meant as it is. */
function warnOfTwinIds(check: Checker<Scenario>, ids: Set<string>): void {
  const idsBySpelling = new Map<string, string>();
  for (const id of ids) {
    const spelling = id.trim().toLowerCase();
    const twin = idsBySpelling.get(spelling);
    if (twin === undefined) idsBySpelling.set(spelling, id);
    else check.warn(`"${twin}" and "${id}" are two resources, though their ids differ only in case or spaces.`);
  }
}

function checkBuses(check: Checker<Scenario>, resources: Checker<{ bus?: string }>[]): void {
  const network = check.child("network");
  if (!network) {
    if (check.value.network === undefined && resources.some(({ value }) => value.bus !== undefined)) {
      check.warn("Some resources name a bus, but there is no network: all are on one bus.");
    }
    return;
  }
  const busIds = Checker.uniqueIds(network.items("buses"));
  if (busIds.size === 0) return;
  for (const resource of resources) {
    if (resource.value.bus === undefined) resource.fault(["bus"], "Required with a network.");
    else resource.checkReference(["bus"], "bus", busIds);
  }
  for (const bus of network.items("buses")) bus.checkLengths("demandMw");
  if (network.periodCount === 0 && network.isSound("buses")) {
    network.fault(["buses"], "At least one bus needs demandMw: its length is the number of periods.");
  }
  checkLines(network, busIds);
}

function checkLines(network: Checker<ScenarioNetwork>, busIds: Set<string>): void {
  const lines = network.items("lines");
  const lineIds = Checker.uniqueIds(lines);
  for (const line of lines) {
    const { id, from, to, reactance, limitMw, emergencyLimitMw } = line.value;
    line.checkReference(["from"], "bus", busIds);
    line.checkReference(["to"], "bus", busIds);
    if (from === to && line.isSound("from", "to")) line.fault(["to"], `The line joins bus "${from}" to itself.`);
    if (typeof reactance === "number" && Math.abs(reactance) < 1e-12) {
      line.fault(["reactance"], "Must not be 0. Leave it out for a controllable link.");
    }
    line.checkLengths("limitMw", "emergencyLimitMw");
    if (limitMw === undefined || emergencyLimitMw === undefined || !line.isSound("limitMw", "emergencyLimitMw"))
      continue;
    const isTighter = (t: number): boolean => clearlyExceeds(valueAt(limitMw, t), valueAt(emergencyLimitMw, t));
    if (line.findPeriod([limitMw, emergencyLimitMw], isTighter)) {
      line.warn(`Line "${id}" has an emergencyLimitMw below its limitMw.`);
    }
  }
  if (!network.isSound("contingencies")) return;
  const linkIds = idsOf(lines.filter(({ value }) => value.reactance === undefined));
  network.value.contingencies?.forEach((id, index) => {
    network.checkReference(["contingencies", index], "line", lineIds);
    if (!linkIds.has(id)) return;
    network.fault(
      ["contingencies", index],
      `Line "${id}" is a controllable link; only a line with a reactance can be lost.`,
    );
  });
}

function checkStorage(check: Checker<ScenarioStorage>): void {
  check.checkLengths(
    "capacityMwh",
    "minMwh",
    "maxChargeMw",
    "maxDischargeMw",
    "chargeCost",
    "dischargeCost",
    "inflowMw",
  );
  check.checkOrder("minMwh", "capacityMwh");
  if (check.periodCount === 0 || !check.isSound("capacityMwh", "minMwh")) return;
  const { capacityMwh, minMwh = 0, initialMwh, finalMinMwh } = check.value;
  const [leastMwh, mostMwh] = [lowest(minMwh), highest(capacityMwh)];
  if (initialMwh !== undefined && check.isSound("initialMwh")) {
    if (clearlyExceeds(initialMwh, mostMwh) || clearlyExceeds(leastMwh, initialMwh)) {
      check.fault(["initialMwh"], `${initialMwh} MWh is outside the store, which holds ${leastMwh} to ${mostMwh} MWh.`);
    }
  }
  if (!check.isSound("initialMwh", "finalMinMwh")) return;
  const targetMwh = finalMinMwh ?? initialMwh ?? valueAt(minMwh, 0);
  const lastCapacityMwh = valueAt(capacityMwh, check.periodCount - 1);
  if (clearlyExceeds(targetMwh, lastCapacityMwh)) {
    const origin = finalMinMwh === undefined ? ", by default the initial level" : "";
    check.fault(
      ["finalMinMwh"],
      `The end target (${targetMwh} MWh${origin}) is above capacityMwh (${lastCapacityMwh}).`,
    );
  }
}

function checkReserve(check: Checker<ScenarioReserve>, providerIds: Set<string>): void {
  check.checkLengths("mw", "percentOfDemand");
  const { id, mw, percentOfDemand, coverLargestUnit, direction, providers } = check.value;
  if (mw === undefined && percentOfDemand === undefined && !coverLargestUnit) {
    check.warn(`Reserve "${id}" requires nothing: it has no mw, percentOfDemand or coverLargestUnit.`);
  }
  if (coverLargestUnit && direction === "down") {
    check.fault(["coverLargestUnit"], "Only an up reserve can cover the loss of a unit.");
  }
  if (
    percentOfDemand &&
    check.isSound("percentOfDemand") &&
    highest(percentOfDemand) > 0 &&
    highest(percentOfDemand) < 0.5
  ) {
    check.warn(`Reserve "${id}" asks for under 0.5% of demand: percentOfDemand takes 20 for 20%, not 0.2.`);
  }
  if (!providers || !check.isSound("providers")) return;
  for (const index of providers.keys()) check.checkReference(["providers", index], "unit or storage", providerIds);
}
