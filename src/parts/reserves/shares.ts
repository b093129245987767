import { ownValue } from "../../core/fields.js";
import type { ReserveMw } from "../../core/schedule.js";
import type { Scenario } from "../common/scenario.js";

/** A provider's reserve as a result gives it: by the product's id. */
export function sharesById({ reserves = [] }: Scenario, held: ReserveMw): Record<string, number[]> {
  return Object.fromEntries(held.flatMap((mw, product) => (mw ? [[reserves[product].id, mw]] : [])));
}

export function sharesByProduct({ reserves = [] }: Scenario, held: Record<string, number[]>): ReserveMw {
  return reserves.map(({ id }) => ownValue(held, id));
}
