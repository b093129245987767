import type { View } from "../common/display/view.js";
import type { PartReport } from "../part.js";

const servedMw = ({ result }: View): number[][] => result.flexibleLoads.map(({ mw }) => mw);

export const report: PartReport = {
  costNames: { flexibleLoads: "Flexible loads served" },

  csvSubjects: ({ scenario: { flexibleLoads = [] }, result }) =>
    result.flexibleLoads.map(({ mw }, index) => ({
      type: "flexibleLoad",
      labels: flexibleLoads[index],
      values: { mw },
    })),

  textColumns: (view) => view.totalColumn("Flexible", servedMw(view)),

  earnings: (view) =>
    (view.scenario.flexibleLoads ?? []).map(({ id, bus, value }, index) => {
      const { mw } = view.result.flexibleLoads[index];
      return {
        name: id,
        energyMwh: -view.energyMwh(mw),
        revenue: view.worth(mw, value),
        cost: view.worth(mw, view.priceAt(bus)),
      };
    }),

  powers: ({ scenario: { flexibleLoads = [] }, result }) =>
    result.flexibleLoads.map(({ id, mw }, index) => {
      return { id, bus: flexibleLoads[index].bus, kindName: "Flexible loads", mw, isTaken: true, colour: "#777777" };
    }),
};
