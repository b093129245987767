import { z } from "zod";
import { identifier, money, series, signedQuantity } from "../../core/fields.js";

const fuelSchema = z
  .strictObject({
    id: identifier.describe("Unique among fuels."),
    price: series(money, "$ for each unit of fuel, in whatever unit it is measured. Default 0.").optional(),
    emissions: series(signedQuantity, "Tonnes for each unit of fuel. Default 0.").optional(),
  })
  .meta({ id: "Fuel", description: "What units burn. Each unit of it costs price + emissions × emissionPrice." });

export const fuelFields = {
  fuels: z.array(fuelSchema).optional().describe("Fuels, which units name in their own field fuel."),
  emissionPrice: series(money, "$/t of the fuels' emissions. Default 0.").optional(),
};
