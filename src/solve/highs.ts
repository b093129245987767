import highsLoader, { type Highs, type HighsCallbackMap, type Model, type OptionValue } from "highs";
import type { Milp } from "../core/milp.js";
import type { Clock } from "./clock.js";

export type HighsOptions = Record<string, OptionValue>;
export type Status = "optimal" | "infeasible" | "stopped" | "failed";

/** Rows or columns, one after another. */
export interface Sparse {
  starts: number[];
  indices: number[];
  values: number[];
}

export interface Solution {
  objective: number;
  values: Float64Array;
  duals: Float64Array;
}

/** HiGHS's basis status of each column and row. */
export interface BasisStatuses {
  columns: Int32Array;
  rows: Int32Array;
}

export const AT_LOWER = 0;
export const BASIC = 1;

export interface BranchingWatcher {
  onSolution(values: Float64Array): void;
  /** Returns true to stop. */
  onBounds(lowerBound: number, objective: number): boolean;
}

const STATUS_BY_CODE: Record<number, Status> = {
  6: "optimal",
  7: "optimal",
  8: "infeasible",
  9: "infeasible",
  13: "stopped",
  14: "stopped",
  16: "stopped",
  17: "stopped",
};

/**
 * For an LP that is solved many times, or that has all fixed values folded away: presolve would take several times as
 * long as the solve, and Devex weights are the cheaper to restart.
 */
export const WARM_SIMPLEX: HighsOptions = { presolve: "off", simplex_dual_edge_weight_strategy: 1 };

let highs: Highs | undefined;
let loading: Promise<Highs> | undefined;
let secondsInHighs = 0;

export async function loadHighs(): Promise<void> {
  loading ??= (highsLoader as unknown as () => Promise<Highs>)();
  highs = await loading;
}

/** The size of HiGHS's heap, which never shrinks. */
export const solverHeapBytes = (): number => highs?.memoryBytes ?? 0;

/** All the time that this thread has spent in HiGHS's solvers. */
export const highsSeconds = (): number => secondsInHighs;

/** One model inside HiGHS. It keeps its basis between solves. */
export class Solver {
  columnCount = 0;
  rowCount = 0;
  readonly #model: Model;
  /** HiGHS calls a model without columns empty, whatever its rows ask for. */
  #isZeroAllowed = true;
  #constantCost = 0;
  /** Whether HiGHS made the last solve. If not, its figures are stale or were never set. */
  #hasRun = false;

  private constructor(readonly clock: Clock) {
    if (!highs) throw new Error("HiGHS is not loaded yet.");
    this.#model = highs.createModel();
    this.#model.options.set("output_flag", false);
  }

  /** Gives `work` an empty model, and frees it afterwards. */
  static use<Value>(clock: Clock, work: (solver: Solver) => Value): Value {
    const solver = new Solver(clock);
    const value = solver.#freeingOnError(work);
    solver.#model.dispose();
    return value;
  }

  #freeingOnError<Value>(work: (solver: Solver) => Value): Value {
    try {
      return work(this);
    } catch (error) {
      // After a trap the heap is beyond repair, and freeing would hide the cause behind another.
      if (!(error instanceof Error && error.name === "RuntimeError")) this.#model.dispose();
      throw error;
    }
  }

  /** Takes over what the MILP has gained since the last call, as a linear program. */
  load(milp: Milp): this {
    const column = this.columnCount;
    const row = this.rowCount;
    this.addColumns(milp.cost.slice(column), milp.lower.slice(column), milp.upper.slice(column));
    const first = milp.rowStarts[row];
    this.addRows(milp.rowLower.slice(row), milp.rowUpper.slice(row), {
      starts: milp.rowStarts.slice(row).map((start) => start - first),
      indices: first === 0 ? milp.entryColumns : milp.entryColumns.slice(first),
      values: first === 0 ? milp.entryValues : milp.entryValues.slice(first),
    });
    this.setConstantCost(milp.constantCost);
    return this;
  }

  /** Drops any solution of the relaxation: HiGHS would take it for a partial start, with the flaw told at `setStart`. */
  requireIntegers(indices: number[]): this {
    if (indices.length === 0) return this;
    this.#model.changeColsIntegrality({ kind: "set", indices }, new Int32Array(indices.length).fill(1));
    this.#model.clearSolver();
    return this;
  }

  addColumns(cost: number[], lower: number[], upper: number[], entries?: Sparse): void {
    if (cost.length === 0) return;
    const matrix = toMatrix("csc", this.rowCount, cost.length, entries);
    this.#model.addCols({ cost: Float64Array.from(cost), ...toBounds(lower, upper), matrix });
    this.columnCount += cost.length;
  }

  addRows(lower: number[], upper: number[], entries?: Sparse): void {
    if (lower.length === 0) return;
    this.#model.addRows({
      ...toBounds(lower, upper),
      matrix: toMatrix("csr", lower.length, this.columnCount, entries),
    });
    this.#isZeroAllowed &&= lower.every((least, row) => least <= 0 && upper[row] >= 0);
    this.rowCount += lower.length;
  }

  /** Empties the model, and keeps the options. */
  clear(): this {
    this.#model.clearModel();
    this.columnCount = 0;
    this.rowCount = 0;
    this.#isZeroAllowed = true;
    return this;
  }

  setConstantCost(cost: number): void {
    this.#constantCost = cost;
    this.#model.changeObjectiveOffset(cost);
  }

  setColumnBounds(column: number, lower: number, upper: number): void {
    this.#model.changeColBounds(column, lower, upper);
  }

  setRowBounds(row: number, lower: number, upper: number): void {
    this.#model.changeRowBounds(row, lower, upper);
  }

  setOptions(options: HighsOptions): this {
    this.#model.options.set(options);
    return this;
  }

  /**
   * Starts from the best completion of these binaries' values. HiGHS would complete them itself, but it reports the
   * bounds of that smaller search as if they were the whole model's.
   */
  setStart({ indices, values }: { indices: number[]; values: number[] }, milp: Milp): void {
    if (indices.length === 0) return;
    for (const [k, column] of indices.entries()) this.setColumnBounds(column, values[k], values[k]);
    this.#run({ 6: (event) => void (this.clock.isUp() && event.interrupt()) });
    const colValue = this.hasSolution ? this.solution().values : undefined;
    for (const column of indices) this.setColumnBounds(column, milp.lower[column], milp.upper[column]);
    this.#model.clearSolver();
    if (colValue) this.#model.setSolution({ colValue });
  }

  /** Solves as a linear program. If HiGHS loses its way, it tries once more from scratch. */
  solveLp(): Status {
    const status = this.#run();
    if (status !== "failed") return status;
    this.#model.clearSolver();
    return this.#run();
  }

  branch(watcher: BranchingWatcher): { status: Status; lowerBound: number } {
    const status = this.#run({
      4: ({ data }) => void (data.mip_solution && watcher.onSolution(data.mip_solution)),
      6: (event) => {
        const { mip_dual_bound = -Infinity, mip_primal_bound = Infinity } = event.data;
        if (watcher.onBounds(mip_dual_bound, mip_primal_bound)) event.interrupt();
      },
    });
    const hasBound =
      this.#hasRun && (status === "optimal" || (status === "stopped" && this.#model.info.get("mip_node_count") >= 0));
    return { status, lowerBound: hasBound ? Number(this.#model.info.get("mip_dual_bound")) : -Infinity };
  }

  get hasSolution(): boolean {
    return this.columnCount === 0 || (this.#hasRun && this.#model.info.get("primal_solution_status") === 2);
  }

  solution(): Solution {
    if (this.columnCount === 0) {
      return { objective: this.#constantCost, values: new Float64Array(), duals: new Float64Array(this.rowCount) };
    }
    const { colValue, rowDual } = this.#model.getSolution();
    return { objective: this.#model.getObjectiveValue(), values: colValue, duals: rowDual };
  }

  /** The basis of the last solve, if it reached an optimum. */
  basis(): BasisStatuses | undefined {
    if (!this.#hasRun || this.#model.getModelStatus() !== 7) return undefined;
    const { colStatus, rowStatus } = this.#model.getBasis();
    return { columns: Int32Array.from(colStatus), rows: Int32Array.from(rowStatus) };
  }

  /** HiGHS repairs a basis that is singular or has the wrong number of members. */
  setBasis({ columns, rows }: BasisStatuses): void {
    if (this.columnCount > 0) this.#model.setBasis({ colStatus: columns, rowStatus: rows });
  }

  toMps(): Uint8Array {
    return this.#model.exportModel("mps");
  }

  #run(callbacks?: HighsCallbackMap): Status {
    this.clock.noteModel(this.columnCount, this.rowCount);
    this.#hasRun = false;
    if (this.columnCount === 0) return this.#isZeroAllowed ? "optimal" : "infeasible";
    if (this.clock.isUp()) return "stopped";
    this.#model.zeroAllClocks();
    this.#model.options.set("time_limit", this.clock.secondsLeft + 1e-3);
    const startedAt = performance.now();
    try {
      const { modelStatus } = this.#model.run(callbacks);
      this.#hasRun = true;
      return STATUS_BY_CODE[modelStatus] ?? "failed";
    } catch (error) {
      if (highs && error instanceof highs.errors.HighsError) return "failed";
      throw error;
    } finally {
      secondsInHighs += (performance.now() - startedAt) / 1000;
    }
  }
}

function toBounds(lower: number[], upper: number[]): { lower: Float64Array; upper: Float64Array } {
  return { lower: new Float64Array(lower), upper: new Float64Array(upper) };
}

function toMatrix(
  format: "csc" | "csr",
  numRows: number,
  numCols: number,
  entries?: Sparse,
): Parameters<Model["addCols"]>[0]["matrix"] {
  const starts = entries ? new Int32Array(entries.starts) : new Int32Array(1 + (format === "csc" ? numCols : numRows));
  const indices = new Int32Array(entries?.indices ?? []);
  const values = new Float64Array(entries?.values ?? []);
  return { format, numRows, numCols, starts, indices, values };
}
