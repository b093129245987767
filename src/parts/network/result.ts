import { total, valueAt } from "../../core/fields.js";
import { slackWarning, tidySlack } from "../../core/result-fields.js";
import { type Schedule, tidy, tidySum } from "../../core/schedule.js";
import { limitOf, lossIdOf } from "../../network/input.js";
import { AT_LIMIT_MW, type LineState } from "../../network/kirchhoff/power-flow.js";
import { busDemandOf, busFinder, carriersOf, ELECTRICITY, periodHoursOf, totalOfCarrier } from "../common/demand.js";
import type { Result } from "../common/result.js";
import type { Scenario } from "../common/scenario.js";
import { periodCountOf } from "../common/scenario.js";
import type { Settlement } from "../common/settlement.js";
import type { PartResults } from "../part.js";
import type { LineResult } from "./result-schema.js";
import type { ScenarioLine, ScenarioNetwork } from "./schema.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** By line: $/MWh, and the number of the loss or -1. A link has none here, since its limit is no row. */
    lines?: { price: number[]; lostLine: number[] }[];
    /** For each unit that may be lost: what one more MWh from it costs the lines after its loss, $. */
    unitLosses?: (number[] | undefined)[];
  }
}

export const results: PartResults = {
  report({ scenario, schedule, state, periodHours }) {
    const lines = state.lines.map((line, index) =>
      reportLine(scenario.network ?? { buses: [] }, index, line, schedule.shiftMw?.[index]),
    );
    const imbalance = reportImbalance(scenario, schedule);
    const warnings = [
      ...[...new Set(carriersOf(scenario))].flatMap((carrier) => {
        const of = carrier === ELECTRICITY ? "" : ` of ${carrier}`;
        return [
          ...slackWarning(
            `Demand${of} is unserved`,
            totalOfCarrier(scenario, schedule.unservedMw, carrier),
            periodHours,
          ),
          ...slackWarning(`Surplus${of} is dumped`, totalOfCarrier(scenario, schedule.surplusMw, carrier), periodHours),
        ];
      }),
      ...lines.flatMap(({ id, overloadMw }) => slackWarning(`Line "${id}" is overloaded`, overloadMw, periodHours)),
    ];
    return { lines, ...imbalance, warnings };
  },

  settle({ lines }, settlement) {
    const { scenario, pricing } = settlement;
    const given = scenario.network?.lines ?? [];
    const linkPriceOf = linkPricer(settlement);
    return {
      lines: lines.map((line, index) => {
        const own = pricing.prices.lines?.[index];
        if (!own) return line;
        const isLink = given[index].reactance === undefined;
        const price = (isLink ? linkPriceOf(given[index], line.flowMw) : own.price).map((value) => tidy(value, 6));
        // A loss that leaves the flow as it is has the same row as the normal state, and is not the cause.
        const isLossOnly = (t: number): boolean =>
          line.binding.findLast(({ periodIndex }) => periodIndex === t)?.contingency !== null;
        const lostLine = own.lostLine.map((lost, t) =>
          scenario.network && price[t] > 0 && lost >= 0 && isLossOnly(t) ? lossIdOf(scenario.network, lost) : null,
        );
        return { ...line, price, lostLine };
      }),
    };
  },

  scheduleIn(result, scenario) {
    const { network } = scenario;
    const none = new Array<number>(periodCountOf(scenario)).fill(0);
    const slackBuses = new Map(result.buses?.map((bus) => [bus.id, bus]));
    const slackAt = (bus: number): Pick<Result, "unservedMw" | "surplusMw"> | undefined =>
      network ? slackBuses.get(network.buses[bus].id) : result;
    return {
      linkMw: result.lines.map(({ flowMw }, line) => (network?.lines?.[line]?.reactance ? undefined : flowMw)),
      shiftMw: result.lines.map(({ shiftMw }) => shiftMw),
      unservedMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.unservedMw ?? none),
      surplusMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.surplusMw ?? none),
    };
  },
};

/** One more MW over a link is worth what arrives less what is sent, and less what its cost and the rules on its flow take. */
function linkPricer({
  scenario,
  pricing: { prices },
  chargesOn,
}: Settlement): (link: ScenarioLine, flowMw: number[]) => number[] {
  const busOf = busFinder(scenario);
  return (link, flowMw) => {
    const { id, from, to, lossFactor = 0, flowCost = 0, inService = 1 } = link;
    const [atFrom, atTo] = [from, to].map((bus) => prices.buses[busOf(bus)]);
    return chargesOn(id, "flowMw").map((charge, t) => {
      const worthOf = (isForward: boolean): number => {
        const [sent, arriving] = isForward ? [atFrom[t], atTo[t]] : [atTo[t], atFrom[t]];
        const isOpen =
          valueAt(limitOf(link, isForward, true), t) < Infinity && (isForward ? flowMw[t] >= 0 : flowMw[t] <= 0);
        return isOpen
          ? (1 - lossFactor) * arriving -
              sent -
              valueAt(flowCost, t) -
              ((isForward ? 1 : -1) * charge) / periodHoursOf(scenario)
          : 0;
      };
      return valueAt(inService, t) * Math.max(0, worthOf(true), worthOf(false));
    });
  };
}

function reportLine(network: ScenarioNetwork, index: number, state: LineState, shiftMw?: number[]): LineResult {
  const line = (network.lines ?? [])[index];
  const { id, overloadCost, inService = 1 } = line;
  const binding: LineResult["binding"] = [];
  state.flowMw.forEach((flowMw, t) => {
    if (valueAt(inService, t) === 0) return;
    const loss = state.worstLoss[t];
    const limitMw = valueAt(limitOf(line, flowMw >= 0, false), t);
    if (Math.abs(flowMw) >= limitMw - AT_LIMIT_MW)
      binding.push({ periodIndex: t, contingency: null, flowMw: tidySum(flowMw), limitMw });
    if (!loss || (loss.flowMw === flowMw && loss.limitMw >= limitMw)) return;
    binding.push({
      periodIndex: t,
      contingency: lossIdOf(network, loss.loss),
      flowMw: tidySum(loss.flowMw),
      limitMw: loss.limitMw,
    });
  });
  const overloadMw = state.overloadMw.map((mw, t) => {
    const loss = line.emergencyOverloadCost === undefined ? undefined : state.worstLoss[t];
    return tidySlack(Math.max(overloadCost === undefined ? 0 : mw, loss ? Math.abs(loss.flowMw) - loss.limitMw : 0));
  });
  return { id, flowMw: state.flowMw.map(tidySum), ...(shiftMw && { shiftMw }), overloadMw, binding };
}

function reportImbalance(scenario: Scenario, schedule: Schedule): Pick<Result, "unservedMw" | "surplusMw" | "buses"> {
  const overBuses = (byBus: number[][]): number[] => totalOfCarrier(scenario, byBus).map((mw) => tidy(mw));
  const mayShed = scenario.unservedEnergyCost !== undefined;
  const mayDump = scenario.surplusEnergyCost !== undefined;
  const buses = scenario.network?.buses
    .map(({ id }, bus) => ({ id, unservedMw: schedule.unservedMw[bus], surplusMw: schedule.surplusMw[bus] }))
    .filter(({ unservedMw, surplusMw }) => total(unservedMw) + total(surplusMw) > 0);
  return {
    ...(mayShed && { unservedMw: overBuses(schedule.unservedMw) }),
    ...(mayDump && { surplusMw: overBuses(schedule.surplusMw) }),
    ...(buses && (mayShed || mayDump) && { buses }),
  };
}
