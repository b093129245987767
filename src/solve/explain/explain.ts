import type { Options } from "../../scenario/options.js";
import type { Scenario } from "../../scenario/schema.js";
import { type Question, type Reversal, reverse } from "../../schedule/question.js";
import { emptyResult, type Result } from "../../schedule/result.js";
import type { SolveControls } from "../controls.js";
import { scaleOf } from "../search.js";
import { beginSolve, solveBegun } from "../solve.js";
import { ownRuleAgainst } from "./own-rule.js";
import { Narrator } from "./text.js";

type Explanation = NonNullable<Result["explanation"]>;

/** Costs are rounded, so a bound must beat one by this share to prove anything. */
const LEAST_PROVEN_SHARE = 1e-7;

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
  const explained = (result: Result, answer = answerIn(result, base, narrator)): Result => ({
    ...result,
    explanation: { ...subjectOf(reversal), ...answer },
  });

  const own = ownRuleAgainst(reversal);
  if (own) {
    const result = { ...emptyResult("infeasible", begun.clock.report("direct"), []), diagnosis: own.diagnosis };
    return explained(begun.complete(result), { reason: "ownRule", rule: own.rule, text: narrator.ownRule(own.cause) });
  }
  const { onIncumbent } = controls;
  const watched = { ...controls, base, onIncumbent: onIncumbent && ((best: Result) => onIncumbent(explained(best))) };
  return explained(solveBegun({ ...begun, scenario: reversal.scenario }, options, watched));
}

function subjectOf({
  scenario,
  unitIndex,
  periodIndex,
  on,
}: Reversal): Pick<Explanation, "unit" | "periodIndex" | "on"> {
  return { unit: scenario.units[unitIndex].id, periodIndex, on };
}

function answerIn(variant: Result, base: Result, narrator: Narrator): Pick<Explanation, "reason" | "rule" | "text"> {
  if (variant.outcome === "infeasible") return { reason: "needed", text: narrator.needed(variant) };
  const baseCost = base.totalCost ?? Infinity;
  const isDearer = (variant.lowerBound ?? -Infinity) > baseCost + LEAST_PROVEN_SHARE * scaleOf(baseCost);
  if (isDearer) return { reason: "cheaper", text: narrator.cheaper(variant) };
  return { reason: "withinGap", text: narrator.withinGap(variant) };
}
