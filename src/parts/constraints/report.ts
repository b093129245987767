import { highest, lowest } from "../../core/fields.js";
import { blocksOf, type RuleBlock } from "../../core/linear-rule.js";
import { tolerance } from "../../core/violations.js";
import { calendarOf } from "../common/demand.js";
import { COLOURS, INK, largestFirst } from "../common/display/chart.js";
import { type Content, MOST_ROWS, note, section, table } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";
import { formatCents, formatFigure, formatPeriods } from "../common/display/wording.js";
import type { Result } from "../common/result.js";
import type { PartReport } from "../part.js";
import { none } from "../part.js";

const MOST_CHARTS = 3;

type Row = NonNullable<Result["constraints"]>[number] & { blocks: RuleBlock[] };

export const report: PartReport = {
  costNames: {},
  /** A block's figures stand in the row of its first period. */
  csvSubjects: (view) =>
    rowsOf(view).map(({ id, blocks, value, violation, price }) => {
      const inFirstPeriods = (byBlock: (number | null)[]): (number | null)[] =>
        blocks.flatMap(({ from, to }, block) => [byBlock[block], ...new Array<null>(to - from - 1).fill(null)]);
      const values = {
        value: inFirstPeriods(value),
        violation: inFirstPeriods(violation),
        price: inFirstPeriods(price),
      };
      return { type: "constraint", labels: { id }, values };
    }),

  charts: constraintsSection,
  caps: (view) =>
    rowsOf(view).flatMap(({ id, blocks, value, price }) =>
      blocks.flatMap(({ from, to }, block) =>
        to - from > 1 ? { id, from, to, amount: value[block], price: price[block] ?? 0 } : [],
      ),
    ),
  powers: none,
  earnings: none,
};

function rowsOf({ scenario, result, periodCount }: View): Row[] {
  const { constraints = [] } = scenario;
  return (result.constraints ?? []).map((constraint, index) => ({
    ...constraint,
    blocks: blocksOf(constraints[index], { ...calendarOf(scenario), periodCount }),
  }));
}

function constraintsSection(view: View): Content {
  const all = rowsOf(view).map((row) => ({ ...row, tightPeriods: tightPeriodsOf(row) }));
  if (all.length === 0) return false;
  const byTightness = largestFirst(all, ({ tightPeriods }) => tightPeriods.length);
  const rows = largestFirst(byTightness, ({ violation }) => Math.sign(sum(violation))).slice(0, MOST_ROWS);
  const largestPrice = ({ price }: Row): number | undefined =>
    largestFirst(
      price.filter((value) => value !== null),
      Math.abs,
    )[0];
  return section(
    "Constraints",
    rows.length < all.length && note(`The ${rows.length} of ${all.length} that are missed or at a limit most often.`),
    table(rows, [
      ["Constraint", ({ id }) => id],
      ["Least sum", ({ value }) => formatFigure(lowest(value))],
      ["Most", ({ value }) => formatFigure(highest(value))],
      ["Missed by, in all", ({ violation }) => formatFigure(sum(violation))],
      view.result.prices && [
        `Largest price (${view.money.symbol} each)`,
        (row) => largestPrice(row) !== undefined && formatCents(largestPrice(row) ?? 0),
      ],
      ["At or past a limit in periods", ({ tightPeriods }) => formatPeriods(tightPeriods, view.scenario), "left"],
    ]),
    rows
      .filter(({ blocks }) => blocks.length > 1)
      .slice(0, MOST_CHARTS)
      .map((row) => chartOf(row, view)),
  );
}

function tightPeriodsOf({ blocks, value }: Row): number[] {
  return blocks.flatMap(({ from, to, min, max }, block) => {
    const isTight = Math.min(value[block] - min, max - value[block]) <= 10 * tolerance(value[block]);
    return isTight ? Array.from({ length: to - from }, (_, k) => from + k) : [];
  });
}

function chartOf({ id, blocks, value }: Row, { axis }: View): Content {
  const byPeriod = (byBlock: number[]): number[] =>
    blocks.flatMap(({ from, to }, block) => new Array<number>(to - from).fill(byBlock[block]));
  const limits = (["min", "max"] as const)
    .filter((side) => Number.isFinite(blocks[0][side]))
    .map((side) =>
      axis.line(side, byPeriod(blocks.map((block) => block[side])), INK, side === "min" ? "dotted" : "dashed"),
    );
  return axis.chart("Sum of the block", [axis.bars(id, byPeriod(value), COLOURS[2]), ...limits], 200);
}
