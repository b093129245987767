import { highest } from "../../core/fields.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Group } from "../lagrangian/groups.js";
import type { Entries } from "../simplex/columns.js";
import type { Plan } from "../unit-program/pricer.js";

const NO_ENTRY = 1e-10;

/** A plan, with its entries in the master's first `rowCount` rows. */
export interface PlanEntries extends Entries {
  plan: Plan;
  rowCount: number;
}

/**
 * Turns the coupling and the plans into the master's numbers. A plan enters as its difference from its group's reference
 * plan, which keeps it sparse. Rows and plan weights are scaled to MW, so that one tolerance suits them all.
 */
export class MasterColumns {
  /** By row of the master: its row in the coupling, the factor that it is scaled by, and its bounds less the references. */
  readonly rows: { row: number; factor: number; lower: number; upper: number }[] = [];
  /** By column of the coupling after the stand-ins. */
  systemEntries: Entries[] = [];
  /** By group: the MW that one member's weight counts as. */
  readonly sizesMw: number[];
  /** The cost of all references, and the coupling's constant. */
  constantCost = 0;
  #activity = new Float64Array();
  #rowScratch = new Int32Array();
  #valueScratch = new Float64Array();

  constructor(
    readonly coupling: Coupling,
    readonly references: Plan[],
  ) {
    this.sizesMw = coupling.groups.map(({ asset }) => highest(asset.maxMw) || 1);
  }

  /** Takes over the rows and columns that the coupling has gained. */
  update(): void {
    const { coupling, references, rows } = this;
    const { milp, standInCount } = coupling;
    const firstRow = rows.length;
    const fixed = new Float64Array(milp.rowCount);
    this.constantCost = milp.constantCost;
    for (const group of coupling.groups) {
      coupling.addActivity(fixed, group, references[group.index], group.members.length, firstRow);
      this.constantCost += group.members.length * references[group.index].cost;
    }
    const gained = milp.cost.slice(standInCount).map(() => ({ rows: [] as number[], values: [] as number[] }));
    for (let row = firstRow; row < milp.rowCount; row++) {
      const entries = coupling.otherEntriesOf(row);
      const largestOther = entries.reduce((most, entry) => Math.max(most, Math.abs(milp.entryValues[entry])), 0);
      const factor = 1 / (Math.max(coupling.rowWeights[row], 1e-3 * largestOther) || 1);
      const scaled = coupling.rowWeights[row] > 0 ? factor : 1 / (largestOther || 1);
      const bound = (bounds: number[]): number => (bounds[row] - fixed[row]) * scaled;
      rows.push({ row, factor: scaled, lower: bound(milp.rowLower), upper: bound(milp.rowUpper) });
      for (const entry of entries) {
        gained[milp.entryColumns[entry] - standInCount].rows.push(row);
        gained[milp.entryColumns[entry] - standInCount].values.push(milp.entryValues[entry] * scaled);
      }
    }
    this.systemEntries = gained.map((more, column) => {
      const known = this.systemEntries[column];
      if (known && more.rows.length === 0) return known;
      return {
        rows: new Int32Array([...(known?.rows ?? []), ...more.rows]),
        values: new Float64Array([...(known?.values ?? []), ...more.values]),
      };
    });
    this.#activity = new Float64Array(rows.length);
    this.#rowScratch = new Int32Array(rows.length);
    this.#valueScratch = new Float64Array(rows.length);
  }

  entriesOf(group: Group, plan: Plan): PlanEntries {
    return this.completed(group, { plan, rowCount: 0, rows: NONE.rows, values: NONE.values });
  }

  /** Gives a plan its entries in the rows that were added since it got its others. */
  completed(group: Group, entries: PlanEntries): PlanEntries {
    const { coupling, rows } = this;
    const { plan, rowCount } = entries;
    if (rowCount === rows.length || plan === this.references[group.index]) return entries;
    const activity = this.#activity.fill(0, rowCount);
    coupling.addActivity(activity, group, plan, 1, rowCount);
    coupling.addActivity(activity, group, this.references[group.index], -1, rowCount);
    let count = entries.rows.length;
    this.#rowScratch.set(entries.rows);
    this.#valueScratch.set(entries.values);
    for (let row = rowCount; row < rows.length; row++) {
      const value = (activity[row] * rows[row].factor) / this.sizesMw[group.index];
      if (Math.abs(value) <= NO_ENTRY) continue;
      this.#rowScratch[count] = row;
      this.#valueScratch[count++] = value;
    }
    if (count > entries.rows.length) {
      entries.rows = this.#rowScratch.slice(0, count);
      entries.values = this.#valueScratch.slice(0, count);
    }
    entries.rowCount = rows.length;
    return entries;
  }

  /** For each MW of weight, above the reference's. */
  costOf(group: Group, plan: Plan): number {
    return (plan.cost - this.references[group.index].cost) / this.sizesMw[group.index];
  }
}

const NONE: Entries = { rows: new Int32Array(), values: new Float64Array() };
