import type { Milp } from "../../core/milp.js";
import type { Model } from "../../model/model.js";
import { periodLabelsOf } from "../../model/period-labels.js";
import type { Clock } from "../clock.js";
import { AT_LOWER, BASIC, type BasisStatuses, Solver, type Sparse, WARM_SIMPLEX } from "../highs.js";
import { LP } from "../tuning.js";

// Most of a large LP's pivots settle only a small part of it, yet each costs a pass over the whole. So windows of periods
// are solved as LPs of their own, and their bases are joined into one to start from.

/** Some columns, and rows that hold no others. */
interface Part {
  columns: number[];
  rows: number[];
}

/** A basis of all the rows' slacks. Given an `earlier` basis of a smaller LP, it extends that with the new rows' slacks. */
function slackBasis({ columnCount, rowCount }: Milp, earlier?: BasisStatuses): BasisStatuses {
  const basis = { columns: new Int32Array(columnCount).fill(AT_LOWER), rows: new Int32Array(rowCount).fill(BASIC) };
  if (earlier) {
    basis.columns.set(earlier.columns);
    basis.rows.set(earlier.rows);
  }
  return basis;
}

/** Solves windows of periods without the rows that join them, and adds the rows that their solutions break. */
export function crashWindows(clock: Clock, { milp, system }: Model): BasisStatuses {
  const windowPeriods = Math.ceil((system.problem.periodCount * LP.rowsOfWindow) / milp.rowCount);
  let basis = slackBasis(milp);
  const values: number[] = [];
  return Solver.use(clock, (solver) => {
    for (let rowsSolved = 0; ; ) {
      for (const part of windowsOf(milp, system.balance.rows, windowPeriods)) {
        if (part.rows.every((row) => row < rowsSolved)) continue;
        const own = solvePart(solver, milp, milp.cost, part, basis);
        if (!own) return basis;
        for (const [k, column] of part.columns.entries()) values[column] = own[k];
      }
      rowsSolved = milp.rowCount;
      if (!system.addBrokenRows(Float64Array.from(milp.lower, (lower, column) => values[column] ?? lower)))
        return basis;
      basis = slackBasis(milp, basis);
    }
  });
}

function windowsOf(milp: Milp, balanceRows: number[][], windowPeriods: number): Part[] {
  const { rowStarts, entryColumns } = milp;
  const labels = periodLabelsOf(milp, balanceRows);
  const windowOf = (periodIndex: number): number => Math.floor(periodIndex / windowPeriods);
  const windows = Array.from({ length: windowOf(balanceRows.length - 1) + 1 }, (): Part => ({ columns: [], rows: [] }));
  const windowOfColumn = labels.columns.map(windowOf);
  for (let column = 0; column < milp.columnCount; column++) windows[windowOfColumn[column]].columns.push(column);
  for (let row = 0; row < milp.rowCount; row++) {
    const window = windowOf(labels.rows[row]);
    let entry = rowStarts[row];
    while (entry < rowStarts[row + 1] && windowOfColumn[entryColumns[entry]] === window) entry++;
    if (entry === rowStarts[row + 1]) windows[window].rows.push(row);
  }
  return windows;
}

/** Starts from the part's statuses in `basis`, and leaves its optimal ones there. Returns its columns' values. */
function solvePart(
  solver: Solver,
  milp: Milp,
  costs: number[],
  part: Part,
  basis: BasisStatuses,
): Float64Array | undefined {
  const { columns, rows } = part;
  const ownColumns = new Int32Array(milp.columnCount);
  for (let k = 0; k < columns.length; k++) ownColumns[columns[k]] = k;
  const entries: Sparse = { starts: [0], indices: [], values: [] };
  for (const row of rows) {
    for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
      entries.indices.push(ownColumns[milp.entryColumns[entry]]);
      entries.values.push(milp.entryValues[entry]);
    }
    entries.starts.push(entries.indices.length);
  }
  const pick = (values: ArrayLike<number>, indices: number[]): number[] => indices.map((index) => values[index]);
  solver.clear().setOptions(WARM_SIMPLEX);
  solver.addColumns(pick(costs, columns), pick(milp.lower, columns), pick(milp.upper, columns));
  solver.addRows(pick(milp.rowLower, rows), pick(milp.rowUpper, rows), entries);
  solver.setBasis({
    columns: new Int32Array(pick(basis.columns, columns)),
    rows: new Int32Array(pick(basis.rows, rows)),
  });
  const own = solver.solveLp() === "optimal" ? solver.basis() : undefined;
  if (!own) return undefined;
  for (let k = 0; k < columns.length; k++) basis.columns[columns[k]] = own.columns[k];
  for (let k = 0; k < rows.length; k++) basis.rows[rows[k]] = own.rows[k];
  return solver.solution().values;
}
