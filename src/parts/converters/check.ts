import { lowest } from "../../core/fields.js";
import { idsAmong } from "../../core/lists.js";
import type { PartInput } from "../part.js";

export const input: PartInput = {
  lists: [
    {
      name: "converters",
      noun: "converter",
      counted: ["converter", "converters"],
      resource: "consumer",
      busField: "from",
      isScheduled: true,
      quantities: ["mw", "mwh"],
    },
  ],
  check(check, catalogue) {
    const busIds = idsAmong(catalogue, ({ name }) => name === "buses").ids;
    for (const converter of check.items("converters")) {
      if (check.value.network === undefined) converter.fault([], "Needs a network, with a bus for each carrier.");
      else for (const output of converter.items("outputs")) output.checkReference(["bus"], "bus", busIds);
      const { minMw, maxMw } = converter.value;
      if (minMw === undefined && converter.isSound("maxMw") && lowest(maxMw) < 0)
        converter.fault(["maxMw"], "Is below minMw, which is 0 by default.");
      converter.checkOrder("minMw", "maxMw");
    }
  },
};
