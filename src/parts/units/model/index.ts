import { minus, plus, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Reserve, Unit } from "../../../core/problem.js";
import type { Supply } from "../../../core/supply.js";
import { burningOf } from "../../fuels/problem.js";
import type { PartModel } from "../../part.js";
import { noFields, none } from "../../part.js";
import { plantHoursOffOf } from "../../plants/problem.js";
import { heldIn } from "../../reserves/model.js";
import { providerFinder } from "../../reserves/problem.js";
import { toUnit } from "../problem.js";

/** The units' own rules are built by `Model` or priced by the decomposition. The system sees only their supplies. */
export const model: PartModel = {
  toProblem(scenario, conversion) {
    const providerOf = providerFinder(scenario, conversion);
    const burning = burningOf(scenario, conversion);
    const plantHoursOff = plantHoursOffOf(scenario);
    const offlineProducts = (scenario.reserves ?? []).flatMap(({ allowsOffline }, product) =>
      allowsOffline ? product : [],
    );
    return {
      units: scenario.units.map((unit) => {
        const provider = providerOf(unit.id, unit.nextStopHours === 0);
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
          termsKey: conversion.termsKeyOf(unit.id),
        };
      }),
    };
  },

  ports: none,
  ranges: {
    mw: ({ units }, index) => ({ least: 0, most: units[index].maxMw }),
    on: () => ({ least: 0, most: 1 }),
    starts: () => ({ least: 0, most: 1 }),
  },

  add({ milp, problem, units }) {
    for (const [index, unit] of problem.units.entries()) addFinalLimit(milp, unit, problem.reserves, units[index]);
    return {
      resources: units.map(({ mw, reserveMw }, index) => ({ bus: problem.units[index].bus, mw, reserveMw })),
      quantities: {
        mw: (index) => units[index].mw,
        on: (index) => units[index].on,
        starts: (index) => units[index].start,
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
