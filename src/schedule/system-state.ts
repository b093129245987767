import { ownValue } from "../core/fields.js";
import { itemsOf, POWER_OF_ENERGY } from "../core/lists.js";
import type { Schedule } from "../core/schedule.js";
import type { PowerFlow } from "../network/kirchhoff/power-flow.js";
import type { Audit, ScheduledResource, SystemState } from "../parts/common/audit.js";
import { busDemandOf, busFinder, periodHoursOf } from "../parts/common/demand.js";
import type { Scenario } from "../parts/common/scenario.js";
import { LISTS, PARTS } from "../parts/index.js";

export function systemStateOf(
  scenario: Scenario,
  schedule: Schedule,
  powerFlow: Pick<PowerFlow, "lineStates" | "islandOfBus">,
): SystemState {
  const resources = resourcesOf(scenario, schedule);
  const injectionMw = injectionsOf(scenario, schedule, resources);
  const busOf = busFinder(scenario);
  const units = scenario.units.map(({ id, bus, maxMw, participation = maxMw }, index) => ({
    id,
    bus: busOf(bus),
    mw: resources[index].mw,
    participation,
  }));
  const lines = powerFlow.lineStates({ injectionMw, linkMw: schedule.linkMw, shiftMw: schedule.shiftMw, units });
  const state = { resources, injectionMw, lines, islandOfBus: powerFlow.islandOfBus } as SystemState;
  const audit = auditOf(scenario, schedule, state);
  for (const { verifier } of PARTS) Object.assign(state, verifier.state(audit));
  return state;
}

export function resourcesOf(scenario: Scenario, schedule: Schedule): ScheduledResource[] {
  return PARTS.flatMap(({ verifier }) => verifier.resources(scenario, schedule));
}

export function auditOf(scenario: Scenario, schedule: Schedule, state: SystemState): Audit {
  const readers = new Map<string, Map<string, () => number[]>>();
  const quantity = (id: string, name: string): number[] => {
    if (POWER_OF_ENERGY.has(name))
      return quantity(id, POWER_OF_ENERGY.get(name) ?? name).map((mw) => mw * audit.periodHours);
    if (!readers.has(name)) readers.set(name, readersOf(audit, name));
    const read = readers.get(name)?.get(id);
    if (!read) throw new Error(`Nothing with the id "${id}" has the quantity ${name}.`);
    return read();
  };
  const audit: Audit = { scenario, schedule, state, periodHours: periodHoursOf(scenario), lists: LISTS, quantity };
  return audit;
}

/** By id: a reader for everything that has a quantity of this name. */
function readersOf(audit: Audit, name: string): Map<string, () => number[]> {
  const readers = new Map<string, () => number[]>();
  for (const { input, verifier } of PARTS) {
    const read = ownValue(verifier.quantities, name);
    const list = input.lists.find(({ quantities }) => quantities?.includes(name));
    if (!read || !list) continue;
    for (const [index, { id }] of itemsOf(audit.scenario, list).entries()) readers.set(id, () => read(audit, index));
  }
  return readers;
}

function injectionsOf(scenario: Scenario, schedule: Schedule, resources: ScheduledResource[]): Float64Array[] {
  const busOf = busFinder(scenario);
  const demandMw = busDemandOf(scenario);
  const injectionMw = demandMw[0].map(() => new Float64Array(demandMw.length));
  const inject = (bus: number, sign: number, mw: number[]): void => {
    for (let t = 0; t < injectionMw.length; t++) injectionMw[t][bus] += sign * mw[t];
  };
  for (const bus of demandMw.keys()) {
    inject(bus, -1, demandMw[bus]);
    inject(bus, 1, schedule.unservedMw[bus]);
    inject(bus, -1, schedule.surplusMw[bus]);
  }
  for (const { bus, mw } of resources) inject(busOf(bus), 1, mw);

  return injectionMw;
}
