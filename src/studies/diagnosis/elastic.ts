import type { Problem } from "../../core/problem.js";
import type { Audit } from "../../parts/common/audit.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Shortage } from "../../parts/common/shortage.js";
import { PARTS, withEachPart } from "../../parts/index.js";

/** The same rules with no costs, except for missing the hard ones. It has a schedule whenever each unit has one. */
export function elasticProblem(problem: Problem): Problem {
  return withEachPart<Problem>(problem, ({ diagnosis }) => diagnosis.elastic(problem));
}

/** The rules that a schedule of the elastic problem must still keep, for the verifier. */
export function elasticScenario(scenario: Scenario): Scenario {
  return withEachPart<Scenario>(scenario, ({ diagnosis }) => diagnosis.lenient(scenario));
}

export function shortagesOf(elastic: Problem, audit: Audit): Shortage[] {
  return PARTS.flatMap(({ diagnosis }) => diagnosis.shortages(elastic, audit));
}
