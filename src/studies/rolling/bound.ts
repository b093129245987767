import type { Span } from "../../core/blocks.js";
import { spanAt, spansOf } from "../../core/blocks.js";
import { total } from "../../core/fields.js";
import type { LinearRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import type { Problem } from "../../core/problem.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Guide } from "../../parts/common/window.js";
import { PARTS } from "../../parts/index.js";
import { rangeOf } from "../../scenario/ranges.js";
import { linearRulesOf, RULE_LISTS } from "../../scenario/rules.js";
import { sizeOf } from "../../scenario/size.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import { Clock } from "../../solve/clock.js";
import { Decomposition } from "../../solve/decomposition.js";
import { isDispatchOnly } from "../../solve/highs/dispatch.js";
import { Search } from "../../solve/search.js";
import { plainSubject } from "../../solve/subject.js";
import { isRelaxedByFreeUnits, MeritOrderModel, withFreeUnits } from "./merit-order.js";

/** The most resources × periods of one part. */
const MOST_RESOURCE_PERIODS = 30_000;
const MOST_PERIODS = 1000;

/** How near the prices of a part with commitments come to its best ones. */
const PART_GAP = 0.002;

/**
 * A cost that no schedule of the whole scenario can beat, if one is found in time. It is found part by part, in the
 * scenario's own periods. What links the parts is priced by the guide, which is a Lagrangian relaxation at any prices.
 * The merit order gives a first bound for each, and the units' own rules raise it, until the sum is `enough`.
 */
export function boundOfWhole(
  scenario: Scenario,
  whole: Problem,
  guide: Guide | undefined,
  enough: number,
  clock: Clock,
  mostPeriods = MOST_PERIODS,
): number | undefined {
  if (!isRelaxedByFreeUnits(whole)) return undefined;
  const free = withFreeUnits(scenario);
  const partCount = Math.ceil(
    whole.periodCount / Math.max(1, Math.min(mostPeriods, MOST_RESOURCE_PERIODS / sizeOf(free).resources)),
  );
  const length = Math.ceil(whole.periodCount / partCount);
  const spans = spansOf({ periodCount: whole.periodCount, periodHours: 1 }, { hours: length });
  const bounds: number[] = [];
  for (const span of spans) {
    const part = unlinkedPart(sliceScenario(free, span.from, span.to), whole, span, guide);
    const solution = part && new MeritOrderModel(part.problem).solve(clock);
    if (!solution) return undefined;
    bounds.push(solution.objective + part.constantCost);
  }
  for (const [index, span] of spans.entries()) {
    if (total(bounds) >= enough || clock.isUp() || isDispatchOnly(whole)) break;
    const sliced = sliceScenario(scenario, span.from, span.to);
    const open = span.from === 0 ? sliced : withOpenStart(sliced, whole);
    const part = open && unlinkedPart(open, whole, span, guide);
    if (part) bounds[index] = Math.max(bounds[index], lagrangianBoundOf(part.problem, clock) + part.constantCost);
  }
  return total(bounds);
}

/** Units that allow whatever state came before: on at no cost, and free to stop and start again. None if that is no relaxation. */
function withOpenStart(part: Scenario, whole: Problem): Scenario | undefined {
  const terms = linearRulesOf(whole).flatMap((rule) => rule.terms);
  const countsStarts = terms.some(
    ({ list, quantity }) =>
      quantity === "starts" || (list === "fuels" && part.units.some(({ startupFuel }) => startupFuel)),
  );
  if (countsStarts || part.plants?.length) return undefined;
  const units = part.units.map(
    ({ initialMw, initialUpReserveMw, minDownHours, shutdownCost, startupTiers, ...unit }) => ({
      ...unit,
      initialStatusHours: 1 + (unit.minUpHours ?? 0),
      mustRun: unit.mustRun && !unit.forcedOutages,
      ...(startupTiers && { startupCost: Math.min(...startupTiers.map(({ cost }) => cost)) }),
    }),
  );
  return { ...part, units };
}

/** The search is ended where it would begin to look for schedules. */
function lagrangianBoundOf(problem: Problem, clock: Clock): number {
  const own: Clock = new Clock(clock.secondsLeft, () => own.phase === "dive" || clock.isUp());
  const search = new Search(problem, () => undefined, PART_GAP, own);
  search.wantsEarlySchedule = false;
  new Decomposition({ ...plainSubject(search), offer: () => false, dispatch: () => undefined }).open();
  return search.lowerBound;
}

/** A part that trades its first and last state, and its share of each longer block, at the guide's prices. */
function unlinkedPart(
  sliced: Scenario,
  whole: Problem,
  span: Span,
  guide?: Guide,
): { problem: Problem; constantCost: number } | undefined {
  const part = toProblem(sliced);
  const unlinked = PARTS.map(({ rolling }) => rolling.unlinked(part, whole, span, guide));
  if (unlinked.includes(undefined)) return undefined;
  const problem: Problem = Object.assign({}, part, ...unlinked, { ampleMw: whole.ampleMw });

  let constantCost = 0;
  const rules = RULE_LISTS.map((list) => [
    list.name,
    itemsOf<LinearRule>(part, list).flatMap((rule, index) => {
      const { blocks: wholeBlocks, violationCost = Infinity } = itemsOf<LinearRule>(whole, list)[index];
      const priced: LinearRule[] = [];
      const blocks = rule.blocks.map((block) => {
        const own = wholeBlocks[spanAt(wholeBlocks, span.from + block.from)];
        if (own.from >= span.from && own.to <= span.to) return block;
        const unlimited = { ...block, min: -Infinity, max: Infinity };
        const middle = (own.from + own.to) >> 1;
        const guided = guide?.sumOver(list.name, index, { from: middle, to: middle + 1 }).price ?? 0;
        const limit = guided > 0 ? own.max : own.min;
        const price = Number.isFinite(limit) ? Math.sign(guided) * Math.min(Math.abs(guided), violationCost) : 0;
        if (price === 0) return unlimited;
        // A penalty that begins at the end of the sum's range is a price on all of it.
        const { least, most } = sumRange(rule.terms, block, (term) => rangeOf(problem, term));
        const charged = { ...unlimited, ...(price > 0 ? { max: least } : { min: most }) };
        constantCost += price * ((price > 0 ? least : most) - (own.from >= span.from ? limit : 0));
        priced.push({
          ...rule,
          violationCost: Math.abs(price),
          blocks: rule.blocks.map((other) => (other === block ? charged : { ...other, min: -Infinity, max: Infinity })),
        });
        return unlimited;
      });
      return [{ ...rule, blocks }, ...priced];
    }),
  ]);
  return { problem: { ...problem, ...Object.fromEntries(rules) }, constantCost };
}
