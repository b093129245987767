import { total } from "../core/fields.js";
import type { Problem, Reach } from "../core/problem.js";
import { tidy } from "../core/schedule.js";
import type { Capability } from "../parts/common/explainer.js";
import type { Scenario } from "../parts/common/scenario.js";
import { reachOf } from "../parts/units/reach.js";
import { portsOf } from "../scenario/ports.js";
import { toProblem } from "../scenario/to-problem.js";

/** Of one carrier, or of all together. */
export function capabilityWith(problem: Problem, units: Reach[], carrier?: string): Capability {
  const isCounted = (bus: number): boolean => carrier === undefined || problem.carriers[bus] === carrier;
  const sumOf = (lists: number[][]): number[] =>
    problem.demandMw[0].map((_, t) => tidy(total(lists.map((mw) => mw[t])), 6));
  const modes = new Set(problem.plants.flatMap((plant) => plant.modes));
  const plants = problem.plants.map((plant): Reach => {
    const largest = (of: keyof Reach): number[] =>
      problem.demandMw[0].map((_, t) =>
        Math.max(...plant.modes.map((unit) => (isCounted(problem.units[unit].bus) ? units[unit][of][t] : 0))),
      );
    return { mostMw: largest("mostMw"), leastMw: largest("leastMw") };
  });
  const reaches = [
    ...units.filter((_, unit) => !modes.has(unit) && isCounted(problem.units[unit].bus)),
    ...plants,
    ...portsOf(problem).filter(({ bus }) => isCounted(bus)),
  ];
  return {
    demandMw: sumOf(problem.demandMw.filter((_, bus) => isCounted(bus))),
    mostMw: sumOf(reaches.map(({ mostMw }) => mostMw)),
    leastMw: sumOf(reaches.map(({ leastMw }) => leastMw)),
  };
}

export function capabilityOf(scenario: Scenario, carrier?: string): Capability {
  const problem = toProblem(scenario);
  return capabilityWith(problem, problem.units.map(reachOf), carrier);
}
