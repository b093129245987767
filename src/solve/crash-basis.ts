import type { Milp } from "../model/milp.js";
import type { Clock } from "./clock.js";
import { AT_LOWER, BASIC, type BasisStatuses, Solver, type Sparse, WARM_SIMPLEX } from "./highs.js";
import { LP } from "./tuning.js";

/** Columns, and the rows that hold nothing but them: one resource's part of an LP. */
export interface Span {
  columns: [from: number, to: number];
  rows: [from: number, to: number];
}

export function slackBasis({ columnCount, rowCount }: Milp | Solver): BasisStatuses {
  return { columns: new Int32Array(columnCount).fill(AT_LOWER), rows: new Int32Array(rowCount).fill(BASIC) };
}

/**
 * Writes into a basis what each span would do on its own at a guess of the system's duals, which is by row. Most of an
 * LP's pivots only settle a resource's own rules. In the whole LP each costs a pass over all of it, and here next to nothing.
 */
export function crashSpans(clock: Clock, milp: Milp, duals: Float64Array, spans: Span[], basis: BasisStatuses): void {
  const { rowStarts, entryColumns, entryValues } = milp;
  const reducedCosts = milp.cost.slice();
  for (const row of milp.systemRows) {
    for (let entry = rowStarts[row]; duals[row] && entry < rowStarts[row + 1]; entry++) {
      reducedCosts[entryColumns[entry]] -= duals[row] * entryValues[entry];
    }
  }
  const waiting = spans.filter(({ rows }) => rows[1] > rows[0]);
  Solver.use(clock, (solver) => {
    solver.setOptions(WARM_SIMPLEX);
    while (waiting.length > 0) {
      let count = 0;
      for (let rowCount = 0; count < waiting.length && rowCount < LP.rowsCrashedAtOnce; count++) {
        rowCount += waiting[count].rows[1] - waiting[count].rows[0];
      }
      solveApart(solver.clear(), milp, reducedCosts, waiting.splice(0, count), basis);
    }
  });
}

function solveApart(solver: Solver, milp: Milp, costs: number[], spans: Span[], basis: BasisStatuses): void {
  const columns: number[] = [];
  const rows: number[] = [];
  const entries: Sparse = { starts: [0], indices: [], values: [] };
  for (const span of spans) {
    const shift = columns.length - span.columns[0];
    for (let column = span.columns[0]; column < span.columns[1]; column++) columns.push(column);
    for (let row = span.rows[0]; row < span.rows[1]; row++) {
      for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
        entries.indices.push(milp.entryColumns[entry] + shift);
        entries.values.push(milp.entryValues[entry]);
      }
      entries.starts.push(entries.indices.length);
      rows.push(row);
    }
  }
  const pick = (values: number[], indices: number[]): number[] => indices.map((index) => values[index]);
  solver.addColumns(pick(costs, columns), pick(milp.lower, columns), pick(milp.upper, columns));
  solver.addRows(pick(milp.rowLower, rows), pick(milp.rowUpper, rows), entries);
  const own = solver.solveLp() === "optimal" ? solver.basis() : undefined;
  if (!own) return;
  for (let k = 0; k < columns.length; k++) basis.columns[columns[k]] = own.columns[k];
  for (let k = 0; k < rows.length; k++) basis.rows[rows[k]] = own.rows[k];
}
