import { overPeriods } from "../../core/fields.js";
import type { PartReport } from "../part.js";
import { reserveColumns } from "../reserves/report.js";

export const report: PartReport = {
  csvSubjects: (view) =>
    view.result.renewables.map(({ id, mw, curtailedMw, reserveMw }, index) => ({
      type: "renewable",
      labels: view.scenario.renewables?.[index] ?? { id },
      values: { mw, curtailedMw, ...(reserveMw && reserveColumns(view, reserveMw)) },
    })),

  textColumns: (view) =>
    view.totalColumn(
      "Renewables",
      view.result.renewables.map(({ mw }) => mw),
    ),

  earnings: (view) =>
    view.result.renewables.map(({ id, mw, revenue = 0 }, index) => {
      const cost = view.worth(mw, view.scenario.renewables?.[index].marginalCost);
      return { name: id, energyMwh: view.energyMwh(mw), revenue, cost };
    }),

  curtailables: ({ scenario: { renewables = [] }, result, periodCount }) =>
    result.renewables.map(({ curtailedMw }, index) => ({
      availableMw: overPeriods(renewables[index].maxMw, periodCount),
      curtailedMw,
    })),

  outputs: ({ renewables = [] }, result) =>
    result.renewables.map(({ id, mw }, index) => ({ id, mw, group: renewables[index].group, kindName: "Renewables" })),
};
