import { tidy } from "../../core/schedule.js";
import type { Audit } from "../common/audit.js";

export interface StoreState {
  initialMwh: number;
  initialArrivalsMw?: number[];
}

/** A store's state after its last scheduled period, as the next scenario's initial fields. */
export function finalStateOf({ scenario, schedule, state }: Audit, index: number): StoreState {
  const { levelMwh } = schedule.storage[index];
  const { laterArrivalsMw } = state.water[index];
  // An empty list replaces the store's old one, which a spread would otherwise keep.
  const hasArrivals = laterArrivalsMw.length > 0 || scenario.storage?.[index].initialArrivalsMw !== undefined;
  return {
    initialMwh: levelMwh[levelMwh.length - 1],
    ...(hasArrivals && { initialArrivalsMw: laterArrivalsMw.map((mw) => tidy(mw)) }),
  };
}
