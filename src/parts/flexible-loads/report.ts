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

  dispatchBars: (view) => [{ name: "Flexible loads", members: servedMw(view), sign: -1, colour: "#777777" }],
};
