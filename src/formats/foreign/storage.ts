import { highest, lowest, overPeriods, valueAt } from "../../core/fields.js";
import type { ItemOf } from "./builder.js";
import { tidy } from "./series.js";

type Store = ItemOf<"storage"> & { initialMwh: number; finalMinMwh: number };

/**
 * Other tools let a store begin outside its limits, which a scenario's must not. The limits of the last period are
 * widened to take the initial level in, and the end targets hold that period to what they were.
 */
export function widenedToInitialLevel(store: Store, periodCount: number): Store {
  const { minMwh = 0, capacityMwh, initialMwh, finalMinMwh, finalMaxMwh = Infinity } = store;
  const last = periodCount - 1;
  if (initialMwh < lowest(minMwh)) {
    const widened = overPeriods(minMwh, periodCount).with(last, initialMwh);
    return { ...store, minMwh: widened, finalMinMwh: Math.max(finalMinMwh, valueAt(minMwh, last)) };
  }
  if (initialMwh <= highest(capacityMwh)) return store;
  const widened = overPeriods(capacityMwh, periodCount).with(last, initialMwh);
  return { ...store, capacityMwh: widened, finalMaxMwh: Math.min(finalMaxMwh, valueAt(capacityMwh, last)) };
}

/** For tools in which the initial level suffers no standing loss in the first period: the level that decays to it. */
export function withNoFirstLoss(store: Store, periodCount: number, periodHours: number): Store {
  const kept = (1 - (store.lossPerHour ?? 0)) ** periodHours;
  return widenedToInitialLevel({ ...store, initialMwh: kept > 0 ? tidy(store.initialMwh / kept) : 0 }, periodCount);
}
