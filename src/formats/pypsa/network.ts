import { highest, lowest, type Series } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { ScenarioBuilder, type Term } from "../foreign/builder.js";
import { combine, product, tidy } from "../foreign/series.js";
import { type Notes, refusal } from "../notes.js";
import { checkSize, type Input } from "../reader.js";
import { findName } from "../spreadsheet/fields.js";
import { Component, type ComponentTable, emptyTable, type PypsaTables, toNumber } from "./tables.js";

/** Labels, results, and what only a power flow or an investment uses. None changes the optimal dispatch. */
const IDLE_ATTRIBUTES = new RegExp(
  `^(${[
    "control|type|unit|location|generator|sub_network|[xyrgb]|color|nice_name|carrier|model|weight|length|terrain_factor",
    "num_parallel|tap_side|tap_position|v_nom|v_mag_pu.*|v_ang.*|q_set|[pq]\\d*|e|p_dispatch|p_store|state_of_charge",
    "spill|status|start_up|shut_down|mu|mu_.*|marginal_price|[xrgb]_pu(_eff)?|[pse]_nom_(opt|min|max|set|mod)",
    "capital_cost|overnight_cost|discount_rate|fom_cost|build_year|lifetime|max_(relative_)?growth|.*_per_period",
    "start_up_cost|shut_down_cost|stand_by_cost|(min_)?(up|down)_time(_before)?|ramp_limit_(start_up|shut_down)",
    "p_init|efficiency\\d*|co2_emissions|bus|investment_period",
  ].join("|")})$`,
);
const IDLE_TABLES = ["snapshots", "sub_networks", "shapes", "line_types", "transformer_types", "carriers"];
const INVESTMENT = "Investment is not supported. Fix the capacities first, with n.optimize.fix_optimal_capacities().";

/** A network's components, its snapshots as periods, and the scenario that they go into. */
export class PypsaNetwork {
  readonly builder: ScenarioBuilder;
  readonly notes: Notes;
  /** By how much each period's costs are scaled to count as the objective's weighting has them. */
  readonly costScale: Series;
  /** The hours for which each period's output counts in limits on energy and emissions. */
  readonly generatorHours: Series;
  readonly #tables: Map<string, ComponentTable>;
  readonly #readAttributes = new Map<string, Set<string>>();

  constructor({ tables }: PypsaTables, { notes, sizeLimits }: Input) {
    this.#tables = tables;
    this.notes = notes;
    const snapshots = tables.get("snapshots") ?? emptyTable();
    if (snapshots.columns.has("period") || tables.get("investment_periods")?.names.length) {
      throw refusal("Investment periods are not supported.");
    }
    const periodCount = Math.max(1, snapshots.names.length);
    const counts = [...tables].map(([name, { names }]) => (IDLE_TABLES.includes(name) ? 0 : names.length));
    checkSize(Math.max(...counts, 0), periodCount, sizeLimits);

    const weighting = (name: string): Series => {
      const column = snapshots.columns.get(name) ?? snapshots.columns.get("weightings");
      const hours = combine([column?.map((datum) => toNumber(datum) ?? Number.NaN) ?? 1], (value) => value);
      if (!(lowest(hours) >= 0 && highest(hours) > 0)) throw refusal("Must be numbers of hours.", `snapshots, ${name}`);
      return hours;
    };
    const hasStorage = ["storage_units", "stores"].some((name) => tables.get(name)?.names.length);
    const objective = weighting("objective");
    const hours = hasStorage ? weighting("stores") : typeof objective === "number" ? objective : 1;
    if (typeof hours !== "number") {
      throw refusal("Storage over snapshots of different lengths is not supported.", "snapshots, stores");
    }
    this.builder = new ScenarioBuilder(periodCount, hours, notes);
    this.costScale = product(objective, 1 / hours);
    this.generatorHours = weighting("generators");
    if (this.costScale !== 1) notes.warn("Costs, and so prices, are scaled by the objective's snapshot weightings.");
  }

  /** The active components of a list. */
  components(listName: string): Component[] {
    const table = this.#tables.get(listName) ?? emptyTable();
    const read = this.#readAttributes.get(listName) ?? new Set();
    this.#readAttributes.set(listName, read);
    const all = table.names.map((_, row) => new Component(listName, table, row, read, this.notes));
    return all.filter((component) => {
      const isActive = component.flag("active", true);
      if (!isActive) this.notes.warn("Not active, and left out.", component.name);
      return isActive;
    });
  }

  /** A capacity such as `p_nom`, which must be fixed. */
  capacity(component: Component, attribute: string): number {
    if (component.flag(`${attribute}_extendable`)) component.fault(`${attribute}_extendable`, INVESTMENT);
    return component.number(attribute, 0);
  }

  cost(component: Component, attribute: string): Series {
    return product(component.series(attribute, 0), this.costScale);
  }

  /** Fixes `terms` to a set point such as `p_set`, in the snapshots for which its time series has one. */
  addSetPoint(component: Component, attribute: string, terms: Term[], scale = 1): void {
    // PyPSA heeds static set points only once some component of the kind has a time series of them.
    if (!component.variesInTable(attribute)) {
      if (component.number(attribute, 0) === 0) return;
      this.notes.warn(`A static ${attribute} is not read. Give it as a time series to fix it.`, component.name);
      return;
    }
    const values = component.series(attribute, Infinity);
    if (values === Infinity) return;
    const min = combine([values], (value) => (value === Infinity ? -Infinity : value * scale));
    const max = combine([values], (value) => (value === Infinity ? Infinity : value * scale));
    this.builder.addRange(`${component.name} ${attribute}`, terms, min, max, component.place);
  }

  /** The start and the length of periods. Snapshots label them only if they are as far apart as they are long. */
  times(): Pick<Scenario, "startTime" | "periodMinutes"> {
    const periodMinutes = tidy(this.builder.periodHours * 60);
    const labels = this.#tables.get("snapshots")?.names ?? [];
    const texts = labels.map((label) =>
      label
        .replace(" ", "T")
        .replace(/^[\d-]{10}$/, "$&T00:00:00")
        .replace(/T[\d:.]+$/, "$&Z"),
    );
    const ms = texts.map((text) => (/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(text) ? Date.parse(text) : Number.NaN));
    if (ms.length === 0 || ms.some(Number.isNaN)) return { periodMinutes };
    if (ms.every((at, t) => Math.abs(at - ms[0] - t * periodMinutes * 60_000) < 1000 * (t + 1))) {
      return { periodMinutes, startTime: texts[0].replace(".000", "") };
    }
    this.notes.warn(
      `The weightings make each period ${periodMinutes} minutes long, so the snapshots' times are left out.`,
    );
    return { periodMinutes };
  }

  /** Warns of each table and attribute that nothing has asked for. */
  reportUnread(): void {
    for (const [listName, { names, columns, series }] of this.#tables) {
      const read = this.#readAttributes.get(listName);
      if (IDLE_TABLES.includes(listName)) continue;
      if (listName === "shunt_impedances") this.notes.warn("Shunts are left out, as PyPSA's optimiser leaves them.");
      else if (!read && names.length > 0) this.notes.fault(listName, "These components are not supported.");
      for (const attribute of read ? [...columns.keys(), ...series.keys()] : []) {
        if (read?.has(attribute) || IDLE_ATTRIBUTES.test(attribute)) continue;
        const meant = findName(attribute, [...(read ?? [])]);
        if (meant) this.notes.fault(`${listName}, ${attribute}`, `Unknown attribute. Did you mean "${meant}"?`);
        else this.notes.warn(`These attributes of ${listName} are not read.`, attribute);
      }
      const known = new Set(names);
      for (const [attribute, byName] of series) {
        const stranger = [...byName.keys()].find((name) => !known.has(name));
        if (stranger !== undefined)
          this.notes.fault(`${listName}-${attribute}`, `There is no ${JSON.stringify(stranger)}.`);
      }
    }
  }
}
