import { clearlyExceeds, type Series, valueAt } from "../../core/fields.js";
import { extended } from "../foreign/curves.js";
import { compact, tidy } from "../foreign/series.js";
import type { Element, ModelData } from "./model-data.js";
import type { EgretCurve, EgretThermal } from "./schema.js";

/** An hour's cost or fuel at an output. */
export interface EgretPoint {
  mw: Series;
  amount: Series;
}

/** Egret replaces a quadratic by this many chords. */
const POLYNOMIAL_PIECES = 2;

/** The unit's `p_cost` or `p_fuel`, as points that reach from its minimum to `reachMw`. */
export function toPoints(
  unit: Element<EgretThermal>,
  field: "p_cost" | "p_fuel",
  reachMw: Series,
  data: ModelData,
): EgretPoint[] {
  const curves = data.values(unit.source[field], [...unit.path, field]);
  const minMw = data.series(unit, "p_min", 0);
  const maxMw = data.series(unit, "p_max", 0);
  const length = Math.max(...[curves, minMw, maxMw].map((values) => (Array.isArray(values) ? values.length : 1)));
  const byPeriod = Array.from({ length }, (_, t) =>
    extended(
      pairsOf(curves[t] ?? curves[0], valueAt(minMw, t), valueAt(maxMw, t), unit, field, data),
      valueAt(minMw, t),
      valueAt(reachMw, t),
    ),
  );
  // Every period needs as many points as the longest, so shorter curves repeat their last.
  const count = byPeriod.reduce((most, pairs) => Math.max(most, pairs.length), 0);
  return Array.from({ length: count }, (_, k) => {
    const [mw, amount] = [0, 1].map((part) =>
      compact(byPeriod.map((pairs) => tidy(pairs[Math.min(k, pairs.length - 1)][part]))),
    );
    return { mw, amount };
  });
}

function pairsOf(
  curve: EgretCurve | undefined,
  minMw: number,
  maxMw: number,
  { name, path }: Element<EgretThermal>,
  field: string,
  { notes }: ModelData,
): number[][] {
  const values = curve?.values ?? [];
  if (Array.isArray(values) && values.length > 0) {
    if (values.length === 1 && clearlyExceeds(maxMw, minMw))
      notes.fault([...path, field], "One point cannot cover p_min to p_max.");
    return values.filter(([mw, amount], k) => mw !== values[k - 1]?.[0] || amount !== values[k - 1][1]);
  }
  if (Array.isArray(values)) notes.warn("The unit has no cost curve, so its output is free.", name);
  const { 0: constant = 0, 1: linear = 0, 2: square = 0, ...higher } = { ...values } as Record<string, number>;
  if (Object.values(higher).some(Boolean)) notes.fault([...path, field], "Only powers 0, 1 and 2 are supported.");
  if (square !== 0) notes.warn(`The quadratic is solved as ${POLYNOMIAL_PIECES} straight pieces, as Egret does.`, name);
  const pieces = maxMw <= minMw ? 0 : square === 0 ? 1 : POLYNOMIAL_PIECES;
  return Array.from({ length: pieces + 1 }, (_, k) => {
    const mw = minMw + ((maxMw - minMw) * k) / Math.max(1, pieces);
    return [mw, constant + (linear + square * mw) * mw];
  });
}
