import { times } from "../../core/linear.js";
import type { Source } from "../../core/problem.js";
import { readSeries } from "../../core/read-terms.js";
import { addSources } from "../../network/sources.js";
import type { PartModel } from "../part.js";

declare module "../../core/problem.js" {
  interface Problem {
    /** Sources with output below zero. */
    flexibleLoads: Source[];
  }
}

export const model: PartModel = {
  toProblem: ({ flexibleLoads = [] }, conversion) => ({
    flexibleLoads: flexibleLoads.map(({ id, bus, maxMw, value }) => ({
      bus: conversion.busOf(bus),
      minMw: conversion.each(maxMw).map((mw) => -mw),
      maxMw: conversion.each(0),
      costPerMw: conversion.eachPeriod(value),
      termsKey: conversion.termsKeyOf(id),
    })),
  }),

  ports: ({ flexibleLoads }) => flexibleLoads.map(({ bus, minMw, maxMw }) => ({ bus, leastMw: minMw, mostMw: maxMw })),

  ranges: { mw: ({ flexibleLoads }, index) => ({ least: 0, most: flexibleLoads[index].minMw.map((mw) => -mw) }) },

  add({ milp, grid, problem: { flexibleLoads } }) {
    const injectedMw = addSources(milp, grid, flexibleLoads);
    const servedMw = injectedMw.map((series) => series.map((mw) => times(-1, mw)));
    return {
      resources: flexibleLoads.map(({ bus }, index) => ({ bus, mw: injectedMw[index] })),
      quantities: { mw: (index) => servedMw[index] },
      read: (values) => ({ flexibleLoadMw: servedMw.map((mw) => readSeries(mw, values)) }),
    };
  },
};
