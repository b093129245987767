import { valueAt } from "../../core/fields.js";
import type { LinearRule, Term } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import type { Problem } from "../../core/problem.js";
import type { Explainer } from "../common/explainer.js";
import { type Cap, WEIGHTS } from "../common/shortage.js";

/**
 * The elastic problem with the use of one budget as its cost, and no other budget. A unit pays along its cost curve,
 * which gives the decomposition a merit order to start from. Other sources pay for what they use above their least.
 */
export function pricedByUse(elastic: Problem, budget: LinearRule, explainer: Explainer): ReturnType<Cap["priced"]> {
  const price = WEIGHTS.use / budget.size;
  const isAlongCurve = ({ list, index }: Term): boolean => list === "units" && !elastic.units[index].offCurves;
  const factors = new Map(budget.terms.filter(isAlongCurve).map(({ index, factor }) => [index, factor]));
  const units = elastic.units.map((unit, index) => {
    const curves = unit.curves.map(({ mw, slope }, t) => {
      const costPerMw = price * valueAt(factors.get(index) ?? 0, t);
      return { mw, cost: mw.map((output) => costPerMw * output), slope: slope.map(() => costPerMw) };
    });
    return { ...unit, curves };
  });
  const terms = budget.terms.filter((term) => !isAlongCurve(term));
  const [block] = budget.blocks;
  const { least } = sumRange(terms, block, (term) => explainer.rangeOf(term));
  const budgets =
    terms.length > 0 ? [{ ...budget, terms, blocks: [{ ...block, max: least }], violationCost: price }] : [];
  return { problem: { ...elastic, units, budgets }, price, freeUse: least };
}
