import { emptyResult, type Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { hashOf } from "../../scenario/hash.js";
import type { Options } from "../../scenario/options.js";
import { compareResults } from "../../schedule/compare.js";
import { type Question, type Reversal, reverse } from "../../schedule/question.js";
import { scaleOf } from "../../solve/search.js";
import type { SolveControls } from "../controls.js";
import { beginSolve, solveBegun } from "../solve.js";
import { ownRuleAgainst } from "./own-rule.js";
import { Narrator } from "./text.js";

type Explanation = NonNullable<Result["explanation"]>;
type Answer = Pick<Explanation, "reason" | "rule" | "text">;

/** Costs are rounded, so a bound must beat one by this share to prove anything. */
const LEAST_PROVEN_SHARE = 1e-7;
/** A cost may fall this far below a true bound, by the tolerances of two solves. */
const LEAST_REFUTING_SHARE = 1e-5;

/**
 * Why a result has a unit on or off in a period: it solves the variant with the reverse, and says what that shows. Bad
 * input throws an `InputError`. A fault of the question has the pointer `/unit` or `/periodIndex`.
 */
export async function explain(
  scenario: Scenario,
  base: Result,
  question: Question,
  options: Options = {},
  controls: Omit<SolveControls, "base"> = {},
): Promise<Result> {
  const begun = await beginSolve(scenario, options, { ...controls, base });
  const reversal = reverse(begun.scenario, base, question);
  const narrator = new Narrator(reversal, base);
  const scenarioHash = hashOf(reversal.scenario);
  const isOfOther = isOfOtherScenario(base, begun.scenario, scenarioHash);
  const explained = (solved: Result, answer?: Answer): Result => {
    const result = withoutForeignBound(solved, base, isOfOther, begun.scenario);
    return {
      ...result,
      solver: { ...result.solver, scenarioHash },
      explanation: { ...subjectOf(reversal), ...(answer ?? answerIn(result, base, narrator)) },
    };
  };

  const own = ownRuleAgainst(reversal);
  if (own) {
    const result = { ...emptyResult("infeasible", begun.clock.report("direct"), []), diagnosis: own.diagnosis };
    return explained(begun.complete(result), { reason: "ownRule", rule: own.rule, text: narrator.ownRule(own.cause) });
  }
  const { onIncumbent } = controls;
  const watched = { ...controls, base, onIncumbent: onIncumbent && ((best: Result) => onIncumbent(explained(best))) };
  return explained(solveBegun({ ...begun, scenario: reversal.scenario }, options, watched));
}

/** A scenario that already holds the reverse, as the service's does, cannot be compared with the base's. */
function isOfOtherScenario({ solver }: Result, scenario: Scenario, reversedHash: string): boolean {
  return solver?.scenarioHash !== undefined && ![solver.scenarioHash, reversedHash].includes(hashOf(scenario));
}

/** A base with no hash may have been solved under further rules, as a re-dispatch is. A schedule below its bound shows that. */
function withoutForeignBound(variant: Result, base: Result, isOfOther: boolean, { currency }: Scenario): Result {
  const { lowerBound } = base;
  if (lowerBound === null || variant.totalCost === null || variant.outcome === "infeasible") return variant;
  const isRefuted = variant.totalCost < lowerBound - LEAST_REFUTING_SHARE * scaleOf(lowerBound);
  if (!isRefuted && !isOfOther) return variant;
  const warning = isRefuted
    ? "The reverse costs less than the base's lower bound, so the base was solved under other rules."
    : "The base is the result of another scenario.";
  return {
    ...variant,
    comparison: compareResults({ ...base, lowerBound: null }, variant, currency),
    warnings: [`${warning} Its bound is not used.`, ...variant.warnings],
  };
}

function subjectOf({
  scenario,
  unitIndex,
  periodIndex,
  on,
}: Reversal): Pick<Explanation, "unit" | "periodIndex" | "on"> {
  return { unit: scenario.units[unitIndex].id, periodIndex, on };
}

function answerIn(variant: Result, base: Result, narrator: Narrator): Answer {
  if (variant.outcome === "infeasible") return { reason: "needed", text: narrator.needed(variant) };
  const baseCost = base.totalCost ?? Infinity;
  const isDearer = (variant.lowerBound ?? -Infinity) > baseCost + LEAST_PROVEN_SHARE * scaleOf(baseCost);
  if (isDearer) return { reason: "cheaper", text: narrator.cheaper(variant) };
  return { reason: "withinGap", text: narrator.withinGap(variant) };
}
