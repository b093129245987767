import { highest, largestSize, lowest, total } from "../core/fields.js";
import type { Problem } from "../core/problem.js";
import { Conversion } from "../parts/common/conversion.js";
import type { Scenario } from "../parts/common/scenario.js";
import { LISTS, withEachPart } from "../parts/index.js";
import { portsOf } from "./ports.js";

/** Takes a scenario that has passed `parseScenario`. */
export function toProblem(scenario: Scenario): Problem {
  const conversion = new Conversion(scenario, LISTS);
  const { periodCount, periodHours } = conversion;
  const base = { periodCount, periodHours, ampleMw: 0 };
  const problem = withEachPart<Problem>(base, ({ model }) => model.toProblem(scenario, conversion));
  problem.ampleMw = ampleMwOf(scenario, problem);
  return problem;
}

function ampleMwOf(scenario: Scenario, problem: Problem): number {
  const sizesMw = [
    ...problem.units.map(({ maxMw }) => highest(maxMw)),
    ...portsOf(problem).map(({ mostMw, leastMw }) => Math.max(0, highest(mostMw)) + Math.max(0, -lowest(leastMw))),
    ...problem.lines.map(({ shift }) => (shift ? largestSize(shift.minMw) + largestSize(shift.maxMw) : 0)),
    ...problem.demandMw.map((demandMw) => Math.max(highest(demandMw), -lowest(demandMw))),
  ];
  // A link may drive a flow round a loop that is larger than all that is generated.
  return (scenario.network ? 100 : 1) * (1 + total(sizesMw));
}
