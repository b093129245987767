import { AT_LOWER, AT_UPPER, BASIC, Column, ColumnSet, type Entries, KEY } from "../simplex/basis.js";
import { Simplex } from "../simplex/simplex.js";
import { MASTER } from "../tuning.js";
import { netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import { type Block, fits, type Share } from "./block.js";
import type { Coupling } from "./coupling.js";
import { MasterColumns, type PlanEntries } from "./master-columns.js";
import type { Offer, PricedFixing, Relaxation, Snapshot } from "./relaxation.js";

const NO_WEIGHT = 1e-9;

interface SavedBlock extends Block {
  plans: PlanEntries[];
  /** By plan: its state in the simplex. */
  states: number[];
}

interface MasterSnapshot extends Snapshot {
  blocks: SavedBlock[];
  /** The states of the rows' logicals, of the coupling's columns, and of each row's shortage and excess. */
  states: Record<"logicals" | "system" | "slacks", Uint8Array>;
}

interface LiveBlock extends Block {
  set: ColumnSet;
  plans: PlanEntries[];
  columns: Column[];
}

/** The restricted master LP (Dantzig and Wolfe): the system's rows, and for each block a mix of the plans seen so far. */
export class Master implements Relaxation {
  readonly takesPlansCheaply = true;
  objective = Infinity;
  duals = new Float64Array();
  readonly elasticRows: number[] = [];
  readonly #simplex = new Simplex();
  readonly #numbers: MasterColumns;
  /** By row: the entries +1 and −1 in it. */
  readonly #singletons: [Entries, Entries][] = [];
  #blocks: LiveBlock[] = [];
  #system: Column[] = [];
  /** For each elastic row, the column that makes up its shortage and the one that takes its excess. */
  #slacks: Column[] = [];

  /** Takes a first plan for each group, and the size of a typical price. */
  constructor(
    readonly coupling: Coupling,
    references: Plan[],
    readonly scale: number,
  ) {
    this.#numbers = new MasterColumns(coupling, references);
    const blocks = coupling.groups.map((group): SavedBlock => {
      const plans = [this.#numbers.entriesOf(group, references[group.index])];
      return { group, count: group.members.length, status: group.asset.status, plans, states: [KEY] };
    });
    const none = new Uint8Array();
    this.restore({ blocks, states: { logicals: none, system: none, slacks: none } });
  }

  get blocks(): readonly Block[] {
    return this.#blocks;
  }

  get work(): number {
    return this.#simplex.work;
  }

  get pivotCount(): number {
    return this.#simplex.pivotCount;
  }

  solve(shouldStop: () => boolean): boolean {
    const simplex = this.#simplex;
    if (!simplex.solve(shouldStop)) return false;
    const { rows, constantCost } = this.#numbers;
    this.objective = constantCost + this.scale * simplex.objective;
    this.duals = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) {
      const dual = simplex.logicals[row].state === BASIC ? 0 : simplex.duals[row] * rows[row].factor * this.scale;
      this.duals[row] = this.coupling.withValidSign(row, dual);
    }
    return true;
  }

  boundDual(k: number, least: number, most: number): void {
    const { factor, lower, upper } = this.#numbers.rows[this.elasticRows[k]];
    // Where the row's own sense bounds its dual, the slack is left out, which shortens every pivot.
    this.#slacks[2 * k].offer(most / (factor * this.scale), lower === -Infinity && most >= 0 ? 0 : Infinity);
    this.#slacks[2 * k + 1].offer(-least / (factor * this.scale), upper === Infinity && least <= 0 ? 0 : Infinity);
  }

  missedMw(k: number): number {
    return this.#slacks[2 * k].value + this.#slacks[2 * k + 1].value;
  }

  mixOf(blockIndex: number): Share[] {
    const { group, set, plans, columns, count } = this.#blocks[blockIndex];
    if (set.basics.length === 0) return [{ plan: plans[columns.indexOf(set.key)].plan, weight: count }];
    const shares: Share[] = [];
    for (const [k, { value }] of columns.entries()) {
      const weight = value / this.#numbers.sizesMw[group.index];
      if (weight > NO_WEIGHT) shares.push({ plan: plans[k].plan, weight });
    }
    return shares;
  }

  values(): Float64Array {
    const { coupling } = this;
    const values = new Float64Array(coupling.milp.columnCount);
    for (const [k, { value }] of this.#system.entries()) values[coupling.standInCount + k] = value;
    for (const [index, { group }] of this.#blocks.entries()) {
      for (const { plan, weight } of this.mixOf(index)) coupling.addToValues(values, group, plan, weight);
    }
    return values;
  }

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    const { set, plans, columns } = this.#blocks[blockIndex];
    // All plans in the basis have one net cost.
    return netCostOf(plans[columns.indexOf(set.key)].plan, prices);
  }

  /** At the master's optimum, none of its own plans gains. */
  lacks(): boolean {
    return true;
  }

  addPlans(offers: Offer[], mayForget: boolean): void {
    const mostIdlePlans = MASTER.idlePlansARow * this.elasticRows.length;
    if (mayForget && this.#planCount > 2 * mostIdlePlans + this.#blocks.length + this.elasticRows.length)
      this.restore(this.save(mostIdlePlans));
    for (const { blockIndex, plan } of offers) {
      const block = this.#blocks[blockIndex];
      this.#simplex.columns.push(this.#addColumn(block, this.#numbers.entriesOf(block.group, plan), AT_LOWER));
    }
  }

  takeNewRows(): void {
    this.restore(this.save());
  }

  get #planCount(): number {
    return this.#simplex.columns.length - this.#simplex.logicals.length - this.#system.length - this.#slacks.length;
  }

  /** Of the plans outside the basis, it keeps those that are nearest to entering. */
  save(mostIdlePlans = Infinity): MasterSnapshot {
    const mostReducedCost = this.#reducedCostAtRank(mostIdlePlans);
    const blocks = this.#blocks.map(({ group, count, status, plans, columns }) => {
      const saved: SavedBlock = { group, count, status, plans: [], states: [] };
      for (let k = 0; k < columns.length; k++) {
        const { state, upper, reducedCost } = columns[k];
        if (state < BASIC && (upper === 0 || reducedCost >= mostReducedCost)) continue;
        saved.plans.push(plans[k]);
        saved.states.push(state);
      }
      return saved;
    });
    const statesOf = (columns: Column[]): Uint8Array => new Uint8Array(columns.map(({ state }) => state));
    const states = {
      logicals: statesOf(this.#simplex.logicals),
      system: statesOf(this.#system),
      slacks: statesOf(this.#slacks),
    };
    return { blocks, states };
  }

  /** Returns to a snapshot, with any rows that the coupling has gained since, and with some blocks narrowed. */
  restore({ blocks, states }: MasterSnapshot, fixings: PricedFixing[] = []): void {
    const { milp, standInCount } = this.coupling;
    const numbers = this.#numbers;
    if (numbers.rows.length < milp.rowCount) this.#addRows();
    const logicals = numbers.rows.map(
      ({ lower, upper }, row) => new Column(0, lower, upper, this.#singletons[row][1], states.logicals[row] ?? BASIC),
    );
    this.#system = numbers.systemEntries.map((entries, k) => {
      const column = standInCount + k;
      const state = states.system[k] ?? (milp.lower[column] > -Infinity ? AT_LOWER : AT_UPPER);
      return new Column(milp.cost[column] / this.scale, milp.lower[column], milp.upper[column], entries, state);
    });
    this.#slacks = [];
    for (const row of this.elasticRows) {
      for (const entries of this.#singletons[row]) {
        this.#slacks.push(new Column(0, 0, Infinity, entries, states.slacks[this.#slacks.length] ?? AT_LOWER));
      }
    }
    const others = this.#system.concat(this.#slacks);
    this.#blocks = this.#narrowed(blocks, fixings).map(({ group, count, status, plans, states }) => {
      const set = new ColumnSet(count * numbers.sizesMw[group.index]);
      const block: LiveBlock = { group, count, status, set, plans: [], columns: [] };
      for (let k = 0; k < plans.length; k++) {
        const isAllowed = status === group.asset.status || fits(plans[k].plan, status);
        if (!isAllowed && states[k] < BASIC) continue;
        const column = this.#addColumn(block, numbers.completed(group, plans[k]), states[k]);
        if (!isAllowed) column.upper = 0;
        if (column.state === KEY) set.key = column;
        others.push(column);
      }
      return block;
    });
    const sets = this.#blocks.map(({ set }) => set);
    this.#simplex.load(logicals, others, sets);
  }

  /** A fixing of only some members splits their block. The part that is split off comes last. */
  #narrowed(blocks: SavedBlock[], fixings: PricedFixing[]): SavedBlock[] {
    const narrowed = [...blocks];
    for (const { blockIndex, count, status, plan } of fixings) {
      const whole = narrowed[blockIndex];
      const { group } = whole;
      const plans = [...whole.plans, this.#numbers.entriesOf(group, plan)];
      if (count === whole.count) {
        narrowed[blockIndex] = { group, count, status, plans, states: [...whole.states, AT_LOWER] };
      } else {
        narrowed[blockIndex] = { ...whole, count: whole.count - count };
        narrowed.push({ group, count, status, plans, states: [...whole.states.map(() => AT_LOWER), KEY] });
      }
    }
    return narrowed;
  }

  #addColumn(block: LiveBlock, entries: PlanEntries, state: number): Column {
    const cost = this.#numbers.costOf(block.group, entries.plan) / this.scale;
    const column = new Column(cost, 0, Infinity, entries, state, block.set);
    block.plans.push(entries);
    block.columns.push(column);
    return column;
  }

  #addRows(): void {
    this.#numbers.update();
    for (let row = this.#singletons.length; row < this.#numbers.rows.length; row++) {
      const rows = Int32Array.of(row);
      this.#singletons.push([
        { rows, values: PLUS_ONE },
        { rows, values: MINUS_ONE },
      ]);
      if (this.coupling.rowWeights[row] > 0) this.elasticRows.push(row);
    }
  }

  #reducedCostAtRank(rank: number): number {
    if (rank >= this.#planCount) return Infinity;
    const idle = this.#simplex.nonbasics.filter(({ set }) => set);
    return new Float64Array(idle.map(({ reducedCost }) => reducedCost)).sort()[rank] ?? Infinity;
  }
}

const PLUS_ONE = Float64Array.of(1);
const MINUS_ONE = Float64Array.of(-1);
