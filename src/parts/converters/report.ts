import { givenAndTaken } from "../common/display/view.js";
import type { PartReport } from "../part.js";
import { injectionsOf } from "./verify.js";

export const report: PartReport = {
  costNames: { conversion: "Conversion" },

  csvSubjects: ({ scenario: { converters = [] }, result }) =>
    (result.converters ?? []).map(({ id, mw }, index) => ({
      type: "converter",
      labels: { id, group: converters[index].group, bus: converters[index].from },
      values: { mw },
    })),

  powers: ({ scenario: { converters = [] }, result }) =>
    (result.converters ?? []).flatMap(({ mw }, index) =>
      injectionsOf(converters[index], mw).flatMap((injection) =>
        givenAndTaken({ ...injection, group: converters[index].group, kindName: "Converters" }, "Taken by converters"),
      ),
    ),

  earnings: (view) =>
    (view.result.converters ?? []).map(({ id, mw, revenue = 0 }, index) => ({
      name: id,
      energyMwh: -view.energyMwh(mw),
      revenue,
      cost: view.worth(mw, view.scenario.converters?.[index].marginalCost),
    })),
};
