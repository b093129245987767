import { highest } from "../../core/fields.js";
import type { PartInput } from "../part.js";
import type { ScenarioRenewable } from "./schema.js";

export const input: PartInput = {
  lists: [
    {
      name: "renewables",
      noun: "renewable",
      counted: ["renewable", "renewables"],
      resource: "supplier",
      mostReserveMw: ({ maxMw }: ScenarioRenewable) => highest(maxMw),
      isScheduled: true,
      quantities: ["mw", "mwh"],
    },
  ],
  check(check) {
    for (const renewable of check.items("renewables")) renewable.checkOrder("minMw", "maxMw");
  },
};
