import { total, valueAt } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import { tolerance } from "../../core/violations.js";
import { quoted, rounded } from "../../core/words.js";
import { limitOf, lossIdOf } from "../../network/input.js";
import type { SystemState } from "../common/audit.js";
import { ELECTRICITY } from "../common/demand.js";
import type { Explainer } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import type { Shortage } from "../common/shortage.js";
import { isMissed, shortagesIn, WEIGHTS, weightOf } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ lines, unservedCost, surplusCost }) => ({
    lines: lines.map((line) => ({
      ...line,
      overloadCost: weightOf(line.overloadCost, WEIGHTS.overload),
      emergencyOverloadCost: line.emergencyOverloadCost && 0,
      flowCost: undefined,
    })),
    unservedCost: weightOf(unservedCost, WEIGHTS.unserved),
    surplusCost: weightOf(surplusCost, WEIGHTS.surplus),
  }),

  lenient: ({ network }) => ({
    network: network && { ...network, lines: network.lines?.map((line) => ({ ...line, overloadCost: 0 })) },
    unservedEnergyCost: 0,
    surplusEnergyCost: 0,
  }),

  /** What several buses of a carrier miss in one period is one shortage. */
  shortages({ unservedCost, surplusCost, lines, carriers }, { schedule, state }) {
    const ofBuses = (
      code: "demandNotMet" | "surplusGeneration",
      byBus: number[][],
      weight: number | undefined,
    ): Shortage[] =>
      [...new Set(carriers)].flatMap((carrier) => {
        const busesIn = (t: number): number[] =>
          [...byBus.keys()].filter((bus) => carriers[bus] === carrier && isMissed(byBus[bus][t]));
        const amounts = byBus[0].map((_, t) => total(busesIn(t).map((bus) => byBus[bus][t])));
        return shortagesIn(code, amounts, weight, (explainer, t, amount) =>
          imbalance(code, explainer, carrier, t, amount, schedule, busesIn(t)),
        );
      });
    return [
      ...ofBuses("demandNotMet", schedule.unservedMw, unservedCost),
      ...ofBuses("surplusGeneration", schedule.surplusMw, surplusCost),
      ...lines.flatMap(({ overloadCost }, line) =>
        shortagesIn("lineOverloaded", state.lines[line].overloadMw, overloadCost, (explainer, t, amount) =>
          lineOverloaded(explainer, t, amount, line, state),
        ),
      ),
    ];
  },

  /** A line that is out may be all that parts demand from supply. */
  obstacles: ({ scenario: { network }, problem: { lines, topologies } }, _, t) =>
    [...topologies[t].outLines].flatMap((line) =>
      [lines[line].from, lines[line].to].map((bus) => ({
        id: network?.lines?.[line].id ?? "",
        bus,
        mw: Number.MAX_VALUE,
        reason: "is out of service",
      })),
    ),

  screen(explainer, t) {
    const { surplusCost, unservedCost } = explainer.problem;
    for (const [carrier, { demandMw, leastMw, mostMw }] of explainer.capabilityByCarrier) {
      const surplusMw = leastMw[t] - demandMw[t];
      const missingMw = demandMw[t] - mostMw[t];
      const allowedMw = tolerance(demandMw[t] / 100);
      if (surplusCost === undefined && surplusMw > allowedMw)
        return imbalance("surplusGeneration", explainer, carrier, t, surplusMw);
      if (unservedCost === undefined && missingMw > allowedMw)
        return imbalance("demandNotMet", explainer, carrier, t, missingMw);
    }
    return undefined;
  },
};

/** `buses` is where the closest schedule sheds demand or dumps surplus, if an elastic solve has found one. */
function imbalance(
  code: "demandNotMet" | "surplusGeneration",
  explainer: Explainer,
  carrier: string,
  t: number,
  amount: number,
  schedule?: Schedule,
  buses: number[] = [],
): Finding {
  const isShort = code === "demandNotMet";
  const capability = explainer.capabilityByCarrier.get(carrier) ?? explainer.capability;
  const demandMw = capability.demandMw[t];
  const suppliedMw = isShort ? demandMw - amount : demandMw + amount;
  const extremeMw = (isShort ? capability.mostMw : capability.leastMw)[t];
  const obstacles = explainer.obstacles(isShort ? "more" : "less", t, schedule, buses);
  const { ids, text } = explainer.list(obstacles.filter(({ bus }) => explainer.problem.carriers[bus] === carrier));
  const cause =
    Math.abs(suppliedMw - extremeMw) < 1e-4
      ? `at ${isShort ? "most" : "least"} ${rounded(extremeMw)} MW ${isShort ? "can" : "must"} run`
      : `the closest schedule found ${isShort ? "serves" : "supplies"} ${rounded(suppliedMw)} MW`;
  const where = explainer.where(buses, t);
  const need = `${rounded(demandMw)} MW${carrier === ELECTRICITY ? "" : ` of ${carrier}`}`;
  const message = `${explainer.period(t)} needs ${need}, but ${cause}: ${rounded(amount)} MW ${isShort ? "short" : "too much"}${where.text}.${text}`;
  return explainer.finding(code, t, [...ids, ...where.ids], amount, message);
}

function lineOverloaded(explainer: Explainer, t: number, amount: number, line: number, state: SystemState): Finding {
  const { network = { buses: [] } } = explainer.scenario;
  const { lines = [] } = network;
  const { flowMw, worstLoss } = state.lines[line];
  const limitMw = valueAt(limitOf(lines[line], flowMw[t] >= 0, false), t);
  const loss = Math.abs(flowMw[t]) - limitMw >= amount - 1e-6 ? undefined : worstLoss[t];
  const lostIds = loss ? [lossIdOf(network, loss.loss)] : [];
  const mostMw = loss?.limitMw ?? limitMw;
  const when = loss ? ` after the loss of ${quoted(lostIds)}` : "";
  const message =
    `${explainer.period(t)} can be served only with ${rounded(mostMw + amount)} MW on line "${lines[line].id}"${when}: ` +
    `${rounded(amount)} MW over its limit of ${rounded(mostMw)} MW.`;
  return explainer.finding("lineOverloaded", t, [lines[line].id, ...lostIds], amount, message);
}
