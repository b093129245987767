import { slackWarning, tidySlack } from "../../schedule/result-fields.js";
import { tidySum } from "../../schedule/schedule.js";
import type { PartResults } from "../part.js";

export const results: PartResults = {
  report: ({ scenario: { reserves = [] }, state }) => ({
    reserves: state.reserves.map(({ requiredMw, heldMw, shortfallMw }, product) => ({
      id: reserves[product].id,
      requiredMw: requiredMw.map(tidySum),
      heldMw: heldMw.map(tidySum),
      shortfallMw: shortfallMw.map((mw) => (reserves[product].shortfallCost === undefined ? 0 : tidySlack(mw))),
    })),
  }),

  warnings: ({ reserves }, periodHours) =>
    reserves.flatMap(({ id, shortfallMw }) => slackWarning(`Reserve "${id}" falls short`, shortfallMw, periodHours)),
};
