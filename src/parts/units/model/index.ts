import { burningOf } from "../../fuels/problem.js";
import type { PartModel } from "../../part.js";
import { plantHoursOffOf } from "../../plants/problem.js";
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
        const provider = providerOf(unit.id);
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

  rangeOf: ({ units }, index, quantity) => ({ least: 0, most: quantity === "mw" ? units[index].maxMw : 1 }),

  addResources: ({ problem, units }) => ({
    resources: units.map(({ mw, reserveMw }, index) => ({ bus: problem.units[index].bus, mw, reserveMw })),
    quantities: {
      mw: (index) => units[index].mw,
      on: (index) => units[index].on,
      starts: (index) => units[index].start,
    },
  }),
};
