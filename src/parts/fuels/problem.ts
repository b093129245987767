import { type Curve, curveThrough } from "../../core/curve.js";
import { highest, valueAt } from "../../core/fields.js";
import type { Problem } from "../../core/problem.js";
import type { Conversion } from "../common/conversion.js";
import type { Scenario } from "../common/scenario.js";
import type { ScenarioUnit } from "../units/schema.js";
import { burnSizeOf } from "./size.js";

declare module "../../core/problem.js" {
  interface Problem {
    fuels: Fuel[];
  }
}

/** What linear rules need of a fuel. Its cost is part of the units' curves. */
export interface Fuel {
  /** Tonnes for each unit of it, by period. */
  emissions: number[];
  burners: Burner[];
}

export interface Burner {
  unit: number;
  /** By period. Absent for a unit with a fuel curve. */
  perMw?: number[];
  perStart: number;
  /** The fuel that one of its metered curve stands for. */
  perMetered: number;
}

/** What a unit's fuel means for its own rules. */
export interface Burning {
  /** $ for each unit of fuel, emissions included, by period. */
  cost: number[];
  /** Whether a linear rule counts the fuel. */
  isMetered: boolean;
  /** Whether burning more of it could help to meet such a rule. */
  isRewarded: boolean;
}

export function toFuels({ fuels = [], units }: Scenario, conversion: Conversion): Fuel[] {
  return fuels.map(({ id, emissions }) => ({
    emissions: conversion.each(emissions),
    burners: units.flatMap((given, unit) => {
      const { fuel, heatRate, startupFuel = 0 } = given;
      if (fuel !== id) return [];
      return {
        unit,
        perMw: heatRate === undefined ? undefined : conversion.eachPeriod(heatRate),
        perStart: startupFuel,
        perMetered: meterSizeOf(given),
      };
    }),
  }));
}

/** By the fuel's id. */
export function burningOf({ fuels = [], emissionPrice = 0 }: Scenario, conversion: Conversion): Map<string, Burning> {
  return new Map(
    fuels.map(({ id, price, emissions = 0 }) => {
      const cost = conversion.each(price).map((value, t) => value + valueAt(emissions, t) * valueAt(emissionPrice, t));
      const burning = { cost, isMetered: false, isRewarded: false };
      for (const { terms, min, max } of conversion.linearRules) {
        for (const { id: termId, quantity, factor = 1 } of terms) {
          if (termId !== id || (quantity !== "used" && quantity !== "emissions")) continue;
          const weights = conversion
            .each(factor)
            .map((value, t) => value * (quantity === "used" ? 1 : valueAt(emissions, t)));
          burning.isMetered = true;
          burning.isRewarded ||= weights.some((weight) => weight !== 0 && (weight > 0 ? min : max) !== undefined);
        }
      }
      return [id, burning];
    }),
  );
}

/** The solver counts a fuel curve in this amount, so that its numbers are like MW. A power of two loses no digit. */
export function meterSizeOf(unit: ScenarioUnit): number {
  return 2 ** Math.round(Math.log2(burnSizeOf(unit) || 1));
}

/** By period: what a unit with a fuel curve burns in a period on, from its least output to its most, in `meterSizeOf`. */
export function fuelCurvesOf(unit: ScenarioUnit, minMw: number[], maxMw: number[], periodHours: number): Curve[] {
  const { fuelCurve: points = [] } = unit;
  const meterSize = meterSizeOf(unit);
  const series = [minMw, maxMw, ...points.flatMap(({ mw, fuel }) => [mw, fuel])].filter(Array.isArray);
  const curves: Curve[] = [];
  for (const t of maxMw.keys()) {
    if (t > 0 && series.every((values) => values[t] === values[t - 1])) curves.push(curves[t - 1]);
    else {
      const burnt = points.map(({ fuel }) => (valueAt(fuel, t) * periodHours) / meterSize);
      const mw = points.map((point) => valueAt(point.mw, t));
      curves.push(curveThrough(mw, burnt, minMw[t], maxMw[t]));
    }
  }
  return curves;
}

/** By period: the most that can be burnt of a fuel that a linear rule counts. */
export function mostUsedOf({ units }: Problem, { burners, emissions }: Fuel): number[] {
  return emissions.map((_, t) =>
    burners.reduce((most, { unit, perMw, perStart, perMetered }) => {
      const { maxMw, meteredFuel } = units[unit];
      return most + perStart + (perMw ? perMw[t] * maxMw[t] : perMetered * highest(meteredFuel?.curves[t].cost ?? 0));
    }, 0),
  );
}
