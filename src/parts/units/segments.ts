import { highest, lowest } from "../../core/fields.js";
import type { ScenarioUnit } from "./schema.js";

/** The curve that `segmentPrices` stands for. It depends on the whole horizon's lowest and highest output. */
export function segmentCurve(unit: ScenarioUnit, prices: number[]): NonNullable<ScenarioUnit["costCurve"]> {
  const lowestMw = lowest(unit.minMw ?? 0);
  const widthMw = Math.max(0, highest(unit.maxMw) - lowestMw) / prices.length;
  const blockPrice = unit.marginalCost ?? prices[0];
  let segmentsCost = 0;
  return [0, ...prices].map((price, k) => {
    segmentsCost += price * widthMw;
    const costAt = (block: number): number => block * lowestMw + segmentsCost;
    return {
      mw: lowestMw + k * widthMw,
      cost: Array.isArray(blockPrice) ? blockPrice.map(costAt) : costAt(blockPrice),
    };
  });
}

/** Segments span the whole horizon's range of output, so where that range varies they are written out before a cut. */
export function withFixedSegments(unit: ScenarioUnit): ScenarioUnit {
  return Array.isArray(unit.minMw) || Array.isArray(unit.maxMw) ? withSegmentsAsCurve(unit) : unit;
}

/** Its cost then stays as it is, whatever becomes of its limits. */
export function withSegmentsAsCurve(unit: ScenarioUnit): ScenarioUnit {
  const { segmentPrices, marginalCost: _blockPrice, ...rest } = unit;
  return segmentPrices ? { ...rest, costCurve: segmentCurve(unit, segmentPrices) } : unit;
}
