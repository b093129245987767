import { total, valueAt } from "../../core/fields.js";
import { slackWarning, tidySlack } from "../../core/result-fields.js";
import { type Schedule, tidy, tidySum } from "../../core/schedule.js";
import { AT_LIMIT_MW, type LineState } from "../../network/power-flow.js";
import { busDemandOf, busFinder, periodHoursOf } from "../common/demand.js";
import type { Result } from "../common/result.js";
import type { Scenario } from "../common/scenario.js";
import { periodCountOf } from "../common/scenario.js";
import type { Settlement } from "../common/settlement.js";
import type { PartResults } from "../part.js";
import type { LineResult } from "./result-schema.js";
import type { ScenarioNetwork } from "./schema.js";

type ScenarioLine = NonNullable<ScenarioNetwork["lines"]>[number];

declare module "../../core/schedule.js" {
  interface Prices {
    /** By line: $/MWh, and the index of the lost line or -1. A link has none here, since its limit is no row. */
    lines?: { price: number[]; lostLine: number[] }[];
  }
}

export const results: PartResults = {
  report({ scenario, schedule, state, periodHours }) {
    const lines = state.lines.map((line, index) => reportLine(scenario.network?.lines ?? [], index, line));
    const imbalance = reportImbalance(scenario, schedule);
    const warnings = [
      ...slackWarning("Demand is unserved", imbalance.unservedMw ?? [], periodHours),
      ...slackWarning("Surplus is dumped", imbalance.surplusMw ?? [], periodHours),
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
        const price = (isLink ? linkPriceOf(given[index]) : own.price).map((value) => tidy(value, 6));
        // A loss that leaves the flow as it is has the same row as the normal state, and is not the cause.
        const isLossOnly = (t: number): boolean =>
          line.binding.findLast(({ periodIndex }) => periodIndex === t)?.contingency !== null;
        const lostLine = own.lostLine.map((lost, t) =>
          price[t] > 0 && lost >= 0 && isLossOnly(t) ? given[lost].id : null,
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
      unservedMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.unservedMw ?? none),
      surplusMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.surplusMw ?? none),
    };
  },
};

/** One more MW over a link is worth the difference of its buses' prices, less what rules on its flow charge. */
function linkPricer({ scenario, pricing: { prices }, chargesOn }: Settlement): (link: ScenarioLine) => number[] {
  const busOf = busFinder(scenario);
  return ({ id, from, to, limitMw, emergencyLimitMw }) => {
    const worth = chargesOn(id, "flowMw").map(
      (charge, t) => prices.buses[busOf(to)][t] - prices.buses[busOf(from)][t] - charge / periodHoursOf(scenario),
    );
    return worth.map((value) => ((limitMw ?? emergencyLimitMw) === undefined ? 0 : Math.abs(value)));
  };
}

function reportLine(lines: ScenarioLine[], index: number, state: LineState): LineResult {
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
