import { clearlyExceeds } from "../../core/fields.js";
import { type ItemOf, NO_LIMIT, type ScenarioBuilder } from "../foreign/builder.js";
import { tidy, unlessZero } from "../foreign/series.js";
import { type Notes, refusal } from "../notes.js";
import { type MatrixRow, numberIn } from "./parse.js";

type Unit = ItemOf<"units">;

interface Point {
  mw: number;
  cost: number;
}

export const GEN = { bus: 1, status: 8, maxMw: 9, minMw: 10, rampAgc: 17, ramp10: 18, ramp30: 19 };
const COST = { model: 1, startup: 2, shutdown: 3, count: 4, first: 5 };
const PIECEWISE = 1;
const POLYNOMIAL = 2;

export interface Generator {
  id: string;
  row: MatrixRow;
  cost: MatrixRow;
  fuel?: string;
}

/** `overrides` are the unit's columns in a time series. Without a time series, the unit is on. */
export function addGenerator({ id, row, cost, fuel }: Generator, builder: ScenarioBuilder, overrides?: object): void {
  const { notes } = builder;
  const bus = String(numberIn(row, GEN.bus));
  const minMw = Math.max(-NO_LIMIT, numberIn(row, GEN.minMw));
  const maxMw = Math.min(NO_LIMIT, numberIn(row, GEN.maxMw));
  // A unit's output cannot be negative, so it is counted from the most that the generator can take.
  const takenMw = Math.max(0, -minMw);
  const costs = toCosts(cost, minMw, maxMw, takenMw, id, notes);
  if (takenMw > 0) {
    notes.warn(
      "PMIN is negative. The unit stays on, its bus gets that much demand, and its output counts from PMIN.",
      id,
    );
    builder.addDemand(bus, takenMw, row.place);
    if (overrides && ("minMw" in overrides || "maxMw" in overrides)) {
      notes.fault(row.place, `PMIN is negative, so the time series cannot give ${id}.minMw or ${id}.maxMw.`);
    }
  }
  if (maxMw + takenMw === 0 && (costs.noLoadCost || costs.costCurve?.[0].cost)) {
    notes.warn(
      "PMAX is 0 or equals a negative PMIN, so the unit is off here. MATPOWER still counts its constant cost.",
      id,
    );
  }
  const unit: Unit = {
    id,
    bus,
    group: fuel,
    minMw: unlessZero(minMw + takenMw),
    maxMw: tidy(maxMw + takenMw),
    ...costs,
    initialStatusHours: 1,
    mustRun: !overrides || takenMw > 0 || undefined,
  };
  const rampMwPerHour = overrides && unlessZero(tidy(Math.min(NO_LIMIT, rampMwPerHourOf(row, id, notes))));
  const overTime = overrides && {
    startupCost: unlessZero(numberIn(cost, COST.startup)),
    shutdownCost: unlessZero(numberIn(cost, COST.shutdown)),
    rampUpMwPerHour: rampMwPerHour,
    rampDownMwPerHour: rampMwPerHour,
  };
  builder.add("units", { ...unit, ...overTime, ...overrides }, row.place);
}

/** From the column for the longest time that is set, or 0 if none is. */
function rampMwPerHourOf(row: MatrixRow, id: string, notes: Notes): number {
  const [mwPerMinute, in10Mw, in30Mw] = [GEN.rampAgc, GEN.ramp10, GEN.ramp30].map((column) => numberIn(row, column, 0));
  // RTS-GMLC's case does this. Taken at its word, a 355 MW unit would ramp by 8 MW an hour.
  if (in30Mw > 0 && in30Mw === mwPerMinute && 2 * in30Mw < numberIn(row, GEN.maxMw) - numberIn(row, GEN.minMw)) {
    notes.warn("RAMP_30 repeats RAMP_AGC, so it is taken as MW a minute, and not as MW in 30 minutes.", id);
    return 60 * mwPerMinute;
  }
  return 2 * in30Mw || 6 * in10Mw || 60 * mwPerMinute;
}

function toCosts(
  row: MatrixRow,
  minMw: number,
  maxMw: number,
  shiftMw: number,
  id: string,
  notes: Notes,
): Partial<Unit> {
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
    const points = toPoints(givenPoints(numbers, row), minMw, maxMw, () =>
      notes.warn("The cost curve is not convex. It is solved exactly; MATPOWER takes its highest line.", id),
    );
    return { costCurve: points.map(({ mw, cost }) => ({ mw: tidy(mw + shiftMw), cost: tidy(cost) })) };
  }
  const [constant = 0, linear = 0, square = 0, ...higher] = numbers.reverse();
  if (higher.some(Boolean)) notes.fault(row.place, "A polynomial cost above the second degree is not supported.");
  return {
    noLoadCost: unlessZero(tidy(constant - linear * shiftMw + square * shiftMw ** 2)),
    marginalCost: tidy(linear - 2 * square * shiftMw),
    quadraticCost: unlessZero(square),
  };
}

/** A point that is repeated counts once. */
function givenPoints(numbers: number[], row: MatrixRow): Point[] {
  const points = numbers
    .flatMap((mw, index) => (index % 2 === 0 ? [{ mw, cost: numbers[index + 1] }] : []))
    .filter(({ mw, cost }, k, all) => mw !== all[k - 1]?.mw || cost !== all[k - 1].cost);
  const fallen = points.findIndex(({ mw }, k) => k > 0 && mw <= points[k - 1].mw);
  if (fallen < 0) return points;
  const order = `${points[fallen].mw} MW follows ${points[fallen - 1].mw} MW`;
  throw refusal(`The outputs of a piecewise cost must rise, but ${order}.`, row.place);
}

/** The curve from `minMw` to `maxMw`. MATPOWER extends its first and last segments as far as needed. */
function toPoints(points: Point[], minMw: number, maxMw: number, onNotConvex: () => void): Point[] {
  const slopes = points.slice(1).map(({ mw, cost }, k) => (cost - points[k].cost) / (mw - points[k].mw));
  // Published curves are rounded, so their slopes dip a little.
  if (slopes.some((slope, k) => k > 0 && clearlyExceeds(slopes[k - 1] - 0.001 * Math.abs(slopes[k - 1]), slope)))
    onNotConvex();
  const at = (mw: number): Point => {
    const k = Math.max(
      0,
      points.slice(0, -1).findLastIndex((point) => point.mw <= mw),
    );
    return { mw, cost: points[k].cost + (slopes[k] ?? 0) * (mw - points[k].mw) };
  };
  const inner = points.filter(({ mw }) => mw > minMw && mw < maxMw);
  return maxMw > minMw ? [at(minMw), ...inner, at(maxMw)] : [at(minMw)];
}
