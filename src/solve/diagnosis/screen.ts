import { total } from "../../scenario/fields.js";
import { allowance } from "../../schedule/violations.js";
import type { Finding } from "../../schedule/result.js";
import type { Explainer } from "./explainer.js";
import { type Course, extremeCourse } from "../../parts/units/obstacles.js";

/** The periods that fail on capacity or minimums alone. It needs no solve, and any finding proves infeasibility. */
export function screenPeriods(explainer: Explainer): Finding[] {
  const { problem, capability } = explainer;
  const courses: Partial<Record<"mostMw" | "leastMw", Course[]>> = {};
  const allAt = (side: "mostMw" | "leastMw"): Course[] => {
    courses[side] ??= problem.units.map((unit) => extremeCourse(unit, side));
    return courses[side];
  };
  const hardUp = [...problem.reserves.keys()].filter((product) => {
    return problem.reserves[product].isUp && problem.reserves[product].shortfallCost === undefined;
  });

  return capability.demandMw.flatMap((demandMw, t) => {
    const [spareMw, surplusMw] = [capability.mostMw[t] - demandMw, capability.leastMw[t] - demandMw];
    const isClear = (mw: number): boolean => mw > allowance(demandMw / 100);
    if (problem.surplusCost === undefined && isClear(surplusMw)) {
      return [explainer.surplusGeneration(t, surplusMw, allAt("leastMw"))];
    }
    if (problem.unservedCost !== undefined) return [];
    if (isClear(-spareMw)) return [explainer.demandNotMet(t, -spareMw, allAt("mostMw"))];
    const products = hardUp.filter((product) => problem.reserves[product].requiredMw[t] > 0);
    const requiredMw = total(products.map((product) => problem.reserves[product].requiredMw[t]));
    if (products.length === 0 || !isClear(requiredMw - spareMw)) return [];
    return [explainer.reserveNotMet(t, requiredMw - spareMw, allAt("mostMw"), products, requiredMw)];
  });
}
