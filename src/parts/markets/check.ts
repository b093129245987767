import type { PartInput } from "../part.js";

export const input: PartInput = {
  lists: [
    {
      name: "markets",
      noun: "market",
      counted: ["market", "markets"],
      resource: "supplier",
      isScheduled: true,
      quantities: ["buyMw", "sellMw"],
    },
  ],
  check(check) {
    for (const market of check.items("markets")) {
      const { maxBuyMw, maxSellMw } = market.value;
      if (maxBuyMw === undefined && maxSellMw === undefined) market.fault([], "Give maxBuyMw, maxSellMw or both.");
    }
  },
};
