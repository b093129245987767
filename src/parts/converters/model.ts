import { times } from "../../core/linear.js";
import type { Reach, SideOutput } from "../../core/problem.js";
import { portOf } from "../../core/problem.js";
import { readSeries } from "../../core/read-terms.js";
import type { PartModel } from "../part.js";

declare module "../../core/problem.js" {
  interface Problem {
    converters: Converter[];
  }
}

/** Its reach is what it may take. */
export interface Converter extends Reach {
  from: number;
  costPerMw: number[];
  outputs: SideOutput[];
}

export const model: PartModel = {
  toProblem: ({ converters = [] }, conversion) => ({
    converters: converters.map(({ from, minMw, maxMw, marginalCost, outputs }) => ({
      from: conversion.busOf(from),
      leastMw: conversion.each(minMw),
      mostMw: conversion.each(maxMw),
      costPerMw: conversion.eachPeriod(marginalCost),
      outputs: outputs.map(({ bus, factor }) => ({ bus: conversion.busOf(bus), factor: conversion.each(factor) })),
    })),
  }),

  ports: ({ converters }) =>
    converters.flatMap((converter) =>
      [{ bus: converter.from, factor: converter.mostMw.map(() => -1) }, ...converter.outputs].map((output) =>
        portOf(output, converter),
      ),
    ),

  ranges: { mw: ({ converters }, index) => ({ least: converters[index].leastMw, most: converters[index].mostMw }) },

  add(system) {
    const {
      milp,
      problem: { converters },
    } = system;
    const takenMw = converters.map(({ leastMw, mostMw, costPerMw, outputs }) => {
      const mw = leastMw.map((least, t) => milp.variable(least, mostMw[t], costPerMw[t]));
      for (const { bus, factor } of outputs) system.inject({ bus, mw: mw.map((taken, t) => times(factor[t], taken)) });
      return mw;
    });
    return {
      resources: converters.map(({ from }, index) => ({ bus: from, mw: takenMw[index].map((mw) => times(-1, mw)) })),
      quantities: { mw: (index) => takenMw[index] },
      read: (values) => ({ converterMw: takenMw.map((mw) => readSeries(mw, values)) }),
    };
  },
};
