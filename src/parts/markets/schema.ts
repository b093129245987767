import { z } from "zod";
import { money, penalty, quantity, resourceFields, series } from "../../core/fields.js";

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
