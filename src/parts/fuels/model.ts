import { type Linear, plus, sum, times } from "../../core/linear.js";
import type { Supply } from "../../core/supply.js";
import type { PartModel } from "../part.js";
import { NO_TERMS, none } from "../part.js";
import { type Burner, mostUsedOf, toFuels } from "./problem.js";

/** A fuel has no rows or costs of its own here. It gives linear rules its quantities. */
export const model: PartModel = {
  toProblem: (scenario, conversion) => ({ fuels: toFuels(scenario, conversion) }),

  ports: none,
  ranges: {
    used: (problem, index) => ({ least: 0, most: mostUsedOf(problem, problem.fuels[index]) }),
    emissions(problem, index) {
      const fuel = problem.fuels[index];
      const extremes = mostUsedOf(problem, fuel).map((most, t) => most * fuel.emissions[t]);
      return { least: extremes.map((value) => Math.min(0, value)), most: extremes.map((value) => Math.max(0, value)) };
    },
  },

  add({ problem: { fuels }, units }) {
    const used = (index: number): Linear[] =>
      fuels[index].emissions.map((_, t) =>
        sum(fuels[index].burners.map((burner) => burnt(burner, units[burner.unit], t))),
      );
    const emissions = (index: number): Linear[] =>
      used(index).map((amount, t) => times(fuels[index].emissions[t], amount));
    return { ...NO_TERMS, quantities: { used, emissions } };
  },
};

function burnt({ perMw, perStart, perMetered }: Burner, { mw, start, fuel }: Supply, t: number): Linear {
  const running = perMw ? times(perMw[t], mw[t]) : fuel?.[t];
  if (running === undefined) throw new Error("A rule counts the fuel of a unit whose fuel curve is not metered.");
  return plus(perMw ? running : times(perMetered, running), times(perStart, start[t]));
}
