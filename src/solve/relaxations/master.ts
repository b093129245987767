import type { Coupling } from "../lagrangian/coupling.js";
import { AT_LOWER, AT_UPPER, BASIC, type Entries, KEY } from "../simplex/columns.js";
import { Simplex } from "../simplex/simplex.js";
import { BOX, MASTER } from "../tuning.js";
import { netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import { type Block, fits, NO_WEIGHT, type Share } from "./block.js";
import { MasterColumns, type PlanEntries } from "./master-columns.js";
import type { PricedFixing, Proposal, Relaxation, Snapshot } from "./relaxation.js";

interface SavedBlock extends Block {
  plans: PlanEntries[];
  /** By plan: its state in the simplex. */
  states: number[];
}

interface MasterSnapshot extends Snapshot {
  blocks: SavedBlock[];
  /** The states of the rows' logicals, of the coupling's columns, and of each row's shortage and excess. */
  states: Record<"logicals" | "system" | "slacks", Int32Array>;
}

/** Its index is that of its set in the simplex. */
interface LiveBlock extends Block {
  plans: PlanEntries[];
  /** By plan: its column in the simplex. */
  columns: number[];
}

/** The restricted master LP (Dantzig and Wolfe): the system's rows, and for each block a mix of the plans seen so far. */
export class Master implements Relaxation {
  readonly isExact = true;
  readonly boxAfterFixing = BOX.afterFixing;
  objective = Infinity;
  duals = new Float64Array();
  readonly elasticRows: number[] = [];
  readonly #simplex = new Simplex();
  readonly #numbers: MasterColumns;
  /** By row: the entries +1 and −1 in it. */
  readonly #singletons: [Entries, Entries][] = [];
  #blocks: LiveBlock[] = [];
  /**
   * The simplex has the logicals, the coupling's columns, the slacks and the plans, in that order. Each elastic row has a
   * slack that makes up its shortage, and then one that takes its excess.
   */
  #first = { system: 0, slack: 0, plan: 0 };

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
    const none = new Int32Array();
    this.restore({ blocks, states: { logicals: none, system: none, slacks: none } });
  }

  get blocks(): readonly Block[] {
    return this.#blocks;
  }

  get work(): number {
    return this.#simplex.work;
  }

  solve(shouldStop: () => boolean): boolean {
    const simplex = this.#simplex;
    if (!simplex.solve(shouldStop)) return false;
    const { rows, constantCost } = this.#numbers;
    this.objective = constantCost + this.scale * simplex.objective;
    this.duals = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) {
      const dual = simplex.columns.state[row] === BASIC ? 0 : simplex.duals[row] * rows[row].factor * this.scale;
      this.duals[row] = this.coupling.withValidSign(row, dual);
    }
    return true;
  }

  boundDual(k: number, least: number, most: number): void {
    const { factor, lower, upper } = this.#numbers.rows[this.elasticRows[k]];
    // Where the row's own sense bounds its dual, the slack is left out, which shortens every pivot.
    const { columns } = this.#simplex;
    const shortage = this.#first.slack + 2 * k;
    columns.setCostAndUpper(shortage, most / (factor * this.scale), lower === -Infinity && most >= 0 ? 0 : Infinity);
    columns.setCostAndUpper(
      shortage + 1,
      -least / (factor * this.scale),
      upper === Infinity && least <= 0 ? 0 : Infinity,
    );
  }

  missedMw(k: number): number {
    const { value } = this.#simplex.columns;
    return value[this.#first.slack + 2 * k] + value[this.#first.slack + 2 * k + 1];
  }

  mixOf(blockIndex: number): Share[] {
    const { group, plans, columns, count } = this.#blocks[blockIndex];
    const { basicCount, value } = this.#simplex.columns;
    if (basicCount[blockIndex] === 0) return [{ plan: this.#keyPlanOf(blockIndex), weight: count }];
    const shares: Share[] = [];
    for (let k = 0; k < columns.length; k++) {
      const weight = value[columns[k]] / this.#numbers.sizesMw[group.index];
      if (weight > NO_WEIGHT) shares.push({ plan: plans[k].plan, weight });
    }
    return shares;
  }

  values(): Float64Array {
    const { coupling } = this;
    const values = new Float64Array(coupling.milp.columnCount);
    values.set(this.#simplex.columns.value.subarray(this.#first.system, this.#first.slack), coupling.standInCount);
    for (const [index, { group }] of this.#blocks.entries()) {
      for (const { plan, weight } of this.mixOf(index)) coupling.addToValues(values, group, plan, weight);
    }
    return values;
  }

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    // All plans in the basis have one net cost.
    return netCostOf(this.#keyPlanOf(blockIndex), prices);
  }

  #keyPlanOf(blockIndex: number): Plan {
    const { plans, columns } = this.#blocks[blockIndex];
    return plans[columns.indexOf(this.#simplex.columns.key[blockIndex])].plan;
  }

  /** At the master's optimum, none of its own plans gains. */
  lacks(): boolean {
    return true;
  }

  addPlans(proposals: Proposal[], mayForget: boolean): void {
    const mostIdlePlans = MASTER.idlePlansARow * this.elasticRows.length;
    if (mayForget && this.#planCount > 2 * mostIdlePlans + this.#blocks.length + this.elasticRows.length)
      this.restore(this.save(mostIdlePlans));
    for (const { blockIndex, plan } of proposals) {
      this.#addPlan(blockIndex, this.#numbers.entriesOf(this.#blocks[blockIndex].group, plan), AT_LOWER, Infinity);
    }
  }

  takeNewRows(): void {
    this.restore(this.save());
  }

  get #planCount(): number {
    return this.#simplex.columns.count - this.#first.plan;
  }

  /** Of the plans outside the basis, it keeps those that are nearest to entering. */
  save(mostIdlePlans = Infinity): MasterSnapshot {
    const mostReducedCost = this.#reducedCostAtRank(mostIdlePlans);
    const { state, upper, reducedCost } = this.#simplex.columns;
    const blocks = this.#blocks.map(({ group, count, status, plans, columns }) => {
      const saved: SavedBlock = { group, count, status, plans: [], states: [] };
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        if (state[column] < BASIC && (upper[column] === 0 || reducedCost[column] >= mostReducedCost)) continue;
        saved.plans.push(plans[k]);
        saved.states.push(state[column]);
      }
      return saved;
    });
    const { system, slack, plan } = this.#first;
    const states = {
      logicals: state.slice(0, system),
      system: state.slice(system, slack),
      slacks: state.slice(slack, plan),
    };
    return { blocks, states };
  }

  /** Returns to a snapshot, with any rows that the coupling has gained since, and with some blocks narrowed. */
  restore({ blocks, states }: MasterSnapshot, fixings: PricedFixing[] = []): void {
    const numbers = this.#numbers;
    if (numbers.rows.length < this.coupling.milp.rowCount) this.#addRows();
    this.#loadAllButPlans(states);
    this.#blocks = [];
    for (const { group, count, status, plans, states } of this.#narrowed(blocks, fixings)) {
      const blockIndex = this.#simplex.columns.addSet(count * numbers.sizesMw[group.index]);
      this.#blocks.push({ group, count, status, plans: [], columns: [] });
      for (let k = 0; k < plans.length; k++) {
        const isAllowed = status === group.asset.status || fits(plans[k].plan, status);
        if (isAllowed || states[k] >= BASIC)
          this.#addPlan(blockIndex, numbers.completed(group, plans[k]), states[k], isAllowed ? Infinity : 0);
      }
    }
  }

  #loadAllButPlans(states: MasterSnapshot["states"]): void {
    const { milp, standInCount } = this.coupling;
    const { rows, systemEntries } = this.#numbers;
    const { columns } = this.#simplex;
    const first = this.#first;
    this.#simplex.clear(rows.length);
    for (let row = 0; row < rows.length; row++) {
      const { lower, upper } = rows[row];
      columns.add({ cost: 0, lower, upper, entries: this.#singletons[row][1], state: states.logicals[row] ?? BASIC });
    }
    first.system = columns.count;
    for (let k = 0; k < systemEntries.length; k++) {
      const lower = milp.lower[standInCount + k];
      const upper = milp.upper[standInCount + k];
      const state = states.system[k] ?? (lower > -Infinity ? AT_LOWER : AT_UPPER);
      columns.add({ cost: milp.cost[standInCount + k] / this.scale, lower, upper, entries: systemEntries[k], state });
    }
    first.slack = columns.count;
    for (const row of this.elasticRows) {
      for (const entries of this.#singletons[row]) {
        const state = states.slacks[columns.count - first.slack] ?? AT_LOWER;
        columns.add({ cost: 0, lower: 0, upper: Infinity, entries, state });
      }
    }
    first.plan = columns.count;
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

  #addPlan(blockIndex: number, entries: PlanEntries, state: number, upper: number): void {
    const { group, plans, columns } = this.#blocks[blockIndex];
    const cost = this.#numbers.costOf(group, entries.plan) / this.scale;
    plans.push(entries);
    columns.push(this.#simplex.columns.add({ cost, lower: 0, upper, entries, state }, blockIndex));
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
    const { count, state, upper, reducedCost } = this.#simplex.columns;
    const idle: number[] = [];
    for (let column = this.#first.plan; column < count; column++) {
      if (state[column] < BASIC && upper[column] > 0) idle.push(reducedCost[column]);
    }
    return new Float64Array(idle).sort()[rank] ?? Infinity;
  }
}

const PLUS_ONE = Float64Array.of(1);
const MINUS_ONE = Float64Array.of(-1);
