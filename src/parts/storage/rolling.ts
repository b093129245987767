import { quoted } from "../../core/words.js";
import { withLeeway } from "../common/shares.js";
import type { PartRolling } from "../part.js";
import { noFields } from "../part.js";
import { finalStateOf, type StoreState } from "./final-state.js";
import type { Store } from "./problem.js";

declare module "../common/window.js" {
  interface Handover {
    storeStates?: StoreState[];
  }
}

export const rolling: PartRolling = {
  beforeSlice: noFields,
  stateWarnings({ storage = [] }) {
    const ids = storage.filter(({ initialMwh }) => initialMwh === undefined).map(({ id }) => id);
    if (ids.length === 0) return [];
    return [`Storage does not take its level from the earlier result. Give ${quoted(ids)} an initialMwh.`];
  },
  unfinished: ({ storage }) => ({
    storage: storage?.map((store) => ({ ...store, finalMinMwh: 0, finalMaxMwh: undefined })),
  }),
  hasShares: ({ storage = [] }) => storage.length > 0,

  /** A store goes its even share of the way to its end targets, or with leeway only keeps them in reach. */
  window({ storage }, window) {
    const { whole, handover, from, to } = window;
    const share = (to - from) / (whole.periodCount - from);
    return {
      storage: storage?.map((given, index) => {
        const store = whole.storage[index];
        const state = handover.storeStates?.[index] ?? { initialMwh: store.initialMwh };
        const towards = (levelsMwh: number[]): number =>
          state.initialMwh + share * (levelsMwh[levelsMwh.length - 1] - state.initialMwh);
        const neededMwh = levelNeededMwh(store, to);
        const allowedMwh = levelAllowedMwh(store, to);
        const floorMwh = Math.min(
          allowedMwh,
          withLeeway(window, Math.max(neededMwh, towards(store.leastMwh)), neededMwh),
        );
        const evenCeilingMwh =
          state.initialMwh > store.mostMwh[whole.periodCount - 1] ? towards(store.mostMwh) : allowedMwh;
        const ceilingMwh = Math.max(floorMwh, withLeeway(window, Math.min(allowedMwh, evenCeilingMwh), allowedMwh));
        return { ...given, ...state, finalMinMwh: floorMwh, finalMaxMwh: ceilingMwh };
      }),
    };
  },

  handOver: (_, kept) => ({ storeStates: kept.schedule.storage.map((_, index) => finalStateOf(kept, index)) }),
};

/** The least level before period `from` with which a store can still meet every later minimum and its target. */
function levelNeededMwh(store: Store, from: number): number {
  let neededMwh = store.leastMwh[store.leastMwh.length - 1];
  for (let t = store.leastMwh.length - 1; t >= from; t--) {
    const missingMwh = neededMwh - store.storedMwhPerMw * store.maxChargeMw[t] - store.mostInflowMwh[t];
    const beforeMwh = missingMwh > 0 ? Math.min(missingMwh / store.keptShare, store.capacityMwh[t - 1]) : 0;
    neededMwh = Math.max(store.leastMwh[t - 1], beforeMwh);
  }
  return neededMwh;
}

/** The most level before period `from` from which a store can still come down to every later limit. */
function levelAllowedMwh(store: Store, from: number): number {
  let allowedMwh = store.mostMwh[store.mostMwh.length - 1];
  for (let t = store.mostMwh.length - 1; t >= from; t--) {
    const beforeMwh =
      store.keptShare > 0 ? (allowedMwh + store.drawnMwhPerMw * store.maxDischargeMw[t]) / store.keptShare : Infinity;
    allowedMwh = Math.min(store.mostMwh[t - 1], beforeMwh);
  }
  return allowedMwh;
}
