import { z } from "zod";
import { identifier, series, signedQuantity, valueAt } from "../../core/fields.js";

export const outputSchema = z
  .strictObject({
    bus: identifier.describe("The id of the bus."),
    factor: series(signedQuantity, "MW given there for each MW. Below 0, it takes."),
  })
  .meta({ id: "Output", description: "What a converter or a unit gives at a bus, in proportion to its mw." });

/** What each of a resource's outputs gives, with the resource at `mw`. */
export function givenBy(outputs: z.infer<typeof outputSchema>[], mw: number[]): { bus: string; mw: number[] }[] {
  return outputs.map(({ bus, factor }) => ({ bus, mw: mw.map((own, t) => own * valueAt(factor, t)) }));
}
