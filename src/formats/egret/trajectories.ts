import { overPeriods } from "../../core/fields.js";
import { type LaggedTerm, lagged, scaled } from "../foreign/terms.js";
import type { ModelData } from "./model-data.js";
import type { ThermalUnit } from "./thermal.js";

/**
 * What a unit gives just before a start and after a stop, as a source of its own. A unit's own curves would not do:
 * Egret lets it start in the first period, with the curve cut off. Gives the terms of that power.
 */
export function addTrajectories(unit: ThermalUnit, data: ModelData): LaggedTerm[] {
  const { builder } = data;
  const { periodCount, periodHours } = builder;
  const { name, source, path } = unit;
  const longest = Math.ceil((source.min_down_time ?? 0) / periodHours);
  // Each is counted from the switch outwards, and held in a set, which drops repeated values.
  const [before, after] = [source.startup_curve, source.shutdown_curve].map((curve) => [
    ...new Set(curve?.slice(0, longest)),
  ]);
  if (before.length + after.length === 0) return [];
  const periodsSince = unit.wasOn ? Infinity : Math.ceil(-source.initial_status / periodHours);
  const periodsUntil =
    Number(source.future_status) > 0 ? Math.ceil(Number(source.future_status) / periodHours) : Infinity;
  // Switches outside the horizon are known, and so is the status that a stop in the first period leaves.
  const knownMw = overPeriods(0, periodCount).map(
    (_, t) => (before[periodsUntil + periodCount - t - 2] ?? 0) + (after[unit.wasOn ? t : periodsSince + t] ?? 0),
  );
  const id = builder.ids.free(`${name} starting or stopping`, "generator");
  const maxMw = 2 * (Math.max(0, ...before) + Math.max(0, ...after));
  builder.add("renewables", { id, bus: source.bus, group: source.fuel?.toString(), maxMw }, path);
  const power: LaggedTerm[] = [{ id, quantity: "mw" }];
  const terms = [
    ...before.flatMap((mw, k) => scaled(lagged(unit.starts, -k - 1), -mw)),
    ...after.flatMap((mw, k) => scaled(lagged(unit.stops, k), -mw)),
  ];
  builder.addRange(id, [...power, ...terms], knownMw, knownMw, path);
  return power;
}
