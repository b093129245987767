import { valueAt } from "../../core/fields.js";
import { minus, plus } from "../../core/linear.js";
import type { Provider, Source } from "../../core/problem.js";
import { readReserve, readSeries } from "../../core/read-terms.js";
import { addSources } from "../../network/sources.js";
import type { PartModel } from "../part.js";
import { addShares, heldIn } from "../reserves/model.js";
import { providerFinder } from "../reserves/problem.js";

declare module "../../core/problem.js" {
  interface Problem {
    renewables: (Source & Provider)[];
  }
}

export const model: PartModel = {
  toProblem(scenario, conversion) {
    const providerOf = providerFinder(scenario, conversion);
    return {
      renewables: (scenario.renewables ?? []).map(({ id, bus, minMw = 0, maxMw, marginalCost }) => {
        const provider = providerOf(id);
        return {
          bus: conversion.busOf(bus),
          minMw: conversion.each(maxMw).map((mostMw, t) => Math.min(mostMw, valueAt(minMw, t))),
          maxMw: conversion.each(maxMw),
          costPerMw: conversion.eachPeriod(marginalCost),
          // A provider is curtailed for its own reserve, so it must not share a variable with others.
          termsKey: provider.providesReserve.includes(true) ? JSON.stringify(id) : conversion.termsKeyOf(id),
          ...provider,
        };
      }),
    };
  },

  ports: ({ renewables }) =>
    renewables.map(({ bus, minMw, maxMw, costPerMw }) => ({
      bus,
      leastMw: minMw,
      mostMw: maxMw,
      costPerMw,
      isTakenFirst: true,
    })),

  ranges: { mw: ({ renewables }, index) => ({ least: renewables[index].minMw, most: renewables[index].maxMw }) },

  add({ milp, grid, problem: { renewables, reserves } }) {
    const outputMw = addSources(milp, grid, renewables);
    const resources = renewables.map((source, index) => {
      const { bus, minMw, maxMw, providesReserve } = source;
      const mw = outputMw[index];
      if (!providesReserve.includes(true)) return { bus, mw, reserveMw: [] };
      const reserveMw = addShares(
        milp,
        reserves,
        source,
        maxMw.map((mostMw, t) => mostMw - minMw[t]),
      );
      for (const t of mw.keys()) {
        milp.atMost(plus(mw[t], heldIn(reserveMw, reserves, true, t)), maxMw[t]);
        milp.atMost(minMw[t], minus(mw[t], heldIn(reserveMw, reserves, false, t)));
      }
      return { bus, mw, reserveMw };
    });
    return {
      resources,
      quantities: { mw: (index) => outputMw[index] },
      read: (values) => ({
        renewableMw: outputMw.map((mw) => readSeries(mw, values)),
        renewableReserveMw: resources.map(({ reserveMw }) => readReserve(reserveMw, values)),
      }),
    };
  },
};
