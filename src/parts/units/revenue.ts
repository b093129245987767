import { total } from "../../core/fields.js";
import { tidyMoney } from "../../core/schedule.js";
import { givenBy } from "../common/output-schema.js";
import type { Settlement } from "../common/settlement.js";
import type { UnitResult } from "./result-schema.js";
import type { ScenarioUnit } from "./schema.js";

/** What a unit earns for its output, its byproducts and its reserve. */
export function unitRevenueOf(
  { bus, byproducts = [] }: ScenarioUnit,
  { mw, reserveMw }: UnitResult,
  revenueOf: Settlement["revenueOf"],
): number {
  return tidyMoney(
    revenueOf(bus, mw, reserveMw) + total(givenBy(byproducts, mw).map((given) => revenueOf(given.bus, given.mw))),
  );
}
