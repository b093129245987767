import type { Port, Problem, Source } from "../core/problem.js";
import { PARTS } from "../parts/index.js";

export function portsOf(problem: Problem): Port[] {
  return PARTS.flatMap(({ model }) => model.ports(problem));
}

/** What stands beside the units in the merit order that gives the first prices. */
export function meritOrderOf(problem: Problem): Pick<Source, "bus" | "minMw" | "maxMw" | "costPerMw">[] {
  return portsOf(problem).flatMap(({ bus, leastMw, mostMw, costPerMw, isTakenFirst }) =>
    costPerMw ? { bus, minMw: isTakenFirst ? mostMw : leastMw, maxMw: mostMw, costPerMw } : [],
  );
}
