import type { Span } from "../../core/blocks.js";
import { spanAt, spansOf } from "../../core/blocks.js";
import { lowest, total } from "../../core/fields.js";
import type { LinearRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import type { Problem, Unit } from "../../core/problem.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Guide } from "../../parts/common/window.js";
import { PARTS } from "../../parts/index.js";
import { rangeOf } from "../../scenario/ranges.js";
import { linearRulesOf, RULE_LISTS } from "../../scenario/rules.js";
import { sizeOf } from "../../scenario/size.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import { Decomposition } from "../../solve/decomposition.js";
import { isDispatchOnly } from "../../solve/highs/dispatch.js";
import { Search } from "../../solve/search.js";
import { isRelaxedByFreeUnits, MeritOrderModel, withFreeUnits } from "./merit-order.js";

/** The most resources × periods of one part. */
const MOST_RESOURCE_PERIODS = 30_000;
const MOST_PERIODS = 1000;

/** How near the prices of a part with commitments come to its best ones. */
const PART_GAP = 0.002;
/** About two seconds. */
const MOST_WORK_A_PART = 2e8;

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
  const parts: { span: Span; bound: number }[] = [];
  for (const span of spans) {
    const part = unlinkedPart(toProblem(sliceScenario(free, span.from, span.to)), whole, span, guide);
    const solution = part && new MeritOrderModel(part.problem).solve(clock);
    if (!solution) return undefined;
    parts.push({ span, bound: solution.objective + part.constantCost });
  }
  const bound = (): number => total(parts.map((part) => part.bound));
  for (const own of parts) {
    if (bound() >= enough || clock.isUp() || isDispatchOnly(whole)) break;
    const sliced = sliceScenario(scenario, own.span.from, own.span.to);
    const open = own.span.from === 0 ? toProblem(sliced) : withOpenStart(sliced, whole);
    const part = open && unlinkedPart(open, whole, own.span, guide);
    if (part) own.bound = Math.max(own.bound, lagrangianBoundOf(part.problem, clock) + part.constantCost);
  }
  return bound();
}

/**
 * Units that allow whatever state came before. Each is off, but may be on at once as if it had never stopped: at no cost, at
 * any output, and for as short a time as it likes. None if that is no relaxation.
 */
function withOpenStart(part: Scenario, whole: Problem): Problem | undefined {
  const terms = linearRulesOf(whole).flatMap((rule) => rule.terms);
  const countsStarts = terms.some(
    ({ list, quantity }) =>
      quantity === "starts" || (list === "fuels" && part.units.some(({ startupFuel }) => startupFuel)),
  );
  if (countsStarts || part.plants?.length) return undefined;
  // No status of these follows from a past.
  const free = part.units.map(({ initialMw, initialUpReserveMw, minDownHours, ...unit }) => ({
    ...unit,
    initialStatusHours: 1 + (unit.minUpHours ?? 0),
    mustRun: unit.mustRun && !unit.forcedOutages,
  }));
  const problem = toProblem({ ...part, units: free });
  const units = problem.units.map((unit, index): Unit => {
    const { minDownPeriods, restartCost, firstStartCost } = whole.units[index];
    const mayBeCut = unit.mayStop.map((_, t) => (t > 0 && t < unit.minUpPeriods) || Boolean(unit.trips?.[t]));
    return {
      ...unit,
      isInitiallyOn: false,
      minDownPeriods,
      firstStartCost: [0, Math.min(lowest(restartCost), lowest(firstStartCost))],
      maxStarts: unit.maxStarts + 1,
      mayStart: unit.mayStart.with(0, true),
      startupLimitMw: unit.startupLimitMw.with(0, Infinity),
      startFuelCost: unit.startFuelCost?.with(0, 0),
      trips: mayBeCut.includes(true) ? mayBeCut : undefined,
    };
  });
  return { ...problem, units };
}

function lagrangianBoundOf(problem: Problem, clock: Clock): number {
  const search = new Search(problem, () => undefined, PART_GAP, clock);
  search.fixedPhase = clock.phase;
  return new Decomposition(search).bound(MOST_WORK_A_PART);
}

/** A part that trades its first and last state, and its share of each longer block, at the guide's prices. */
function unlinkedPart(
  part: Problem,
  whole: Problem,
  span: Span,
  guide?: Guide,
): { problem: Problem; constantCost: number } | undefined {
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
