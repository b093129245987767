import { isObject } from "../../core/checker.js";
import { idsAmong } from "../../core/lists.js";
import type { PartInput } from "../part.js";
import { ruleOf } from "./schema.js";

export const input: PartInput = {
  lists: [{ name: "budgets", noun: "budget", ruleOf }],
  check(check, catalogue) {
    const { noun, ids } = idsAmong(
      catalogue,
      (list) => list.resource === "supplier" && list.quantities?.includes("mwh"),
    );
    for (const budget of check.items("budgets")) {
      const rates = budget.value.ratesPerMwh;
      for (const id of isObject(rates) ? Object.keys(rates) : []) {
        budget.checkReference(["ratesPerMwh", id], noun, ids, id || " ");
      }
    }
  },
};
