import { z } from "zod";
import { money, penalty, quantity, resourceFields, series } from "../../scenario/fields.js";
import type { PartInput } from "../part.js";

const marketSchema = z
  .strictObject({
    ...resourceFields,
    price: series(money, "$/MWh, whatever is traded."),
    maxBuyMw: series(quantity, "Most that may be bought, MW. Default 0.").optional(),
    maxSellMw: series(quantity, "Most that may be sold, MW. Default 0.").optional(),
    buyFee: series(penalty, "$/MWh paid on top of the price. Default 0.").optional(),
    sellFee: series(penalty, "$/MWh taken off the price. Default 0.").optional(),
  })
  .meta({ id: "Market", description: "A place to buy or sell at a given price, never both in one period." });

export type ScenarioMarket = z.infer<typeof marketSchema>;

export const marketFields = {
  markets: z.array(marketSchema).optional().describe("Markets and contracts. With one, the result has a profit."),
};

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
