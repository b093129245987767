import { meansOf } from "../../core/fields.js";
import { quoted } from "../../core/words.js";
import { periodHoursOf } from "../common/demand.js";
import { periodCountOf } from "../common/scenario.js";
import type { Aim, Guide } from "../common/window.js";
import { GUIDE_PULL, goingOn } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { noFields } from "../part.js";
import { finalStateOf, type StoreState } from "./final-state.js";
import type { Store } from "./problem.js";
import { initialMwhOf } from "./verify-water.js";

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
  needsGuide: ({ storage = [] }) => storage.length > 0,

  coarsened: ({ storage }, _, [{ length }]) => ({
    storage: storage?.map((store) =>
      store.initialArrivalsMw ? { ...store, initialArrivalsMw: meansOf(store.initialArrivalsMw, length) } : store,
    ),
  }),

  /** A store keeps its later limits in reach, and what it holds beyond the guide's level is worth a little less than that says. */
  window({ storage }, { whole, handover, guide, to }) {
    return {
      storage: storage?.map((given, index) => {
        const store = whole.storage[index];
        const { initialMwh, initialArrivalsMw } = handover.storeStates?.[index] ?? { initialMwh: store.initialMwh };
        const count = Math.round(whole.periodHours / (handover.periodHours ?? whole.periodHours));
        const finalMaxMwh = levelAllowedMwh(store, to);
        const aim = guide && to < whole.periodCount ? aimOf(guide, store, index, to) : undefined;
        return {
          ...given,
          initialMwh,
          ...(initialArrivalsMw && { initialArrivalsMw: meansOf(initialArrivalsMw, count) }),
          finalMinMwh: Math.min(finalMaxMwh, levelNeededMwh(store, to)),
          finalMaxMwh,
          ...(guide && aim && { finalValuePerMwh: valueAboveAim(aim, guide) }),
        };
      }),
    };
  },

  /** Below the guide's level, energy is worth a little more than that says. */
  steering: ({ scenario: { storage = [] }, whole, guide, from, to }) =>
    storage.flatMap(({ id }, index) => {
      if (!guide || to === whole.periodCount) return [];
      const aim = aimOf(guide, whole.storage[index], index, to);
      if (aim.amount <= whole.storage[index].leastMwh[to - 1]) return [];
      const terms = [{ id, quantity: "levelMwh", factor: new Array<number>(to - from).fill(0).with(-1, 1) }];
      return {
        terms,
        min: aim.amount,
        blockPeriods: to - from,
        violationCost: aim.price + pullOf(aim, guide) - valueAboveAim(aim, guide),
      };
    }),

  unlinked(part, whole, { from, to }, guide) {
    const isWhole = from === 0 && to === whole.periodCount;
    if (!isWhole && whole.storage.some(({ downstream }) => downstream?.delayPeriods)) return undefined;
    return {
      storage: part.storage.map((store, index) => {
        const own = whole.storage[index];
        const valueBefore = (t: number): number => (guide ? aimOf(guide, own, index, t).price : 0);
        const isLast = to === whole.periodCount;
        return {
          ...store,
          leastMwh: own.leastMwh.slice(from, to),
          mostMwh: own.mostMwh.slice(from, to),
          inflowMwh: own.inflowMwh.slice(from, to),
          mostInflowMwh: own.mostInflowMwh.slice(from, to),
          finalValuePerMwh: isLast ? own.finalValuePerMwh : valueBefore(to),
          valuedAtStartMwh: isLast ? own.valuedAtStartMwh : 0,
          openStart:
            from === 0
              ? undefined
              : { leastMwh: own.leastMwh[from - 1], mostMwh: own.mostMwh[from - 1], valuePerMwh: valueBefore(from) },
        };
      }),
    };
  },

  /** Within the earlier horizon, a store still aims at that one's end. */
  goOn: (scenario, { whole, audit, periodCount }) => ({
    storage: goingOn(scenario.storage, whole.storage, (store, index) => {
      const { initialMwh, initialArrivalsMw } = finalStateOf(audit, index);
      const ratio = periodHoursOf(scenario) / audit.periodHours;
      const arrivalsMw =
        ratio >= 1
          ? meansOf(initialArrivalsMw ?? [], Math.round(ratio))
          : (initialArrivalsMw ?? []).flatMap((mw) => new Array<number>(Math.round(1 / ratio)).fill(mw));
      const keepsTarget = periodCount < periodCountOf(whole) && store.finalValuePerMwh === undefined;
      const earlier = (whole.storage ?? [])[index];
      return {
        initialMwh,
        ...(arrivalsMw.length > 0 && { initialArrivalsMw: arrivalsMw }),
        ...(keepsTarget && { finalMinMwh: earlier.finalMinMwh ?? initialMwhOf(earlier) }),
        ...store,
      };
    }),
  }),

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

/** A level is worth what the period's loss leaves of it. */
function aimOf(guide: Guide, { keptShare }: Store, index: number, periodIndex: number): Aim {
  const { amount, price } = guide.levelAt(index, periodIndex);
  return { amount, price: price * keptShare };
}

function pullOf({ price }: Aim, { typicalPrice }: Guide): number {
  return GUIDE_PULL * Math.max(Math.abs(price), typicalPrice);
}

/** Energy that costs nothing to keep is never spilled to meet the aim. */
function valueAboveAim(aim: Aim, guide: Guide): number {
  const value = aim.price - pullOf(aim, guide);
  return aim.price < 0 ? value : Math.max(value, pullOf(aim, guide) / 100);
}
