import { highest, lowest, type Series } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { ScenarioBuilder } from "../foreign/builder.js";
import { combine, product, tidy } from "../foreign/series.js";
import type { LaggedTerm } from "../foreign/terms.js";
import { type Notes, refusal } from "../notes.js";
import { checkSize, type Input } from "../reader.js";
import { findName } from "../spreadsheet/fields.js";
import { parseTime } from "../spreadsheet/times.js";
import { Component, type ComponentTable, emptyTable, type PypsaTables, toNumber } from "./tables.js";

/** Labels, results, and what only a power flow or an investment uses. None changes the optimal dispatch. */
const IDLE_ATTRIBUTES = new RegExp(
  `^(${[
    "control|type|unit|location|generator|sub_network|[xyrgb]|color|nice_name|carrier|model|weight|length|terrain_factor",
    "num_parallel|tap_side|tap_position|v_nom|v_mag_pu.*|v_ang.*|q_set|[pq]\\d*|e|p_dispatch|p_store|state_of_charge",
    "spill|status|start_up|shut_down|mu|mu_.*|marginal_price|[xrgb]_pu(_eff)?|[pse]_nom_(opt|min|max|set|mod)",
    "capital_cost|overnight_cost|discount_rate|fom_cost|build_year|lifetime|max_(relative_)?growth|.*_per_period",
    "start_up_cost|shut_down_cost|stand_by_cost|(min_)?(up|down)_time(_before)?|ramp_limit_(start_up|shut_down)",
    "maintenance_.*|phase_shift.*|tap_ratio|cyclic_delay\\d*|.*_piecewise_opt|rate\\d+|p_init|efficiency\\d*|co2_emissions|bus|investment_period",
  ].join("|")})$`,
);
const IDLE_TABLES = ["snapshots", "sub_networks", "shapes", "line_types", "transformer_types", "carriers"];
const NEWEST_VERSION = "1.3";
const VERSION_ORDER = new Intl.Collator("en", { numeric: true });
const SOLVER_NOISE = 1e-5;

/** A network's components, its snapshots as periods, and the scenario that they go into. */
export class PypsaNetwork {
  readonly builder: ScenarioBuilder;
  readonly notes: Notes;
  /** By how much each period's costs are scaled to count as the objective's weighting has them. */
  readonly costScale: Series;
  /** The hours for which each period's output counts in limits on energy and emissions. */
  readonly generatorHours: Series;
  /** The hours for which each period's power counts in the level of storage. */
  readonly storageHours: Series;
  readonly #version: string;
  readonly #isSolved: boolean;
  readonly #tables: Map<string, ComponentTable>;
  readonly #readAttributes = new Map<string, Set<string>>();

  constructor({ attributes, tables }: PypsaTables, { notes, sizeLimits }: Input) {
    this.#tables = tables;
    this.notes = notes;
    this.#version = attributes.get("pypsa_version") || NEWEST_VERSION;
    this.#isSolved =
      ["_objective", "objective"].some((name) => Number.isFinite(toNumber(attributes.get(name) ?? ""))) ||
      [...tables.values()].some(({ columns }) =>
        [...columns].some(([name, all]) => /_nom_opt$/.test(name) && all.some(toNumber)),
      );
    if (tables.get("scenarios")?.names.length) throw refusal("Stochastic networks (scenarios) are not supported.");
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
    this.storageHours = hasStorage ? weighting("stores") : objective;
    // Periods are all of one length, so snapshots that are longer than the shortest are scaled to it.
    const hours = lowest(combine([this.storageHours], (length) => length || Infinity));
    this.builder = new ScenarioBuilder(periodCount, hours, { notes, sizeLimits });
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

  /** Whether the PyPSA that wrote the file is this version or a later one. */
  isSince(version: string): boolean {
    return VERSION_ORDER.compare(this.#version, version) >= 0;
  }

  /** A capacity such as `p_nom`. One that is extendable is what the network's last solve has found. */
  capacity(component: Component, attribute: string): number {
    const extendable = `${attribute}_extendable`;
    if (!component.flag(extendable)) {
      const given = component.number(attribute, 0);
      // A capacity that a solve has fixed may be just below 0.
      return given < 0 && given > -SOLVER_NOISE ? 0 : given;
    }
    if (this.#isSolved) {
      this.notes.warn(
        "Dispatched at its optimal capacity. The cost of that capacity is no part of the total.",
        component.name,
      );
      return Math.max(0, component.number(`${attribute}_opt`, 0));
    }
    const cause = "Investment is not supported. Give the network as n.optimize() leaves it, or fix its capacities.";
    component.inexact(extendable, cause, `the capacity stays at ${attribute}`);
    return component.number(attribute, 0);
  }

  cost(component: Component, attribute: string): Series {
    return product(component.series(attribute, 0), this.costScale);
  }

  /** Fixes `terms` to a set point such as `p_set`, in the snapshots that have one. */
  addSetPoint(component: Component, attribute: string, terms: LaggedTerm[]): void {
    // PyPSA long heeded only time series, and then static values only once some component of the kind had one.
    const isHeeded = this.isSince("1.0") ? component.variesInTable(attribute) : component.hasSeries(attribute);
    const values = component.series(attribute, Infinity);
    if (isHeeded || this.isSince("1.2.3")) {
      const min = combine([values], (value) => (value === Infinity ? -Infinity : value));
      this.builder.addRange(`${component.name} ${attribute}`, terms, min, values, component.place);
    } else if (values !== Infinity && values !== 0) this.warnOfOldVersion(component, `A static ${attribute}`);
  }

  warnOfOldVersion(component: Component, subject: string): void {
    this.notes.warn(`${subject} is left out, as the optimiser of PyPSA ${this.#version} leaves it.`, component.name);
  }

  /** The start and the length of periods. Snapshots label them only if they are as far apart as they are long. */
  times(): Pick<Scenario, "startTime" | "periodMinutes"> {
    const periodMinutes = tidy(this.builder.periodHours * 60);
    const labels = this.#tables.get("snapshots")?.names ?? [];
    // A spreadsheet program may have saved the times in its own order of day and month.
    const readings = [true, false]
      .map((isDayFirst) => labels.map((label) => parseTime(label, isDayFirst)))
      .filter((times) => times.length > 0 && times.every((time) => time?.text));
    if (readings.length === 0) return { periodMinutes };
    const starts = readings.flatMap((times) => {
      const isInStep = (ms = 0, t = 0): boolean =>
        Math.abs(ms - Number(times[0]?.ms) - t * periodMinutes * 60_000) < 1000 * (t + 1);
      return times.every((time, t) => isInStep(time?.ms, t)) ? [times[0]?.text] : [];
    });
    if (starts.length > 0) return { periodMinutes, startTime: new Set(starts).size === 1 ? starts[0] : undefined };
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
      else if (!read && names.length > 0)
        this.notes.inexact(listName, "These components are not supported.", "they are left out");
      for (const attribute of read ? [...columns.keys(), ...series.keys()] : []) {
        if (read?.has(attribute) || IDLE_ATTRIBUTES.test(attribute)) continue;
        const meant = findName(attribute, [...(read ?? [])]);
        if (meant) this.notes.fault(`${listName}, ${attribute}`, `Unknown attribute. Did you mean "${meant}"?`);
        else if (this.isSince(`${NEWEST_VERSION}.999`) && toNumber(columns.get(attribute)?.[0] ?? 0) !== undefined) {
          const cause = `This is no attribute of PyPSA ${NEWEST_VERSION}, and may matter to PyPSA ${this.#version}.`;
          this.notes.inexact(`${listName}, ${attribute}`, cause, "it is left out");
        } else this.notes.warn(`These attributes of ${listName} are not read.`, attribute);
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
