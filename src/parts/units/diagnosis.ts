import { clearlyExceeds } from "../../core/fields.js";
import type { Unit } from "../../core/problem.js";
import { rounded } from "../../core/words.js";
import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";
import { freeOffers } from "../reserves/problem.js";
import { whyNotLess, whyNotMore, whyNotOtherMode } from "./obstacles.js";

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
      startFuelCost: undefined,
      offers: freeOffers(unit),
    })),
  }),

  obstacles({ scenario, problem, unitReach }, wanted, t, schedule) {
    const plantOfUnit = new Map(problem.plants.flatMap(({ modes }, plant) => modes.map((unit) => [unit, plant])));
    return problem.units.flatMap((unit, index) => {
      const extremeMw = wanted === "more" ? unitReach[index].mostMw : unitReach[index].leastMw;
      const course = schedule?.units[index] ?? { on: extremeMw.map((mw) => Number(mw > 0)), mw: extremeMw };
      const obstacle = (wanted === "more" ? whyNotMore : whyNotLess)(scenario.units[index], unit, course, t);
      const plant = plantOfUnit.get(index);
      if (!obstacle || plant === undefined || wanted === "less" || course.on[t]) return obstacle ?? [];
      return whyNotOtherMode(obstacle, scenario, problem, plant, index, t, schedule) ?? [];
    });
  },
  screen({ scenario, problem, unitReach, firstPeriodIndex }, t) {
    const isTooHigh = ({ finalLimit }: Unit, index: number): boolean =>
      finalLimit !== undefined && clearlyExceeds(unitReach[index].leastMw[t], finalLimit.mw);
    const index = t === problem.periodCount - 1 ? problem.units.findIndex(isTooHigh) : -1;
    if (index < 0) return undefined;
    const { id } = scenario.units[index];
    const message = `Unit "${id}" cannot come below ${rounded(unitReach[index].leastMw[t])} MW by the last period, which is too high for its nextStopHours.`;
    return { code: "unitRulesConflict", periodIndex: firstPeriodIndex + t, ids: [id], amount: null, message };
  },

  lenient: noFields,
  shortages: none,
};
