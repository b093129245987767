import type { PartDiagnosis } from "../part.js";
import { whyNotLess, whyNotMore } from "./obstacles.js";

export const diagnosis: PartDiagnosis = {
  elastic: (problem) => ({
    units: problem.units.map((unit) => ({
      ...unit,
      curves: unit.maxMw.map((maxMw, t) =>
        maxMw > unit.minMw[t]
          ? { mw: [unit.minMw[t], maxMw], cost: [0, 0], slope: [0] }
          : { mw: [maxMw], cost: [0], slope: [] },
      ),
      restartCost: [0],
      firstStartCost: [0],
      shutdownCost: 0,
    })),
  }),

  obstacles: ({ scenario, problem, unitReach }, wanted, t, schedule) =>
    problem.units.flatMap((unit, index) => {
      const extremeMw = wanted === "more" ? unitReach[index].mostMw : unitReach[index].leastMw;
      const course = schedule?.units[index] ?? { on: extremeMw.map((mw) => Number(mw > 0)), mw: extremeMw };
      return (wanted === "more" ? whyNotMore : whyNotLess)(scenario.units[index], unit, course, t) ?? [];
    }),
};
