import type { Milp } from "../core/milp.js";

/** The period that each row and each column of a model is about. */
export interface PeriodLabels {
  rows: Int32Array;
  columns: Int32Array;
}

const UNKNOWN = -1;

/**
 * Labels spread outward from the balance rows, which are by period, so no rule has to declare its own. A row that joins
 * two periods, such as a ramp, goes to the later one.
 */
export function periodLabelsOf(milp: Milp, balanceRows: number[][]): PeriodLabels {
  const { rowStarts, entryColumns, rowCount, columnCount } = milp;
  const rows = new Int32Array(rowCount).fill(UNKNOWN);
  const columns = new Int32Array(columnCount).fill(UNKNOWN);
  for (const [t, inPeriod] of balanceRows.entries()) for (const row of inPeriod) rows[row] = t;
  const latestIn = (row: number): number => {
    let latest = UNKNOWN;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      latest = Math.max(latest, columns[entryColumns[entry]]);
    }
    return latest;
  };
  for (let fresh = balanceRows.flat(); fresh.length > 0; ) {
    for (const row of fresh) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        if (columns[entryColumns[entry]] === UNKNOWN) columns[entryColumns[entry]] = rows[row];
      }
    }
    fresh = [];
    for (let row = 0; row < rowCount; row++) {
      if (rows[row] !== UNKNOWN) continue;
      rows[row] = latestIn(row);
      if (rows[row] !== UNKNOWN) fresh.push(row);
    }
  }
  return { rows: rows.map((t) => Math.max(0, t)), columns: columns.map((t) => Math.max(0, t)) };
}
