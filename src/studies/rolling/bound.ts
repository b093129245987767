import type { Span } from "../../core/blocks.js";
import { spanAt } from "../../core/blocks.js";
import { valueAt } from "../../core/fields.js";
import type { Block, LinearRule, Term } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import type { Problem } from "../../core/problem.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Guide } from "../../parts/common/window.js";
import { PARTS } from "../../parts/index.js";
import { sizeOf } from "../../scenario/size.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import { isRelaxedByFreeUnits, MeritOrderModel, withFreeUnits } from "./merit-order.js";
import { RULE_LISTS } from "./window.js";

/** The most resources × periods of one part. */
const MOST_RESOURCE_PERIODS = 30_000;
const MOST_PERIODS = 1000;

/**
 * A cost that no schedule of the whole scenario can beat, if one is found in time. The merit order is solved part by part,
 * in the scenario's own periods. What links the parts is priced by the guide, which is a Lagrangian relaxation at any prices.
 */
export function boundOfWhole(
  scenario: Scenario,
  whole: Problem,
  guide: Guide | undefined,
  clock: Clock,
): number | undefined {
  if (!isRelaxedByFreeUnits(whole)) return undefined;
  const free = withFreeUnits(scenario);
  const partCount = Math.ceil(
    whole.periodCount / Math.max(1, Math.min(MOST_PERIODS, MOST_RESOURCE_PERIODS / sizeOf(free).resources)),
  );
  const length = Math.ceil(whole.periodCount / partCount);
  let bound = 0;
  for (let from = 0; from < whole.periodCount; from += length) {
    const own = boundOfPart(free, whole, { from, to: Math.min(whole.periodCount, from + length) }, guide, clock);
    if (own === undefined) return undefined;
    bound += own;
  }
  return bound;
}

function boundOfPart(
  free: Scenario,
  whole: Problem,
  span: Span,
  guide: Guide | undefined,
  clock: Clock,
): number | undefined {
  const part = toProblem(sliceScenario(free, span.from, span.to));
  const unlinked = PARTS.map(({ rolling }) => rolling.unlinked(part, whole, span, guide));
  if (unlinked.includes(undefined)) return undefined;

  const priced: { terms: Term[]; block: Block; price: number }[] = [];
  let constantCost = 0;
  const rules = RULE_LISTS.map((list) => [
    list.name,
    itemsOf<LinearRule>(part, list).map((rule, index) => {
      const { blocks: wholeBlocks, violationCost = Infinity } = itemsOf<LinearRule>(whole, list)[index];
      const blocks = rule.blocks.map((block) => {
        const own = wholeBlocks[spanAt(wholeBlocks, span.from + block.from)];
        if (own.from >= span.from && own.to <= span.to) return block;
        const middle = (own.from + own.to) >> 1;
        const guided = guide?.sumOver(list.name, index, { from: middle, to: middle + 1 }).price ?? 0;
        const limit = guided > 0 ? own.max : own.min;
        const price = Number.isFinite(limit) ? Math.sign(guided) * Math.min(Math.abs(guided), violationCost) : 0;
        if (price !== 0 && own.from >= span.from) constantCost -= price * limit;
        priced.push({ terms: rule.terms, block, price });
        return { ...block, min: -Infinity, max: Infinity };
      });
      return { ...rule, blocks };
    }),
  ]);

  const model = new MeritOrderModel(
    Object.assign({}, part, ...unlinked, Object.fromEntries(rules), { ampleMw: whole.ampleMw }),
  );
  for (const { terms, block, price } of priced) {
    for (const term of terms) {
      const amounts = model.system.quantity(term);
      for (let t = block.from; t < block.to; t++) model.milp.addCost(price * valueAt(term.factor, t), amounts[t]);
    }
  }
  const solution = model.solve(clock);
  return solution && solution.objective + constantCost;
}
