import type { ItemOf } from "../foreign/builder.js";
import { tidy, unlessZero } from "../foreign/series.js";
import { type Notes, refusal } from "../notes.js";
import { type MatrixRow, numberIn } from "./parse.js";

type Unit = ItemOf<"units">;

interface CostPoint {
  mw: number;
  cost: number;
}

export const COST = { model: 1, startup: 2, shutdown: 3, count: 4, first: 5 };
const PIECEWISE = 1;
const POLYNOMIAL = 2;

/** A row of `gencost`, for a unit whose output is MATPOWER's plus `shiftMw`. */
export function toCosts(row: MatrixRow, minMw: number, maxMw: number, shiftMw: number, notes: Notes): Partial<Unit> {
  const model = numberIn(row, COST.model);
  const count = numberIn(row, COST.count);
  if (model !== PIECEWISE && model !== POLYNOMIAL)
    throw refusal(`The cost model must be 1 or 2, not ${model}.`, row.place);
  const length = model === PIECEWISE ? 2 * count : count;
  if (!Number.isInteger(count) || length < (model === PIECEWISE ? 4 : 0) || length > row.cells.length) {
    throw refusal(`NCOST (${count}) does not fit the row. A piecewise cost has two points or more.`, row.place);
  }
  const numbers = Array.from({ length }, (_, index) => numberIn(row, COST.first + index));
  if (model === PIECEWISE) {
    const points = toPoints(givenPoints(numbers, row), minMw, maxMw);
    return { costCurve: points.map(({ mw, cost }) => ({ mw: tidy(mw + shiftMw), cost: tidy(cost) })) };
  }
  const [constant = 0, linear = 0, square = 0, ...higher] = numbers.reverse();
  if (higher.some(Boolean))
    notes.inexact(
      row.place,
      "A polynomial cost above the second degree is not supported.",
      "its higher powers are left out",
    );
  return {
    noLoadCost: unlessZero(tidy(constant - linear * shiftMw + square * shiftMw ** 2)),
    marginalCost: tidy(linear - 2 * square * shiftMw),
    quadraticCost: unlessZero(square),
  };
}

/** A point that is repeated counts once. */
function givenPoints(numbers: number[], row: MatrixRow): CostPoint[] {
  const points = numbers
    .flatMap((mw, index) => (index % 2 === 0 ? [{ mw, cost: numbers[index + 1] }] : []))
    .filter(({ mw, cost }, k, all) => mw !== all[k - 1]?.mw || cost !== all[k - 1].cost);
  const fallen = points.findIndex(({ mw }, k) => k > 0 && mw <= points[k - 1].mw);
  if (fallen < 0) return points;
  const order = `${points[fallen].mw} MW follows ${points[fallen - 1].mw} MW`;
  throw refusal(`The outputs of a piecewise cost must rise, but ${order}.`, row.place);
}

/** The curve from `minMw` to `maxMw`. MATPOWER takes the highest of the segments' lines, each drawn on without end. */
function toPoints(points: CostPoint[], minMw: number, maxMw: number): CostPoint[] {
  const lines = points.slice(1).map(({ mw, cost }, k) => {
    const slope = (cost - points[k].cost) / (mw - points[k].mw);
    return { slope, atZero: cost - slope * mw };
  });
  if (lines.length === 0) lines.push({ slope: 0, atZero: points[0].cost });
  type Straight = (typeof lines)[number];
  const crossingMw = (a: Straight, b: Straight): number => (a.atZero - b.atZero) / (b.slope - a.slope);
  const highest: Straight[] = [];
  for (const line of lines.sort((a, b) => a.slope - b.slope || b.atZero - a.atZero)) {
    if (line.slope - (highest.at(-1)?.slope ?? -Infinity) <= 1e-12 * Math.abs(line.slope)) continue;
    for (
      let k = highest.length - 1;
      k > 0 && crossingMw(highest[k - 1], line) <= crossingMw(highest[k - 1], highest[k]);
      k--
    )
      highest.pop();
    highest.push(line);
  }
  const at = (mw: number): CostPoint => ({
    mw,
    cost: highest.reduce((most, { slope, atZero }) => Math.max(most, atZero + slope * mw), -Infinity),
  });
  const kinksMw = highest.slice(1).map((line, k) => Number(crossingMw(highest[k], line).toPrecision(12)));
  return [...new Set([minMw, ...kinksMw.filter((mw) => mw > minMw && mw < maxMw), Math.max(minMw, maxMw)])].map(at);
}
