import { total } from "../../scenario/fields.js";
import type { Finding } from "../../schedule/result.js";
import type { Schedule } from "../../schedule/schedule.js";
import { tolerance } from "../../schedule/violations.js";
import type { Explainer } from "../../solve/diagnosis/explainer.js";
import { shortagesIn, WEIGHTS, weightOf } from "../../solve/diagnosis/shortage.js";
import { quoted, rounded } from "../../solve/diagnosis/words.js";
import type { PartDiagnosis } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ reserves }) => ({
    reserves: reserves.map((reserve) => ({
      ...reserve,
      shortfallCost: weightOf(reserve.shortfallCost, WEIGHTS.reserve),
    })),
  }),

  lenient: ({ reserves }) => ({ reserves: reserves?.map((reserve) => ({ ...reserve, shortfallCost: 0 })) }),

  shortages: ({ reserves }, { schedule, state }) =>
    state.reserves.flatMap(({ shortfallMw, requiredMw }, product) =>
      shortagesIn("reserveNotMet", shortfallMw, reserves[product].shortfallCost, (explainer, t, amount) =>
        reserveNotMet(explainer, t, amount, [product], requiredMw[t], schedule),
      ),
    ),

  /** The hard up products together need more than demand leaves of all capacity. */
  screen(explainer, t) {
    const { problem, capability } = explainer;
    const products = [...problem.reserves.keys()].filter((product) => {
      const { isUp, shortfallCost, requiredMw } = problem.reserves[product];
      return isUp && shortfallCost === undefined && requiredMw[t] > 0;
    });
    if (products.length === 0 || problem.unservedCost !== undefined) return undefined;
    const requiredMw = total(products.map((product) => problem.reserves[product].requiredMw[t]));
    const missingMw = requiredMw - (capability.mostMw[t] - capability.demandMw[t]);
    if (missingMw <= tolerance(capability.demandMw[t] / 100)) return undefined;
    return reserveNotMet(explainer, t, missingMw, products, requiredMw);
  },
};

function reserveNotMet(
  explainer: Explainer,
  t: number,
  amount: number,
  products: number[],
  requiredMw: number,
  schedule?: Schedule,
): Finding {
  const { scenario, problem } = explainer;
  const names = products.map((product) => scenario.reserves?.[product].id ?? "");
  const provides = (index: number): boolean => products.some((k) => problem.units[index].reserveCapMw[k] > 0);
  const providerIds = new Set(scenario.units.flatMap(({ id }, index) => (provides(index) ? [id] : [])));
  const obstacles = problem.reserves[products[0]].isUp ? explainer.obstacles("more", t, schedule) : [];
  const { ids, text } = explainer.list(obstacles.filter(({ id }) => providerIds.has(id)));
  const spareMw = explainer.capability.mostMw[t] - explainer.capability.demandMw[t];
  const heldMw = rounded(requiredMw - amount);
  const isCapacity = Math.abs(requiredMw - spareMw - amount) < 1e-4;
  const cause = isCapacity ? `at most ${heldMw} MW can be held` : `the closest schedule found holds ${heldMw} MW`;
  const minutes = isCapacity ? undefined : explainer.scenario.reserves?.[products[0]].responseMinutes;
  const cap = minutes === undefined ? "" : ` No unit holds more than it can ramp in ${rounded(minutes)} minutes.`;
  const message =
    `${explainer.period(t)} needs ${rounded(requiredMw)} MW of reserve ${quoted(names)}, but with demand served ` +
    `${cause}: ${rounded(amount)} MW short.${cap}${text}`;
  return explainer.finding("reserveNotMet", t, [...names, ...ids], amount, message);
}
