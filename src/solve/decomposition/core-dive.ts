import { Variable } from "../../model/linear.js";
import type { Model } from "../../model/model.js";
import { total } from "../../scenario/fields.js";
import type { Schedule } from "../../schedule/schedule.js";
import { dispatch } from "../dispatch.js";
import type { Solution, Solver } from "../highs.js";
import { solveLazily } from "../lazy-lp.js";
import type { Search } from "../search.js";
import { K, trace } from "./knobs.js";

const WHOLE = 1e-6;

/** A stretch of periods in which a unit is partly on. */
interface Doubt {
  cells: { column: number; value: number }[];
  /** The capacity in doubt, over those periods. */
  mw: number;
}

type Fixing = { column: number; status: number }[];

/**
 * Rounds the core's commitments, largest doubt first. It rounds up many at once, and keeps that if it costs no more than
 * their share of the gap. If not, it halves the batch, down to one doubt, which it tries each way.
 */
export function diveOnCore(search: Search, solver: Solver, model: Model, root: Solution): Schedule | undefined {
  let solution = root;
  let batchSize = 1;
  const attempt = (fixing: Fixing): Solution | undefined => {
    for (const { column, status } of fixing) solver.setColumnBounds(column, status, status);
    return search.isOver() ? undefined : solveLazily(solver, model);
  };
  const undo = (fixing: Fixing): void => {
    for (const { column } of fixing) solver.setColumnBounds(column, model.milp.lower[column], model.milp.upper[column]);
  };

  const { elasticColumns, elasticCost = 0 } = model.milp;
  solver.setCosts(elasticColumns, elasticColumns.map(() => K("dear", 1000) * elasticCost));
  for (let doubts = doubtsIn(search, model, root); doubts.length > 0; doubts = doubtsIn(search, model, solution)) {
    const batch = doubts.slice(0, batchSize);
    const spare = search.spareAt(solution.objective);
    const share = total(batch.map(({ mw }) => mw)) / total(doubts.map(({ mw }) => mw));
    const allowedCost = solution.objective + K("callow", 0.4) * share * Math.max(spare, 0.1 * search.spareAt(search.lowerBound));
    trace("cdive", solution.objective.toFixed(1), "spare", spare.toFixed(1), "doubts", doubts.length, total(doubts.map(({ mw }) => mw)).toFixed(0), "batch", batch.length);
    const choices = batch.length > 1 ? [batch.flatMap((doubt) => choicesFor(doubt)[0])] : choicesFor(batch[0]);
    let best: { fixing: Fixing; objective: number } | undefined;
    let kept: Solution | undefined;
    for (const fixing of choices) {
      const next = attempt(fixing);
      if (next && next.objective <= allowedCost) {
        kept = next;
        break;
      }
      if (next && (!best || next.objective < best.objective)) best = { fixing, objective: next.objective };
      undo(fixing);
    }
    batchSize = kept ? 2 * batch.length : Math.max(1, Math.floor(batch.length / 4));
    if (!kept && batch.length > 1) continue;
    kept ??= attempt(best?.fixing ?? [{ column: batch[0].cells[0].column, status: 1 }]);
    if (!kept) break;
    solution = kept;
  }
  const guide = model.scheduleFrom(solution.values);
  search.offer(guide);
  if (!search.isOver()) dispatch(search, guide);
  return guide;
}

/** Largest first. */
function doubtsIn({ problem }: Search, model: Model, { values }: Solution): Doubt[] {
  const doubts: Doubt[] = [];
  for (const [unit, { on }] of model.units.entries()) {
    let open: Doubt | undefined;
    for (const [t, status] of on.entries()) {
      if (!(status instanceof Variable) || values[status.column] < WHOLE || values[status.column] > 1 - WHOLE) {
        open = undefined;
        continue;
      }
      open ??= doubts[doubts.push({ cells: [], mw: 0 }) - 1];
      open.cells.push({ column: status.column, value: values[status.column] });
      open.mw += problem.units[unit].maxMw[t];
    }
  }
  return doubts.sort((a, b) => b.mw - a.mw);
}

/** The nearest rounding first, then all on and all off. */
function choicesFor({ cells }: Doubt): Fixing[] {
  const cutAt = (threshold: number): Fixing => cells.map(({ column, value }) => ({ column, status: Number(value >= threshold) }));
  const onCount = (fixing: Fixing): number => total(fixing.map(({ status }) => status));
  const choices = [K("near", 0.3), 0, 1].map(cutAt);
  return choices.filter((fixing, k) => k === 0 || onCount(fixing) !== onCount(choices[0]));
}
