import type { Solver, Sparse } from "../../highs.js";

export interface Entries {
  indices: number[];
  values: number[];
}

interface Pending extends Entries {
  lower: number;
  upper: number;
}

/** Gathers new columns and rows in any order, and hands them to HiGHS at once, which then keeps its basis. */
export class GrowingLp {
  #columns: Pending[] = [];
  #costs: number[] = [];
  #rows: Pending[] = [];

  constructor(readonly solver: Solver) {}

  addColumn(cost: number, lower: number, upper: number): number {
    this.#costs.push(cost);
    return this.solver.columnCount + this.#columns.push({ lower, upper, indices: [], values: [] }) - 1;
  }

  addRow(lower: number, upper: number): number {
    return this.solver.rowCount + this.#rows.push({ lower, upper, indices: [], values: [] }) - 1;
  }

  /** The row or the column must be new since the last `flush`. */
  addEntry(row: number, column: number, value: number): void {
    if (Math.abs(value) < NO_ENTRY) return;
    const { rowCount, columnCount } = this.solver;
    const entries = row >= rowCount ? this.#rows[row - rowCount] : this.#columns[column - columnCount];
    entries.indices.push(row >= rowCount ? column : row);
    entries.values.push(value);
  }

  flush(): void {
    const lowerOf = (pending: Pending[]): number[] => pending.map(({ lower }) => lower);
    const upperOf = (pending: Pending[]): number[] => pending.map(({ upper }) => upper);
    this.solver.addColumns(this.#costs, lowerOf(this.#columns), upperOf(this.#columns), joined(this.#columns));
    this.solver.addRows(lowerOf(this.#rows), upperOf(this.#rows), joined(this.#rows));
    this.#columns = [];
    this.#costs = [];
    this.#rows = [];
  }
}

/** Smaller entries are left out, as HiGHS warns of tiny ones. */
const NO_ENTRY = 1e-8;

function joined(all: Entries[]): Sparse {
  const sparse: Sparse = { starts: [0], indices: [], values: [] };
  for (const { indices, values } of all) {
    for (let k = 0; k < indices.length; k++) {
      sparse.indices.push(indices[k]);
      sparse.values.push(values[k]);
    }
    sparse.starts.push(sparse.indices.length);
  }
  return sparse;
}
