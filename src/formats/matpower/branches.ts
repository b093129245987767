import type { ScenarioBuilder } from "../foreign/builder.js";
import { tidy } from "../foreign/series.js";
import { type MatrixRow, numberIn } from "./parse.js";

export const BRANCH = {
  from: 1,
  to: 2,
  reactance: 4,
  rateA: 6,
  tap: 9,
  shift: 10,
  status: 11,
  angleMin: 12,
  angleMax: 13,
};
export const DC_LINE = { from: 1, to: 2, status: 3, minMw: 10, maxMw: 11, fixedLoss: 16, lossShare: 17 };

/** A branch as MATPOWER's DC power flow has it. */
export function addBranch(id: string, row: MatrixRow, baseMva: number, builder: ScenarioBuilder): void {
  const reactance = tidy(numberIn(row, BRANCH.reactance) * (numberIn(row, BRANCH.tap) || 1));
  if (reactance === 0) {
    builder.notes.fault(row.place, "The reactance is 0, so a DC power flow cannot be computed.");
    return;
  }
  const line = { id, from: String(numberIn(row, BRANCH.from)), to: String(numberIn(row, BRANCH.to)), reactance };
  const shiftedMw = builder.addPhaseShift(line, numberIn(row, BRANCH.shift), baseMva, row.place);
  const rateMw = numberIn(row, BRANCH.rateA) || Infinity;
  const flowsAtAngleLimits = angleLimitsOf(row).map((degrees) => (degrees * Math.PI * baseMva) / 180 / reactance);
  const minMw = Math.max(-rateMw - shiftedMw, Math.min(...flowsAtAngleLimits));
  const maxMw = Math.min(rateMw - shiftedMw, Math.max(...flowsAtAngleLimits));
  builder.addLineBetween(line, minMw, maxMw, row.place);
}

/** A full turn is no limit, and nor are two zeros. */
function angleLimitsOf(row: MatrixRow): number[] {
  const min = numberIn(row, BRANCH.angleMin, 0);
  const max = numberIn(row, BRANCH.angleMax, 0);
  if (min === 0 && max === 0) return [-Infinity, Infinity];
  return [min <= -360 ? -Infinity : min, max >= 360 ? Infinity : max];
}

export function addDcLine(id: string, row: MatrixRow, builder: ScenarioBuilder): void {
  builder.notes.warn("The DC line is solved as a link. MATPOWER uses it only after toggle_dcline.", id);
  if (numberIn(row, DC_LINE.fixedLoss, 0) !== 0 || numberIn(row, DC_LINE.lossShare, 0) !== 0) {
    builder.notes.warn("The DC line's losses are left out.", id);
  }
  const ends = { id, from: String(numberIn(row, DC_LINE.from)), to: String(numberIn(row, DC_LINE.to)) };
  builder.addLineBetween(ends, numberIn(row, DC_LINE.minMw), numberIn(row, DC_LINE.maxMw), row.place);
}
