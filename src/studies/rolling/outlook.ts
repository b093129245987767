import { total, valueAt } from "../../core/fields.js";
import { evaluate } from "../../core/linear.js";
import type { LinearRule, Term } from "../../core/linear-rule.js";
import { itemsOf } from "../../core/lists.js";
import type { Problem } from "../../core/problem.js";
import { combine } from "../../core/stitch.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import { sumByPeriod } from "../../parts/common/display/periods.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import type { Guide, Handover } from "../../parts/common/window.js";
import { coarsened, groupsOf } from "../../scenario/coarsen.js";
import { meritOrderOf } from "../../scenario/ports.js";
import { RULE_LISTS } from "../../scenario/rules.js";
import { sizeOf } from "../../scenario/size.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import type { Trajectory } from "./guide.js";
import { guideOf, STORES } from "./guide.js";
import { MeritOrderModel, withFreeUnits } from "./merit-order.js";

/** The most resources × periods of the coarse solve. */
const MOST_RESOURCE_PERIODS = 40_000;
const FEWEST_PERIODS = 48;
const MOST_PERIODS = 1000;
/** The means of longer times would hide the day's peak, so periods are then grouped by how scarce power is. */
const LONGEST_PLAIN_HOURS = 4;
const GROUPS_A_STRETCH = 8;
/** Early windows say little of the rest, so the drift is taken as if this share of the horizon had gone by without any. */
const SHARE_WITHOUT_DRIFT = 0.1;
/** Means hide peaks, so where it costs nothing, energy stays in store. This is for holding it over the whole horizon. */
const HOLDING_REWARD_PER_MWH = 0.05;

/**
 * A guide from a coarse solve of all that is left of a horizon. `rest` is its scenario from period `first` on. What the
 * windows so far have added to a rule beyond their guides, as starts and least outputs make them, is expected to go on.
 */
export function outlookOf(
  rest: Scenario,
  first: number,
  { drift }: Handover,
  windowPeriods: number,
  clock: Clock,
): Guide | undefined {
  const periodCount = periodCountOf(rest);
  const free = withFreeUnits(rest);
  const mostPeriods = Math.max(FEWEST_PERIODS, Math.min(MOST_PERIODS, MOST_RESOURCE_PERIODS / sizeOf(free).resources));
  const count = Math.ceil(periodCount / mostPeriods);
  const stretches = stretchesOf(free, count);
  const problem = toProblem(count === 1 ? free : coarsened(free, stretches.flat()));

  const driftPeriods = first + SHARE_WITHOUT_DRIFT * (first + periodCount);
  const drifted = RULE_LISTS.map((list) => [
    list.name,
    itemsOf<LinearRule>(problem, list).map((rule, index) => ({
      ...rule,
      blocks: rule.blocks.map((block) => {
        const periods = count * (block.to - block.from);
        const expected = periods > windowPeriods ? ((drift?.[list.name][index] ?? 0) * periods) / driftPeriods : 0;
        return { ...block, min: block.min - expected, max: block.max - expected };
      }),
    })),
  ]);
  const holdingReward = count === 1 ? 0 : HOLDING_REWARD_PER_MWH / problem.periodCount;
  const plan =
    (drift && solveTrajectory({ ...problem, ...Object.fromEntries(drifted) }, holdingReward, clock)) ||
    solveTrajectory(problem, holdingReward, clock);
  return plan && guideOf(inOwnPeriods(plan, stretches, periodCount), first);
}

function solveTrajectory(problem: Problem, holdingReward: number, clock: Clock): Trajectory | undefined {
  const model = new MeritOrderModel(problem);
  for (const list of STORES) {
    for (const index of itemsOf(problem, list).keys()) {
      for (const level of model.system.quantity({ list: list.name, index, quantity: "levelMwh", factor: 1 }))
        model.milp.addCost(-holdingReward, level);
    }
  }
  const solution = model.solve(clock);
  if (!solution) return undefined;
  const planned = (term: Term): number[] =>
    model.system.quantity(term).map((amount, t) => valueAt(term.factor, t) * evaluate(amount, solution.values));
  const levelsMwh = STORES.flatMap((list) =>
    itemsOf<{ initialMwh: number }>(problem, list).map(({ initialMwh }, index) => [
      initialMwh,
      ...planned({ list: list.name, index, quantity: "levelMwh", factor: 1 }),
    ]),
  );
  const sums = RULE_LISTS.map((list) => [
    list.name,
    itemsOf<LinearRule>(problem, list).map(({ terms }) => sumByPeriod(terms.map(planned), problem.periodCount)),
  ]);
  return { levelsMwh, sums: Object.fromEntries(sums), prices: model.system.pricesFrom(solution.duals) };
}

/** Stretches of time, each as the groups of `count` periods that become one. */
function stretchesOf(scenario: Scenario, count: number): number[][][] {
  const periods = [...Array(periodCountOf(scenario)).keys()];
  if (count === 1 || count * periodHoursOf(scenario) <= LONGEST_PLAIN_HOURS)
    return groupsOf(periods, count).map((group) => [group]);

  const problem = toProblem({
    ...scenario,
    units: [],
    plants: undefined,
    reserves: undefined,
    budgets: undefined,
    constraints: undefined,
    network: scenario.network && { buses: scenario.network.buses },
  });
  const others = meritOrderOf(problem);
  const netDemandMw = sumByPeriod(
    [...problem.demandMw, ...others.map(({ minMw }) => minMw.map((mw) => -mw))],
    periods.length,
  );
  const prices = sumByPeriod(
    others.map(({ costPerMw }) => costPerMw),
    periods.length,
  );
  const scarcity = prices.some((price) => price !== prices[0]) ? prices : netDemandMw;
  return groupsOf(periods, count * GROUPS_A_STRETCH).map((stretch) => {
    const groups = groupsOf(
      [...new Set(stretch)].sort((a, b) => scarcity[a] - scarcity[b]),
      count,
    );
    // Slack and scarce groups take turns, so that small stores can cycle as they do in a day.
    return groups.map((_, k) => groups[k % 2 === 0 ? k / 2 : groups.length - (k + 1) / 2]);
  });
}

/** Within a stretch the groups are in no order of time, so a level is known only at its ends. */
function inOwnPeriods(
  { levelsMwh, sums, prices }: Trajectory,
  stretches: number[][][],
  periodCount: number,
): Trajectory {
  const groupOf = new Array<number>(periodCount);
  const places: { firstGroup: number; groupCount: number; share: number }[] = [];
  let firstGroup = 0;
  for (const groups of stretches) {
    for (const [k, periods] of groups.entries()) for (const t of periods) groupOf[t] = firstGroup + k;
    const length = new Set(groups.flat()).size;
    for (let k = 1; k <= length; k++) places.push({ firstGroup, groupCount: groups.length, share: k / length });
    firstGroup += groups.length;
  }
  const count = stretches[0][0].length;
  const meanOfStretch = (values: number[]): number[] =>
    places.map(({ firstGroup, groupCount }) => total(values.slice(firstGroup, firstGroup + groupCount)) / groupCount);
  return {
    levelsMwh: levelsMwh.map((mwh) => [
      mwh[0],
      ...places.map(
        ({ firstGroup, groupCount, share }) =>
          mwh[firstGroup] + share * (mwh[firstGroup + groupCount] - mwh[firstGroup]),
      ),
    ]),
    sums: Object.fromEntries(
      Object.entries(sums).map(([list, rules]) => [
        list,
        rules.map((added) => groupOf.map((group) => added[group] / count)),
      ]),
    ),
    prices: combine([{ ...prices, buses: prices.buses.slice(0, 1), lines: undefined }], ([values]) =>
      meanOfStretch(values),
    ),
  };
}
