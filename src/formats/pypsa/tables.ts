import type { Series } from "../../core/fields.js";
import { compact } from "../foreign/series.js";
import { type Notes, quote } from "../notes.js";

/** A cell of netCDF or CSV. An empty one is "" or NaN. */
export type Datum = string | number;

/** One kind of component, as PyPSA stores it. An attribute at its default is left out. */
export interface ComponentTable {
  names: string[];
  /** By attribute, one value a component. */
  columns: Map<string, Datum[]>;
  /** By attribute, then component: one value a snapshot. */
  series: Map<string, Map<string, number[]>>;
  /** By attribute, then component: a piecewise curve's points, each a share of the capacity and the value there. */
  curves: Map<string, Map<string, Breakpoint[]>>;
}

export type Breakpoint = [share: number, value: number];

/** Series that are results or only of use to a power flow. A solved network is mostly these, so they are never parsed. */
export const IDLE_SERIES =
  /^([pq]\d*|e|q_set|v_.*|p_(dispatch|store)|state_of_charge|spill|status|start_up|shut_down|maintenance(_start)?|mu(_.*)?|marginal_price|loss|.*_(opt|piecewise|pw))$/;

/** A network's tables, the same from any of PyPSA's formats. */
export interface PypsaTables {
  /** The network's own attributes, such as `name` and `pypsa_version`. */
  attributes: Map<string, string>;
  /** By list name, such as `storage_units`. `snapshots` has the labels as its names, and the weightings. */
  tables: Map<string, ComponentTable>;
}

export const emptyTable = (): ComponentTable => ({
  names: [],
  columns: new Map(),
  series: new Map(),
  curves: new Map(),
});

export function toNumber(datum: Datum): number | undefined {
  if (typeof datum === "number") return datum;
  if (/^(|nan)$/i.test(datum)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(datum)) return datum.startsWith("-") ? -Infinity : Infinity;
  if (/^(true|false)$/i.test(datum)) return Number(/^t/i.test(datum));
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(datum) ? Number(datum) : undefined;
}

/** One row of a table. It records in `readAttributes` what is asked of it, so that the rest can be reported. */
export class Component {
  readonly name: string;
  readonly place: string;

  constructor(
    listName: string,
    private readonly table: ComponentTable,
    private readonly row: number,
    private readonly readAttributes: Set<string>,
    private readonly notes: Notes,
  ) {
    this.name = table.names[row];
    this.place = `${listName} ${quote(this.name)}`;
  }

  text(attribute: string, fallback = ""): string {
    const datum = this.#datum(attribute);
    return Number.isNaN(datum) ? fallback : String(datum) || fallback;
  }

  number(attribute: string, fallback: number): number {
    const datum = this.#datum(attribute);
    const number = toNumber(datum);
    if (number === undefined) this.fault(attribute, `${quote(String(datum))} is not a number.`);
    return number === undefined || Number.isNaN(number) ? fallback : number;
  }

  flag(attribute: string, fallback = false): boolean {
    return this.number(attribute, Number(fallback)) !== 0;
  }

  /** The attribute's time series, or else its static value. A gap takes the fallback only if that means "none". */
  series(attribute: string, fallback: number): Series {
    const own = this.number(attribute, fallback);
    const values = this.table.series.get(attribute)?.get(this.name);
    if (!values) return own;
    const gap = Number.isFinite(fallback) ? values.findIndex(Number.isNaN) : -1;
    if (gap >= 0) this.fault(attribute, `Snapshot ${gap + 1} has no value.`);
    return compact(values.map((value) => (Number.isNaN(value) ? fallback : value)));
  }

  hasSeries(attribute: string): boolean {
    return this.table.series.get(attribute)?.has(this.name) ?? false;
  }

  /** Whether any component of the table has a time series of the attribute. */
  variesInTable(attribute: string): boolean {
    return (this.table.series.get(attribute)?.size ?? 0) > 0;
  }

  curve(attribute: string): Breakpoint[] | undefined {
    const points = this.table.curves.get(attribute)?.get(this.name);
    const given = points?.filter((point) => !point.some(Number.isNaN)) ?? [];
    if (given.length === 0) return undefined;
    const rises = given.every(([share], k) => (k === 0 ? share === 0 : share > given[k - 1][0]));
    // PyPSA's own export to netCDF can cut a curve short, and it then refuses the file too.
    if (rises && given[given.length - 1][0] >= 1) return given;
    this.fault(attribute, "A piecewise curve's breakpoints must rise from 0 to 1, as in PyPSA.");
    return undefined;
  }

  /** Refuses what has no exact equal here, unless the user has asked for the approximation. */
  inexact(attribute: string, cause: string, approximation: string): void {
    this.notes.inexact(`${this.place}, ${attribute}`, cause, approximation);
  }

  fault(attribute: string, message: string): void {
    this.notes.fault(`${this.place}, ${attribute}`, message);
  }

  #datum(attribute: string): Datum {
    this.readAttributes.add(attribute);
    return this.table.columns.get(attribute)?.[this.row] ?? "";
  }
}
