import { AT_LIMIT_MW, type LineState } from "../network/power-flow.js";
import { total, valueAt } from "../scenario/fields.js";
import type { Scenario, ScenarioNetwork } from "../scenario/schema.js";
import { periodHoursOf } from "../scenario/system.js";
import { beyondRounding, billOf, mwInSegment, segmentEdgesMw } from "./cost.js";
import { finalStateOf } from "./final-state.js";
import type { Costs, LineResult, Result } from "./result.js";
import { type ReserveMw, type Schedule, tidy } from "./schedule.js";
import type { Verifier } from "./verify.js";

/** The part of a result that follows from the schedule alone. */
export type ScheduleReport = Omit<Result, "outcome" | "totalCost" | "lowerBound" | "gap" | "solver"> & {
  totalCost: number;
};

export const tidyMoney = (value: number): number => tidy(value, 6);
/** Sums of many rounded numbers are good to fewer digits. */
const tidySum = (value: number): number => tidy(value, 6);

/** The one way from a schedule to a result. It throws unless the schedule passes the verifier. */
export function reportSchedule(verifier: Verifier, schedule: Schedule): ScheduleReport {
  const { scenario } = verifier;
  const state = verifier.stateOf(schedule);
  const breaches = verifier.breaches(schedule, state);
  if (breaches.length > 0) throw new Error(`The schedule failed verification. ${breaches.join(" ")}`);

  const { renewables = [], storage = [], flexibleLoads = [], reserves = [], budgets = [], network } = scenario;
  const bill = billOf(scenario, schedule, state);
  const byId = (held: ReserveMw): Record<string, number[]> =>
    Object.fromEntries(held.flatMap((mw, product) => (mw ? [[reserves[product].id, mw]] : [])));
  const report: ScheduleReport = {
    totalCost: tidyMoney(bill.totalCost),
    costs: Object.fromEntries(Object.entries(bill.costs).map(([kind, cost]) => [kind, tidyMoney(cost)])) as Costs,
    periodCosts: bill.periodCosts.map(tidyMoney),
    units: scenario.units.map((unit, index) => {
      const [{ on, mw, reserveMw }, edgeMw] = [schedule.units[index], segmentEdgesMw(unit)];
      const segmentMw = edgeMw.slice(1).map((_, k) => mw.map((output, t) => tidy(mwInSegment(edgeMw, k, output, t))));
      return {
        id: unit.id,
        on,
        mw,
        reserveMw: byId(reserveMw),
        ...(edgeMw.length > 0 && { segmentMw }),
        starts: bill.units[index].starts,
        cost: tidyMoney(bill.units[index].cost),
        finalState: finalStateOf(scenario, schedule, index),
      };
    }),
    renewables: renewables.map(({ id, maxMw }, index) => {
      const mw = schedule.renewableMw[index];
      return { id, mw, curtailedMw: mw.map((output, t) => tidy(Math.max(0, valueAt(maxMw, t) - output), 7)) };
    }),
    storage: storage.map(({ id }, index) => {
      const { chargeMw, dischargeMw, levelMwh, reserveMw } = schedule.storage[index];
      return { id, chargeMw, dischargeMw, levelMwh, reserveMw: byId(reserveMw) };
    }),
    flexibleLoads: flexibleLoads.map(({ id }, index) => ({ id, mw: schedule.flexibleLoadMw[index] })),
    lines: state.lines.map((line, index) => reportLine(network?.lines ?? [], index, line)),
    reserves: state.reserves.map(({ requiredMw, heldMw, shortfallMw }, product) => ({
      id: reserves[product].id,
      requiredMw: requiredMw.map(tidySum),
      heldMw: heldMw.map(tidySum),
      shortfallMw: shortfallMw.map((mw) => (reserves[product].shortfallCost === undefined ? 0 : tidySlack(mw))),
    })),
    budgets: budgets.map(({ id }, index) => ({ id, used: tidySum(state.budgetUsed[index]), price: null })),
    ...reportImbalance(scenario, schedule),
    warnings: [],
  };
  return { ...report, warnings: slackWarnings(report, periodHoursOf(scenario)) };
}

const tidySlack = (mw: number): number => tidySum(beyondRounding(mw));

function reportLine(lines: NonNullable<ScenarioNetwork["lines"]>, index: number, state: LineState): LineResult {
  const { id, limitMw = Infinity, emergencyLimitMw = limitMw, overloadCost } = lines[index];
  const binding: LineResult["binding"] = [];
  state.flowMw.forEach((flowMw, t) => {
    const loss = state.worstLoss[t];
    if (Math.abs(flowMw) >= valueAt(limitMw, t) - AT_LIMIT_MW) {
      binding.push({ periodIndex: t, contingency: null, flowMw: tidySum(flowMw), limitMw: valueAt(limitMw, t) });
    }
    if (!loss || (loss.flowMw === flowMw && valueAt(emergencyLimitMw, t) >= valueAt(limitMw, t))) return;
    const contingency = lines[loss.lostLine].id;
    binding.push({ periodIndex: t, contingency, flowMw: tidySum(loss.flowMw), limitMw: valueAt(emergencyLimitMw, t) });
  });
  const overloadMw = state.overloadMw.map((mw) => (overloadCost === undefined ? 0 : tidySlack(mw)));
  return { id, flowMw: state.flowMw.map(tidySum), overloadMw, binding };
}

function reportImbalance(scenario: Scenario, schedule: Schedule): Pick<Result, "unservedMw" | "surplusMw" | "buses"> {
  const overBuses = (byBus: number[][]): number[] => byBus[0].map((_, t) => tidy(total(byBus.map((mw) => mw[t]))));
  const [mayShed, mayDump] = [scenario.unservedEnergyCost !== undefined, scenario.surplusEnergyCost !== undefined];
  const buses = scenario.network?.buses
    .map(({ id }, bus) => ({ id, unservedMw: schedule.unservedMw[bus], surplusMw: schedule.surplusMw[bus] }))
    .filter(({ unservedMw, surplusMw }) => total(unservedMw) + total(surplusMw) > 0);
  return {
    ...(mayShed && { unservedMw: overBuses(schedule.unservedMw) }),
    ...(mayDump && { surplusMw: overBuses(schedule.surplusMw) }),
    ...(buses && (mayShed || mayDump) && { buses }),
  };
}

function slackWarnings(report: ScheduleReport, periodHours: number): string[] {
  const slacks: [string, number[]][] = [
    ["Demand is unserved", report.unservedMw ?? []],
    ["Surplus is dumped", report.surplusMw ?? []],
    ...report.reserves.map(({ id, shortfallMw }): [string, number[]] => [`Reserve "${id}" falls short`, shortfallMw]),
    ...report.lines.map(({ id, overloadMw }): [string, number[]] => [`Line "${id}" is overloaded`, overloadMw]),
  ];
  return slacks.flatMap(([what, mw]) => {
    const periods = [...mw.keys()].filter((t) => mw[t] > 0);
    if (periods.length === 0) return [];
    const when = periods.length === 1 ? "in period" : `in ${periods.length} periods, first in period`;
    const peakMw = tidy(
      periods.reduce((peak, t) => Math.max(peak, mw[t]), 0),
      6,
    );
    return [`${what} ${when} ${periods[0] + 1}: up to ${peakMw} MW, ${tidy(total(mw) * periodHours, 6)} MWh in all.`];
  });
}
