import { type Solver, type Sparse, WARM_SIMPLEX } from "../highs.js";
import type { Plan } from "../unit-program/pricer.js";
import { type Block, type Column, fits, type PlanColumn, type Share } from "./block.js";
import type { Coupling } from "./coupling.js";

const NO_WEIGHT = 1e-9;
const NO_ENTRY = 1e-9;
const DUAL_SIMPLEX = { simplex_strategy: 1 };
const PRIMAL_SIMPLEX = { simplex_strategy: 4 };

/** The Dantzig–Wolfe master LP: the system's rows, and for each block of units a mix of the plans seen so far. */
export class Master {
  blocks: Block[];
  objective = Infinity;
  /** Pivots times the rows that units enter: a measure of the time spent that is the same on every machine. */
  work = 0;
  /** By row of the coupling. */
  duals = new Float64Array();
  /** By row of the coupling that a unit enters: two columns that make up its shortage and take its excess. */
  readonly slacks = new Map<number, [Column, Column]>();
  #columns: Column[] = [];
  #values: Float64Array = new Float64Array();
  /** By row and by column of the coupling, stand-ins left out. */
  readonly #rows: number[] = [];
  readonly #systemColumns: Column[] = [];
  /** New plans and costs leave the last solution feasible, which suits the primal simplex. New bounds suit the dual. */
  #isStillFeasible = false;

  /** Takes a first plan for each group. */
  constructor(
    readonly solver: Solver,
    readonly coupling: Coupling,
    readonly references: Plan[],
  ) {
    this.blocks = coupling.groups.map((group) => {
      const reference = references[group.index];
      return { group, count: group.members.length, status: group.asset.status, reference, columns: [] };
    });
    solver.setOptions(WARM_SIMPLEX);
    this.loadNewRows();
  }

  solve(): boolean {
    this.solver.setOptions(this.#isStillFeasible ? PRIMAL_SIMPLEX : DUAL_SIMPLEX);
    this.#isStillFeasible = this.solver.solveLp() === "optimal";
    if (!this.#isStillFeasible) return false;
    this.work += this.solver.iterationCount * this.slacks.size;
    const { objective, values, duals } = this.solver.solution();
    [this.objective, this.#values] = [objective, values];
    this.duals = Float64Array.from(this.#rows, (lpRow, row) => this.coupling.withValidSign(row, duals[lpRow]));
    return true;
  }

  valueOf({ index }: Column): number {
    return this.#values[index] ?? 0;
  }

  mixOf(block: Block): Share[] {
    const shares: Share[] = [];
    let left = block.count;
    for (const column of block.columns) {
      const weight = this.valueOf(column);
      if (weight > NO_WEIGHT) shares.push({ plan: column.plan, weight });
      left -= weight;
    }
    if (left > NO_WEIGHT && fits(block.reference, block.status)) shares.push({ plan: block.reference, weight: left });
    return shares;
  }

  /** The solution, by column of the coupling. */
  systemValues(): Float64Array {
    const { coupling } = this;
    const values = new Float64Array(coupling.milp.columnCount);
    for (const [k, column] of this.#systemColumns.entries()) values[coupling.standInCount + k] = this.valueOf(column);
    for (const block of this.blocks) {
      for (const { plan, weight } of this.mixOf(block)) coupling.addToValues(values, block.group, plan, weight);
    }
    return values;
  }

  addPlans(offers: { block: Block; plan: Plan }[]): void {
    this.#openRows(offers.map(({ block }) => block));
    const entries: Sparse = { starts: [0], indices: [], values: [] };
    const activity = new Float64Array(this.#rows.length);
    for (const { block, plan } of offers) {
      this.#writeDifference(activity, block, plan, 0);
      for (let row = 0; row < activity.length; row++) {
        if (Math.abs(activity[row]) <= NO_ENTRY) continue;
        entries.indices.push(this.#rows[row]);
        entries.values.push(activity[row]);
      }
      entries.values.push(1);
      entries.starts.push(entries.indices.push(block.row ?? 0));
      block.columns.push(this.#register({ index: 0, plan, idleCount: 0 }));
    }
    this.solver.addColumns(
      offers.map(({ block, plan }) => plan.cost - block.reference.cost),
      offers.map(() => 0),
      offers.map(({ block }) => block.group.members.length),
      entries,
    );
  }

  /** Moves some of a block's units into a block of their own, held to a status. `plans` must fit it. */
  split(parent: Block, count: number, status: Int8Array, plans: Plan[] = []): Block {
    const block: Block = { group: parent.group, count, status, reference: parent.reference, columns: [], parent };
    const inherited = parent.columns.map(({ plan }) => plan).filter((plan) => fits(plan, status));
    this.blocks.push(block);
    this.addPlans([...inherited, ...plans].map((plan) => ({ block, plan })));
    this.#setCount(parent, parent.count - count);
    return block;
  }

  /** Undoes a split. */
  rejoin(block: Block): void {
    if (block.parent) this.#setCount(block.parent, block.parent.count + block.count);
    this.#setCount(block, 0);
  }

  /** Removes the plans that have had no weight for a number of calls. */
  removeIdlePlans(mostIdleCount: number): void {
    const isBasic = this.solver.basicColumns();
    const removed = new Set<Column>();
    for (const block of this.blocks) {
      block.columns = block.columns.filter((column: PlanColumn) => {
        column.idleCount = this.valueOf(column) > 0 ? 0 : column.idleCount + 1;
        const isKept = column.idleCount <= mostIdleCount || isBasic[column.index];
        if (!isKept) removed.add(column);
        return isKept;
      });
    }
    if (removed.size === 0) return;
    this.solver.deleteColumns([...removed].map(({ index }) => index).sort((a, b) => a - b));
    this.#columns = this.#columns.filter((column) => !removed.has(column));
    this.#values = Float64Array.from(this.#columns, (column) => this.valueOf(column));
    for (const [index, column] of this.#columns.entries()) column.index = index;
  }

  /** Takes over the rows and columns that the coupling has gained. */
  loadNewRows(): void {
    const { coupling, solver } = this;
    const { milp, standInCount } = coupling;
    this.#isStillFeasible = false;
    const [firstColumn, firstRow] = [standInCount + this.#systemColumns.length, this.#rows.length];
    solver.addColumns(milp.cost.slice(firstColumn), milp.lower.slice(firstColumn), milp.upper.slice(firstColumn));
    while (standInCount + this.#systemColumns.length < milp.columnCount) {
      this.#systemColumns.push(this.#register({ index: 0 }));
    }

    const fixed = new Float64Array(milp.rowCount);
    let constantCost = milp.constantCost;
    for (const group of coupling.groups) {
      coupling.addActivity(fixed, group, this.references[group.index], group.members.length, firstRow);
      constantCost += group.members.length * this.references[group.index].cost;
    }
    solver.setConstantCost(constantCost);
    while (this.#rows.length < milp.rowCount) this.#rows.push(solver.rowCount + this.#rows.length - firstRow);
    const shifted = (bounds: number[]): number[] =>
      bounds.slice(firstRow).map((bound, k) => bound - fixed[firstRow + k]);
    solver.addRows(shifted(milp.rowLower), shifted(milp.rowUpper), this.#entriesFrom(firstRow));
    this.#addSlacks(firstRow);
  }

  #entriesFrom(firstRow: number): Sparse {
    const { milp, standInCount } = this.coupling;
    const rows = milp.rowLower.slice(firstRow).map(() => ({ indices: [] as number[], values: [] as number[] }));
    const push = (row: number, column: Column, value: number): void => {
      rows[row - firstRow].indices.push(column.index);
      rows[row - firstRow].values.push(value);
    };
    for (let row = firstRow; row < milp.rowCount; row++) {
      for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
        const column = milp.entryColumns[entry] - standInCount;
        if (column >= 0) push(row, this.#systemColumns[column], milp.entryValues[entry]);
      }
    }
    const activity = new Float64Array(milp.rowCount);
    for (const block of this.blocks) {
      for (const column of block.columns) {
        this.#writeDifference(activity, block, column.plan, firstRow);
        for (let row = firstRow; row < activity.length; row++) {
          if (Math.abs(activity[row]) > NO_ENTRY) push(row, column, activity[row]);
        }
      }
    }
    const starts = [0];
    for (const { indices } of rows) starts.push(starts[starts.length - 1] + indices.length);
    return { starts, indices: rows.flatMap(({ indices }) => indices), values: rows.flatMap(({ values }) => values) };
  }

  #addSlacks(firstRow: number): void {
    const entries: Sparse = { starts: [0], indices: [], values: [] };
    for (let row = firstRow; row < this.#rows.length; row++) {
      if (this.coupling.rowWeights[row] === 0) continue;
      this.slacks.set(row, [this.#register({ index: 0 }), this.#register({ index: 0 })]);
      for (const sign of [1, -1]) {
        entries.values.push(sign);
        entries.starts.push(entries.indices.push(this.#rows[row]));
      }
    }
    const zeros = entries.values.map(() => 0);
    this.solver.addColumns(
      zeros,
      zeros,
      zeros.map(() => Infinity),
      entries,
    );
  }

  #writeDifference(activity: Float64Array, { group, reference }: Block, plan: Plan, firstRow: number): void {
    activity.fill(0, firstRow);
    this.coupling.addActivity(activity, group, plan, 1, firstRow);
    this.coupling.addActivity(activity, group, reference, -1, firstRow);
  }

  #register<Kind extends Column>(column: Kind): Kind {
    column.index = this.#columns.push(column) - 1;
    return column;
  }

  #openRows(blocks: Block[]): void {
    const opened = [...new Set(blocks)].filter(({ row }) => row === undefined);
    for (const [k, block] of opened.entries()) block.row = this.solver.rowCount + k;
    this.solver.addRows(
      opened.map(leastWeightOf),
      opened.map(({ count }) => count),
    );
  }

  #setCount(block: Block, count: number): void {
    block.count = count;
    this.#isStillFeasible = false;
    if (block.row !== undefined) this.solver.setRowBounds(block.row, leastWeightOf(block), count);
  }
}

function leastWeightOf({ reference, status, count }: Block): number {
  return fits(reference, status) ? 0 : count;
}
