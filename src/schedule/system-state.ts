import type { LineState, PowerFlow } from "../network/power-flow.js";
import { total } from "../scenario/fields.js";
import type { Scenario } from "../scenario/schema.js";
import {
  busDemandOf,
  busFinder,
  fixedRequirementMw,
  ownValue,
  periodHoursOf,
  totalDemandOf,
} from "../scenario/system.js";
import type { Schedule } from "./schedule.js";

export interface ReserveState {
  requiredMw: number[];
  heldMw: number[];
  shortfallMw: number[];
}

/** What a schedule means for the system as a whole. */
export interface SystemState {
  /** By period, then bus: what enters the lines with a reactance. */
  injectionMw: Float64Array[];
  lines: LineState[];
  reserves: ReserveState[];
  budgetUsed: number[];
}

export function systemStateOf(scenario: Scenario, schedule: Schedule, powerFlow: PowerFlow): SystemState {
  const injectionMw = injectionsOf(scenario, schedule);
  const sources = [...scenario.units, ...(scenario.renewables ?? [])];
  const outputMw = [...schedule.units.map(({ mw }) => mw), ...schedule.renewableMw];
  return {
    injectionMw,
    lines: powerFlow.lineStates(injectionMw, schedule.linkMw),
    reserves: reserveStatesOf(scenario, schedule),
    budgetUsed: (scenario.budgets ?? []).map(({ ratesPerMwh }) => {
      const uses = sources.map(({ id }, index) => (ownValue(ratesPerMwh, id) ?? 0) * total(outputMw[index]));
      return total(uses) * periodHoursOf(scenario);
    }),
  };
}

function injectionsOf(scenario: Scenario, schedule: Schedule): Float64Array[] {
  const [busOf, demandMw] = [busFinder(scenario), busDemandOf(scenario)];
  const injectionMw = demandMw[0].map(() => new Float64Array(demandMw.length));
  const inject = (bus: number, sign: number, mw: number[]): void => {
    for (let t = 0; t < injectionMw.length; t++) injectionMw[t][bus] += sign * mw[t];
  };
  for (const bus of demandMw.keys()) {
    inject(bus, -1, demandMw[bus]);
    inject(bus, 1, schedule.unservedMw[bus]);
    inject(bus, -1, schedule.surplusMw[bus]);
  }
  const { units, renewables = [], flexibleLoads = [], storage = [] } = scenario;
  for (const [index, { bus }] of units.entries()) inject(busOf(bus), 1, schedule.units[index].mw);
  for (const [index, { bus }] of renewables.entries()) inject(busOf(bus), 1, schedule.renewableMw[index]);
  for (const [index, { bus }] of flexibleLoads.entries()) inject(busOf(bus), -1, schedule.flexibleLoadMw[index]);
  for (const [index, { bus }] of storage.entries()) {
    inject(busOf(bus), 1, schedule.storage[index].dischargeMw);
    inject(busOf(bus), -1, schedule.storage[index].chargeMw);
  }
  scenario.network?.lines?.forEach(({ from, to }, line) => {
    const flowMw = schedule.linkMw[line];
    if (!flowMw) return;
    inject(busOf(from), -1, flowMw);
    inject(busOf(to), 1, flowMw);
  });
  return injectionMw;
}

export function reserveStatesOf(scenario: Scenario, { units, storage }: Schedule): ReserveState[] {
  const demandMw = totalDemandOf(scenario);
  return (scenario.reserves ?? []).map((reserve, product) => {
    const shares = [...units, ...storage].map(({ reserveMw }) => reserveMw[product]).filter((mw) => mw !== undefined);
    const heldMw = demandMw.map((_, t) => total(shares.map((mw) => mw[t])));
    const requiredMw = fixedRequirementMw(reserve, demandMw).map((fixedMw, t) => {
      const covered = reserve.coverLargestUnit ? units : [];
      return covered.reduce(
        (most, { mw, reserveMw }) => Math.max(most, mw[t] + (reserveMw[product]?.[t] ?? 0)),
        fixedMw,
      );
    });
    return { requiredMw, heldMw, shortfallMw: requiredMw.map((mw, t) => Math.max(0, mw - heldMw[t])) };
  });
}
