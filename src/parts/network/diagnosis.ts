import { total } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import { tolerance } from "../../core/violations.js";
import { quoted, rounded } from "../../core/words.js";
import type { SystemState } from "../common/audit.js";
import type { Explainer } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import { isMissed, shortagesIn, WEIGHTS, weightOf } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ lines, unservedCost, surplusCost }) => ({
    lines: lines.map((line) => ({ ...line, overloadCost: weightOf(line.overloadCost, WEIGHTS.overload) })),
    unservedCost: weightOf(unservedCost, WEIGHTS.unserved),
    surplusCost: weightOf(surplusCost, WEIGHTS.surplus),
  }),

  lenient: ({ network }) => ({
    network: network && { ...network, lines: network.lines?.map((line) => ({ ...line, overloadCost: 0 })) },
    unservedEnergyCost: 0,
    surplusEnergyCost: 0,
  }),

  /** What several buses miss in one period is one shortage. */
  shortages({ unservedCost, surplusCost, lines }, { schedule, state }) {
    const overBuses = (byBus: number[][]): number[] =>
      byBus[0].map((_, t) => total(byBus.map((mw) => mw[t]).filter(isMissed)));
    const busesIn = (byBus: number[][], t: number): number[] =>
      [...byBus.keys()].filter((bus) => isMissed(byBus[bus][t]));
    return [
      ...shortagesIn("demandNotMet", overBuses(schedule.unservedMw), unservedCost, (explainer, t, amount) =>
        demandNotMet(explainer, t, amount, schedule, busesIn(schedule.unservedMw, t)),
      ),
      ...shortagesIn("surplusGeneration", overBuses(schedule.surplusMw), surplusCost, (explainer, t, amount) =>
        surplusGeneration(explainer, t, amount, schedule, busesIn(schedule.surplusMw, t)),
      ),
      ...lines.flatMap(({ overloadCost }, line) =>
        shortagesIn("lineOverloaded", state.lines[line].overloadMw, overloadCost, (explainer, t, amount) =>
          lineOverloaded(explainer, t, amount, line, state),
        ),
      ),
    ];
  },

  screen(explainer, t) {
    const { problem, capability } = explainer;
    const demandMw = capability.demandMw[t];
    const surplusMw = capability.leastMw[t] - demandMw;
    const missingMw = demandMw - capability.mostMw[t];
    const allowedMw = tolerance(demandMw / 100);
    if (problem.surplusCost === undefined && surplusMw > allowedMw) return surplusGeneration(explainer, t, surplusMw);
    if (problem.unservedCost === undefined && missingMw > allowedMw) return demandNotMet(explainer, t, missingMw);
    return undefined;
  },
};

/** `buses` is where the closest schedule sheds demand, if an elastic solve has found one. */
function demandNotMet(
  explainer: Explainer,
  t: number,
  amount: number,
  schedule?: Schedule,
  buses: number[] = [],
): Finding {
  const demandMw = explainer.capability.demandMw[t];
  const mostMw = explainer.capability.mostMw[t];
  const { ids, text } = explainer.list(explainer.obstacles("more", t, schedule, buses));
  const cause =
    Math.abs(demandMw - mostMw - amount) < 1e-4
      ? `at most ${rounded(mostMw)} MW can run`
      : `the closest schedule found serves ${rounded(demandMw - amount)} MW`;
  const where = explainer.where(buses);
  const message = `${explainer.period(t)} needs ${rounded(demandMw)} MW, but ${cause}: ${rounded(amount)} MW short${where.text}.${text}`;
  return explainer.finding("demandNotMet", t, [...ids, ...where.ids], amount, message);
}

function surplusGeneration(
  explainer: Explainer,
  t: number,
  amount: number,
  schedule?: Schedule,
  buses: number[] = [],
): Finding {
  const demandMw = explainer.capability.demandMw[t];
  const leastMw = explainer.capability.leastMw[t];
  const { ids, text } = explainer.list(explainer.obstacles("less", t, schedule, buses));
  const cause =
    Math.abs(leastMw - demandMw - amount) < 1e-4
      ? `at least ${rounded(leastMw)} MW must run`
      : `the closest schedule found supplies ${rounded(demandMw + amount)} MW`;
  const where = explainer.where(buses);
  const message = `${explainer.period(t)} needs ${rounded(demandMw)} MW, but ${cause}: ${rounded(amount)} MW too much${where.text}.${text}`;
  return explainer.finding("surplusGeneration", t, [...ids, ...where.ids], amount, message);
}

function lineOverloaded(explainer: Explainer, t: number, amount: number, line: number, state: SystemState): Finding {
  const lines = explainer.scenario.network?.lines ?? [];
  const { limitMw, emergencyLimitMw } = explainer.problem.lines[line];
  const { flowMw, worstLoss } = state.lines[line];
  const loss = Math.abs(flowMw[t]) - limitMw[t] >= amount - 1e-6 ? undefined : worstLoss[t];
  const lostIds = loss ? [lines[loss.lostLine].id] : [];
  const mostMw = loss ? emergencyLimitMw[t] : limitMw[t];
  const when = loss ? ` after the loss of ${quoted(lostIds)}` : "";
  const message =
    `${explainer.period(t)} can be served only with ${rounded(mostMw + amount)} MW on line "${lines[line].id}"${when}: ` +
    `${rounded(amount)} MW over its limit of ${rounded(mostMw)} MW.`;
  return explainer.finding("lineOverloaded", t, [lines[line].id, ...lostIds], amount, message);
}
