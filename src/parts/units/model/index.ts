import type { PartModel } from "../../part.js";
import { providersOf } from "../../reserves/problem.js";
import { toUnit } from "../problem.js";

/** The units' own rules are built by `Model` or priced by the decomposition. The system sees only their supplies. */
export const model: PartModel = {
  toProblem(scenario, conversion) {
    const providers = providersOf(scenario);
    return {
      units: scenario.units.map((unit) => ({
        // A literal that opens with a spread gets a hidden class of its own in V8, which makes every read of it slow.
        bus: conversion.busOf(unit.bus),
        ...toUnit(unit, conversion),
        termsKey: conversion.termsKeyOf(unit.id),
        reserveCapMw: (scenario.reserves ?? []).map(({ direction, responseMinutes }, product) => {
          const ramp = direction === "down" ? unit.rampDownMwPerHour : unit.rampUpMwPerHour;
          if (!providers[product].has(unit.id)) return 0;
          return ramp === undefined || responseMinutes === undefined ? Infinity : (ramp * responseMinutes) / 60;
        }),
      })),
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
