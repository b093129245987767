import type { PartReport } from "../part.js";
import { reserveColumns } from "../reserves/report.js";

export const report: PartReport = {
  costNames: {},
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

  powers: ({ scenario: { renewables = [] }, result }) =>
    result.renewables.map(({ id, mw, curtailedMw }, index) => {
      const { bus, group } = renewables[index];
      return { id, bus, group, kindName: "Renewables", mw, curtailedMw };
    }),
};
