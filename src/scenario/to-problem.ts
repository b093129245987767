import { topologyOf } from "../network/topology.js";
import { highest, overPeriods, type Series, total, valueAt } from "./fields.js";
import type { Problem, Store } from "./problem.js";
import { periodCountOf, type Scenario, type ScenarioStorage } from "./schema.js";
import {
  busDemandOf,
  busFinder,
  fixedRequirementMw,
  ownValue,
  periodHoursOf,
  providersOf,
  totalDemandOf,
} from "./system.js";
import { type Horizon, toUnit } from "../parts/units/problem.js";

/** Takes a scenario that has passed `parseScenario`. */
export function toProblem(scenario: Scenario): Problem {
  const { reserves = [], budgets = [], network } = scenario;
  const horizon = { periodCount: periodCountOf(scenario), periodHours: periodHoursOf(scenario) };
  const each = (values: Series): number[] => overPeriods(values, horizon.periodCount);
  const perPeriod = (hourly: number): number => hourly * horizon.periodHours;
  const penalty = (hourly: number | undefined): number | undefined => hourly && perPeriod(hourly);
  const [busOf, providers, demandMw] = [busFinder(scenario), providersOf(scenario), totalDemandOf(scenario)];
  const ratesOf = (id: string): number[] => budgets.map(({ ratesPerMwh }) => perPeriod(ownValue(ratesPerMwh, id) ?? 0));

  return {
    ...horizon,
    demandMw: busDemandOf(scenario),
    units: scenario.units.map((unit) => ({
      // A literal that opens with a spread gets a hidden class of its own in V8, which makes every read of it slow.
      bus: busOf(unit.bus),
      ...toUnit(unit, horizon),
      budgetRates: ratesOf(unit.id),
      reserveCapMw: reserves.map(({ direction, responseMinutes }, product) => {
        const ramp = direction === "down" ? unit.rampDownMwPerHour : unit.rampUpMwPerHour;
        if (!providers[product].has(unit.id)) return 0;
        return ramp === undefined || responseMinutes === undefined ? Infinity : (ramp * responseMinutes) / 60;
      }),
    })),
    renewables: (scenario.renewables ?? []).map(({ id, bus, minMw = 0, maxMw, marginalCost = 0 }) => ({
      bus: busOf(bus),
      minMw: each(maxMw).map((mostMw, t) => Math.min(mostMw, valueAt(minMw, t))),
      maxMw: each(maxMw),
      costPerMw: each(marginalCost).map(perPeriod),
      budgetRates: ratesOf(id),
    })),
    flexibleLoads: (scenario.flexibleLoads ?? []).map(({ bus, maxMw, value }) => ({
      bus: busOf(bus),
      minMw: each(maxMw).map((mw) => -mw),
      maxMw: each(0),
      costPerMw: each(value).map(perPeriod),
      budgetRates: budgets.map(() => 0),
    })),
    storage: (scenario.storage ?? []).map((store) => ({
      ...toStore(store, horizon),
      bus: busOf(store.bus),
      providesReserve: providers.map((ids) => ids.has(store.id)),
    })),
    reserves: reserves.map((reserve) => ({
      isUp: reserve.direction !== "down",
      requiredMw: fixedRequirementMw(reserve, demandMw),
      coversLargestUnit: reserve.coverLargestUnit ?? false,
      shortfallCost: penalty(reserve.shortfallCost),
    })),
    budgets: budgets.map(({ max }) => ({ max })),
    lines: (network?.lines ?? []).map(
      ({ from, to, reactance, limitMw = Infinity, emergencyLimitMw, overloadCost }) => ({
        from: busOf(from),
        to: busOf(to),
        reactance,
        limitMw: each(limitMw),
        emergencyLimitMw: each(emergencyLimitMw ?? limitMw),
        overloadCost: penalty(overloadCost),
      }),
    ),
    topology: topologyOf(network ?? { buses: [{ id: "" }] }),
    unservedCost: penalty(scenario.unservedEnergyCost),
    surplusCost: penalty(scenario.surplusEnergyCost),
    ampleMw: ampleMwOf(scenario),
  };
}

function toStore(
  store: ScenarioStorage,
  { periodCount, periodHours }: Horizon,
): Omit<Store, "bus" | "providesReserve"> {
  const each = (values: Series = 0): number[] => overPeriods(values, periodCount);
  const perPeriod = (values?: Series): number[] => each(values).map((hourly) => hourly * periodHours);
  const capacityMwh = each(store.capacityMwh);
  const minMwh = each(store.minMwh).map((mwh, t) => Math.min(mwh, capacityMwh[t]));
  const initialMwh = store.initialMwh ?? minMwh[0];
  const targetMwh = Math.min(store.finalMinMwh ?? initialMwh, capacityMwh[periodCount - 1]);
  return {
    leastMwh: minMwh.map((mwh, t) => (t === periodCount - 1 ? Math.max(mwh, targetMwh) : mwh)),
    minMwh,
    capacityMwh,
    maxChargeMw: each(store.maxChargeMw),
    maxDischargeMw: each(store.maxDischargeMw),
    chargeCost: perPeriod(store.chargeCost),
    dischargeCost: perPeriod(store.dischargeCost),
    inflowMwh: perPeriod(store.inflowMw),
    storedMwhPerMw: periodHours * (store.chargeEfficiency ?? 1),
    drawnMwhPerMw: periodHours / (store.dischargeEfficiency ?? 1),
    keptShare: (1 - (store.lossPerHour ?? 0)) ** periodHours,
    initialMwh,
  };
}

function ampleMwOf(scenario: Scenario): number {
  const { units, renewables = [], flexibleLoads = [], storage = [] } = scenario;
  const sizes = [
    ...[...units, ...renewables, ...flexibleLoads].map(({ maxMw }) => maxMw),
    ...storage.flatMap(({ maxChargeMw, maxDischargeMw }) => [maxChargeMw, maxDischargeMw]),
    ...busDemandOf(scenario).map((demandMw) => demandMw.map(Math.abs)),
  ];
  // A link may drive a flow round a loop that is larger than all that is generated.
  return (scenario.network ? 100 : 1) * (1 + total(sizes.map(highest)));
}
