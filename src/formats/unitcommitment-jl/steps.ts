import { isObject } from "../../core/checker.js";
import type { Path } from "../../core/faults.js";
import { highest, lowest, type Series } from "../../core/fields.js";
import { ScenarioBuilder } from "../foreign/builder.js";
import type { Notes } from "../notes.js";
import type { Input } from "../reader.js";
import type { Instance, InstanceParameters } from "./schema.js";

/** The lists in a file that are not time series. A cost curve's points may each be one. */
const OTHER_LISTS = /^(Startup (costs|delays)|Production cost curve|Reserve eligibility|Affected)/;

/** The file's time steps. Its costs, penalties and ramps are per step, where a scenario's are per hour. */
export class Steps {
  /** For the rules and helpers that say what a unit's or a store's own fields cannot. */
  readonly builder: ScenarioBuilder;
  readonly notes: Notes;

  constructor(
    readonly count: number,
    readonly minutes: number,
    input: Input,
  ) {
    this.notes = input.notes;
    this.builder = new ScenarioBuilder(count, minutes / 60, input);
  }

  perHour(perStep: number): number;
  perHour(perStep: Series): Series;
  perHour(perStep: Series): Series {
    const convert = (value: number): number => value * (60 / this.minutes);
    return typeof perStep === "number" ? convert(perStep) : perStep.map(convert);
  }

  /** One value a step. */
  expand<Value extends number | boolean | null>(values: Value | Value[], path: Path): Value[] {
    if (!Array.isArray(values)) return new Array<Value>(this.count).fill(values);
    this.checkLength(values, path);
    return values;
  }

  checkLength(values: unknown, path: Path): void {
    if (!Array.isArray(values) || values.length === this.count) return;
    this.notes.fault(path, `Has ${values.length} values, but there are ${this.count} time steps.`);
  }

  /** The one value of a field that the file may vary over time but a scenario may not. */
  constant(values: Series, path: Path): number {
    this.checkLength(values, path);
    if (lowest(values) < highest(values))
      this.notes.inexact(path, "A value that varies over time is not supported here.", "its highest is used");
    return highest(values);
  }
}

/** UnitCommitment.jl reads only as much of a series as the horizon needs, so people shorten just the horizon. */
export function cutToHorizon(file: Instance, parameters: InstanceParameters, { count, notes }: Steps): void {
  const cut = (values: unknown): unknown => {
    if (!Array.isArray(values) || values.length <= count) return values;
    notes.warn(`Time series are longer than the horizon, and only their first ${count} values are read.`);
    return values.slice(0, count);
  };
  const visit = (object: unknown): void => {
    if (!isObject(object)) return;
    for (const [field, value] of Object.entries(object)) {
      if (Array.isArray(value)) object[field] = OTHER_LISTS.test(field) ? value.map(cut) : cut(value);
      else visit(value);
    }
  };
  visit({ ...file, Parameters: parameters, SOURCE: undefined, LICENSE: undefined });
}
