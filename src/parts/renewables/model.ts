import { readSeries } from "../../model/system/read.js";
import { addSources } from "../../model/system/sources.js";
import { valueAt } from "../../scenario/fields.js";
import type { Source } from "../../scenario/problem.js";
import type { PartModel } from "../part.js";

declare module "../../scenario/problem.js" {
  interface Problem {
    renewables: Source[];
  }
}

export const model: PartModel = {
  toProblem: ({ renewables = [] }, conversion) => ({
    renewables: renewables.map(({ id, bus, minMw = 0, maxMw, marginalCost }) => ({
      bus: conversion.busOf(bus),
      minMw: conversion.each(maxMw).map((mostMw, t) => Math.min(mostMw, valueAt(minMw, t))),
      maxMw: conversion.each(maxMw),
      costPerMw: conversion.eachPeriod(marginalCost),
      termsKey: conversion.termsKeyOf(id),
    })),
  }),

  reach: ({ renewables }) => renewables.map(({ minMw, maxMw }) => ({ mostMw: maxMw, leastMw: minMw })),

  rangeOf: ({ renewables }, index) => ({ least: renewables[index].minMw, most: renewables[index].maxMw }),

  addResources({ milp, grid, problem: { renewables } }) {
    const outputMw = addSources(milp, grid, renewables);
    return {
      resources: renewables.map(({ bus }, index) => ({ bus, mw: outputMw[index] })),
      quantities: { mw: (index) => outputMw[index] },
      read: (values) => ({ renewableMw: outputMw.map((mw) => readSeries(mw, values)) }),
    };
  },
};
