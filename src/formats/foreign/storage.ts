import type { ItemOf } from "./builder.js";
import { tidy } from "./series.js";

type Store = ItemOf<"storage"> & { initialMwh: number };

/** For tools in which the initial level suffers no standing loss in the first period: the level that decays to it. */
export function withNoFirstLoss(store: Store, periodHours: number): Store {
  const kept = (1 - (store.lossPerHour ?? 0)) ** periodHours;
  return { ...store, initialMwh: kept > 0 ? tidy(store.initialMwh / kept) : 0 };
}
