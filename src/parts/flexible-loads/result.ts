import type { PartResults } from "../part.js";
import { noFields } from "../part.js";

export const results: PartResults = {
  report: ({ scenario: { flexibleLoads = [] }, schedule }) => ({
    flexibleLoads: flexibleLoads.map(({ id }, index) => ({ id, mw: schedule.flexibleLoadMw[index] })),
  }),

  scheduleIn: ({ flexibleLoads }) => ({ flexibleLoadMw: flexibleLoads.map(({ mw }) => mw) }),
  settle: noFields,
};
