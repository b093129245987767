import { highest } from "../../../core/fields.js";
import type { Linear } from "../../../core/linear.js";
import { minus, plus, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Reserve, Unit } from "../../../core/problem.js";
import { portOf } from "../../../core/problem.js";
import type { Supply } from "../../../core/supply.js";
import { jointContingenciesOf } from "../../../network/input.js";
import { burningOf } from "../../fuels/problem.js";
import type { PartModel } from "../../part.js";
import { noFields } from "../../part.js";
import { plantHoursOffOf } from "../../plants/problem.js";
import { heldIn } from "../../reserves/model.js";
import { providerFinder } from "../../reserves/problem.js";
import { toUnit } from "../problem.js";
import { mostOffCurveMw, mostWholeMw, withOffCurves } from "./off-curves.js";

/** The units' own rules are built by `Model` or priced by the decomposition. The system sees only their supplies. */
export const model: PartModel = {
  toProblem(scenario, conversion) {
    const providerOf = providerFinder(scenario, conversion);
    const burning = burningOf(scenario, conversion);
    const plantHoursOff = plantHoursOffOf(scenario);
    const offlineProducts = (scenario.reserves ?? []).flatMap(({ allowsOffline }, product) =>
      allowsOffline ? product : [],
    );
    const lostIds = new Set(
      scenario.network && jointContingenciesOf(scenario.network).flatMap(({ units = [] }) => units),
    );
    return {
      units: scenario.units.map((unit) => {
        const isLimited =
          unit.nextStopHours === 0 ||
          conversion.isNamed(unit.id, "upReserveMw") ||
          conversion.isNamed(unit.id, "downReserveMw");
        const provider = providerOf(unit.id, isLimited);
        const surroundings = {
          burning: burning.get(unit.fuel ?? ""),
          plantHoursOff: plantHoursOff.get(unit.id),
          mayHoldOffline: offlineProducts.some((product) => provider.providesReserve[product]),
        };
        return {
          // A literal that opens with a spread gets a hidden class of its own in V8, which makes every read of it slow.
          bus: conversion.busOf(unit.bus),
          ...toUnit(unit, conversion, surroundings),
          ...provider,
          byproducts: unit.byproducts?.map(({ bus, factor }) => ({
            bus: conversion.busOf(bus),
            factor: conversion.each(factor),
          })),
          participation: lostIds.size > 0 ? conversion.each(unit.participation ?? unit.maxMw) : undefined,
          mayBeLost: lostIds.has(unit.id) || undefined,
          // The rows of a unit's loss are added only as they break, so nothing else tells it from its like.
          termsKey: lostIds.has(unit.id) ? JSON.stringify(unit.id) : conversion.termsKeyOf(unit.id),
        };
      }),
    };
  },

  ports: ({ units }) =>
    units.flatMap((unit) => {
      if (!unit.offCurves && !unit.byproducts) return [];
      const leastMw = unit.maxMw.map(() => 0);
      const whileOff = unit.offCurves
        ? [{ bus: unit.bus, leastMw, mostMw: leastMw.map(() => mostOffCurveMw(unit)) }]
        : [];
      return [
        ...whileOff,
        ...(unit.byproducts ?? []).map((output) => portOf(output, { leastMw, mostMw: mostWholeMw(unit) })),
      ];
    }),

  ranges: {
    mw: ({ units }, index) => ({ least: 0, most: mostWholeMw(units[index]) }),
    on: () => ({ least: 0, most: 1 }),
    starts: () => ({ least: 0, most: 1 }),
    upReserveMw: ({ units }, index) => ({
      least: 0,
      most: highest(units[index].maxMw) + highest(units[index].offlineReserveMw ?? 0),
    }),
    downReserveMw: ({ units }, index) => ({ least: 0, most: units[index].maxMw }),
  },

  add(system) {
    const { milp, problem, units } = system;
    const resources = problem.units.map((unit, index) => {
      const mw = withOffCurves(unit, units[index]);
      for (const { bus, factor } of unit.byproducts ?? [])
        system.inject({ bus, mw: mw.map((own, t) => times(factor[t], own)) });
      addFinalLimit(milp, unit, problem.reserves, units[index]);
      return { bus: unit.bus, mw, reserveMw: units[index].reserveMw };
    });
    const heldBy =
      (isUp: boolean) =>
      (index: number): Linear[] =>
        units[index].on.map((_, t) => heldIn(units[index].reserveMw, problem.reserves, isUp, t));
    return {
      resources,
      quantities: {
        mw: (index) => resources[index].mw,
        on: (index) => units[index].on,
        starts: (index) => units[index].start,
        upReserveMw: heldBy(true),
        downReserveMw: heldBy(false),
      },
      read: noFields,
    };
  },
};

/** As a row of the system, it needs no place in the unit's own program. */
function addFinalLimit(
  milp: Milp,
  { finalLimit, offlineReserveMw }: Unit,
  reserves: Reserve[],
  { on, mw, reserveMw }: Supply,
): void {
  if (!finalLimit) return;
  const last = on.length - 1;
  const heldMw = finalLimit.countsReserve ? heldIn(reserveMw, reserves, true, last) : 0;
  const whileOffMw = times(offlineReserveMw?.[last] ?? 0, minus(1, on[last]));
  milp.row(-Infinity, minus(plus(mw[last], heldMw), times(finalLimit.mw, on[last]), whileOffMw), 0);
}
