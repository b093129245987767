import type { Series } from "../../core/fields.js";
import { addFlow } from "../foreign/helpers.js";
import { combine } from "../foreign/series.js";
import type { LaggedTerm } from "../foreign/terms.js";
import type { ModelData } from "./model-data.js";
import type { ThermalUnit } from "./thermal.js";

/** Egret asks that what units could give covers fixed demand and reserve. So all else that takes power counts as reserve. */
export interface CountedAsReserve {
  terms: LaggedTerm[];
  fixedMw: Series;
}

/** Adds `reserve_requirement`, which is the only reserve that the units hold themselves. */
export function addReserve(units: ThermalUnit[], counted: CountedAsReserve, data: ModelData): void {
  const { builder, system } = data;
  const path = ["system", "reserve_requirement"];
  const mw = data.series({ source: system, path: ["system"] }, "reserve_requirement", 0);
  const isPlain = counted.terms.length === 0 && counted.fixedMw === 0;
  if (system.reserve_requirement === undefined || (mw === 0 && isPlain)) return;
  const shortfallCost = data.penalty("reserve_shortfall_cost", 10);
  builder.add(
    "reserves",
    { id: "reserve", providers: units.map(({ id }) => id), ...(isPlain && { mw, shortfallCost }) },
    path,
  );
  if (isPlain) return;
  const shortfall = addFlow(builder, { name: "reserve shortfall", min: 0, max: mw, cost: shortfallCost }, path);
  const min = combine([mw, counted.fixedMw], (required, fixed) => required - fixed);
  builder.addRange(
    "reserve",
    [{ id: "reserve", quantity: "heldMw" }, ...counted.terms, ...shortfall],
    min,
    Infinity,
    path,
  );
}
