import { valueAt } from "../../core/fields.js";
import type { LinearRule } from "../../core/linear-rule.js";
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
  const factors = new Map(
    budget.terms.flatMap(({ list, index, factor }) => (list === "units" ? [[index, factor]] : [])),
  );
  const units = elastic.units.map((unit, index) => {
    const curves = unit.curves.map(({ mw, slope }, t) => {
      const costPerMw = price * valueAt(factors.get(index) ?? 0, t);
      return { mw, cost: mw.map((output) => costPerMw * output), slope: slope.map(() => costPerMw) };
    });
    return { ...unit, curves };
  });
  const terms = budget.terms.filter(({ list }) => list !== "units");
  const [block] = budget.blocks;
  const { least } = sumRange(terms, block, (term) => explainer.rangeOf(term));
  const budgets =
    terms.length > 0 ? [{ ...budget, terms, blocks: [{ ...block, max: least }], violationCost: price }] : [];
  return { problem: { ...elastic, units, budgets }, price, freeUse: least };
}
