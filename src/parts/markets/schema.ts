import { z } from "zod";
import { money, penalty, quantity, resourceFields, series } from "../../core/fields.js";

const marketSchema = z
  .strictObject({
    ...resourceFields,
    price: series(money, "$/MWh, whatever is traded."),
    minBuyMw: series(quantity, "Least that is bought, MW: a position already taken. Default 0.").optional(),
    minSellMw: series(quantity, "Least that is sold, MW. Default 0.").optional(),
    maxBuyMw: series(quantity, "Most that may be bought, MW. Default: minBuyMw.").optional(),
    maxSellMw: series(quantity, "Most that may be sold, MW. Default: minSellMw.").optional(),
    blockHours: quantity
      .positive()
      .optional()
      .describe(
        "One net sale through each block of this length: whole periods, on the local clock. Default: one period.",
      ),
    firstBlockHours: quantity
      .positive()
      .optional()
      .describe("The first block's length, if the horizon begins within a block. Default: blockHours."),
    lotMw: quantity.positive().optional().describe("What is traded is a whole multiple of this. Default: any amount."),
    bidding: z
      .enum(["quantity", "curve"])
      .optional()
      .describe(
        "With futures. quantity: the net sale is the same in all. curve: it is the same at the same price, and never less at a higher one. Default: each trades freely.",
      ),
    buyFee: series(penalty, "$/MWh paid on top of the price. Default 0.").optional(),
    sellFee: series(penalty, "$/MWh taken off the price. Default 0.").optional(),
  })
  .meta({ id: "Market", description: "A place to buy or sell at a given price, never both in one period." });

export type ScenarioMarket = z.infer<typeof marketSchema>;

export const marketFields = {
  markets: z.array(marketSchema).optional().describe("Markets and contracts. With one, the result has a profit."),
};
