import { z } from "zod";
import type { BlockHours } from "../../core/blocks.js";
import { identifier, money, penalty, quantity, series, total } from "../../core/fields.js";
import { lengthOf } from "../../core/lists.js";
import { valueAtPath } from "../../core/shape.js";

const offerSchema = z
  .strictObject({
    cost: series(money, "$/MW an hour for what it holds. Default 0.").optional(),
    maxMw: series(quantity, "The most that it holds, MW. Default: no limit.").optional(),
  })
  .meta({ id: "ReserveOffer", description: "One provider's terms for one reserve product." });

const reserveSchema = z
  .strictObject({
    id: identifier.describe("Unique among reserves."),
    direction: z.enum(["up", "down"]).optional().describe("Default up."),
    mw: series(quantity, "Requirement, MW. Default 0.").optional(),
    percentOfDemand: series(
      quantity,
      "Requirement in % of all fixed demand for electricity; the larger one holds. Default 0.",
    ).optional(),
    coverLargestUnit: z
      .boolean()
      .optional()
      .describe(
        "For every unit, the other providers' reserve is at least that unit's output. For the flows after its loss, see network.unitContingencies.",
      ),
    providers: z
      .array(identifier)
      .optional()
      .describe("Ids of units, storage and renewables. Default: all units on electricity, and nothing else."),
    offers: z
      .record(z.string(), offerSchema)
      .optional()
      .describe("By provider id, as series: $/MW an hour for what it holds, and the most. Others hold it for free."),
    responseMinutes: quantity
      .optional()
      .describe("A running unit's shares in all products that respond within this time fit its ramp over it."),
    sharesRamp: z
      .boolean()
      .optional()
      .describe(
        "Whether a unit's share counts against its ramp between two periods. Default true. Set it false for a 10-minute product in 5-minute periods.",
      ),
    sustainMinutes: quantity
      .optional()
      .describe("How long a store's energy must last for its share. Default: one period."),
    allowsOffline: z
      .boolean()
      .optional()
      .describe("Up only. Whether a unit that is off may hold it, within its offlineReserveMw. Default false."),
    countsToward: z
      .array(identifier)
      .optional()
      .describe(
        "Products of this direction that what is held here, less what is sold, also serves. It does not chain.",
      ),
    shortfallCost: series(penalty, "$/MW an hour. Left out, the requirement is hard.").optional(),
    salePrice: series(money, "$/MW an hour at which what is held beyond the requirement may be sold.").optional(),
    maxSaleMw: series(quantity, "The most that may be sold, MW. Default: no limit.").optional(),
    saleBlockHours: quantity
      .positive()
      .optional()
      .describe(
        "One amount is sold through each block of this length: whole periods, on the local clock. Default: one period.",
      ),
    firstSaleBlockHours: quantity
      .positive()
      .optional()
      .describe("The first block's length, if the horizon begins within a block. Default: saleBlockHours."),
    saleLotMw: quantity
      .positive()
      .optional()
      .describe("What is sold is a whole multiple of this. Default: any amount."),
    bidding: z
      .enum(["quantity"])
      .optional()
      .describe("With futures: what is sold is the same in all of them. Default: each sells freely."),
    firstSaleMw: quantity.optional().describe("What is sold already for the first block, MW. Default: a free choice."),
  })
  .meta({ id: "Reserve", description: "A reserve product. Products of one direction share a provider's room." });

export type ScenarioReserve = z.infer<typeof reserveSchema>;

export const reserveFields = {
  reserves: z.array(reserveSchema).optional().describe("Reserve products."),
};

/** The count is asked for once a provider, and must stay quick whatever the input. */
const MOST_PRODUCTS_LOOKED_INTO = 30;

/** Each product adds a series to each of its providers, so a unit counts as the mean number that units provide. */
export function providerWeight(_: unknown, scenario: Record<string, unknown>): number {
  const products = Array.isArray(scenario.reserves) ? scenario.reserves : [];
  if (products.length > MOST_PRODUCTS_LOOKED_INTO) return products.length;
  const providerCount = Math.max(1, lengthOf(scenario.units));
  const shareOf = (product: unknown): number => {
    const providers = valueAtPath(product, ["providers"]);
    return Array.isArray(providers) ? Math.min(1, providers.length / providerCount) : 1;
  };
  return Math.max(1, total(products.map(shareOf)));
}

export function saleHoursOf({ saleBlockHours, firstSaleBlockHours }: ScenarioReserve): BlockHours {
  return { hours: saleBlockHours, firstHours: firstSaleBlockHours };
}
