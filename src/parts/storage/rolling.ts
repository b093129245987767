import { withLeeway } from "../../solve/rolling/shares.js";
import type { PartRolling } from "../part.js";
import type { Store } from "./problem.js";

declare module "../../solve/rolling/window.js" {
  interface Handover {
    levelMwh?: number[];
  }
}

export const rolling: PartRolling = {
  hasShares: ({ storage = [] }) => storage.length > 0,

  /** A store goes its even share of the way to its end target, or with leeway only keeps that target in reach. */
  window({ storage }, window) {
    const { whole, handover, from, to } = window;
    const share = (to - from) / (whole.periodCount - from);
    return {
      storage: storage?.map((store, index) => {
        const { leastMwh, capacityMwh } = whole.storage[index];
        const initialMwh = handover.levelMwh?.[index] ?? whole.storage[index].initialMwh;
        const neededMwh = levelNeededMwh(whole.storage[index], to);
        const evenMwh = Math.max(neededMwh, initialMwh + share * (leastMwh[leastMwh.length - 1] - initialMwh));
        return {
          ...store,
          initialMwh,
          finalMinMwh: Math.min(capacityMwh[to - 1], withLeeway(window, evenMwh, neededMwh)),
        };
      }),
    };
  },

  handOver: (_, { schedule }) => ({ levelMwh: schedule.storage.map(({ levelMwh }) => levelMwh[levelMwh.length - 1]) }),
};

/** The least level before period `from` with which a store can still meet every later minimum and its target. */
function levelNeededMwh(store: Store, from: number): number {
  let neededMwh = store.leastMwh[store.leastMwh.length - 1];
  for (let t = store.leastMwh.length - 1; t >= from; t--) {
    const missingMwh = neededMwh - store.storedMwhPerMw * store.maxChargeMw[t] - store.inflowMwh[t];
    const beforeMwh = missingMwh > 0 ? Math.min(missingMwh / store.keptShare, store.capacityMwh[t - 1]) : 0;
    neededMwh = Math.max(store.leastMwh[t - 1], beforeMwh);
  }
  return neededMwh;
}
