import { total, valueAt } from "../../core/fields.js";
import type { Reserve } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { rounded } from "../../core/words.js";
import type { Explainer, Obstacle } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import { shortagesIn, WEIGHTS } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";
import { isUsedUp, shareIn } from "../reserves/obstacles.js";
import { freeOffers } from "../reserves/problem.js";
import type { Store } from "./problem.js";
import type { StoreSchedule } from "./verify.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ storage, reserves }) => ({
    storage: storage.map((store) => {
      const free = store.chargeCost.map(() => 0);
      return {
        ...store,
        chargeCost: free,
        dischargeCost: free,
        finalValuePerMwh: 0,
        offers: freeOffers(store),
        breachCost: breachCostOf(store, reserves),
      };
    }),
  }),

  lenient: ({ storage }) => ({
    storage: storage?.map((store) => {
      const initialMwh = store.initialMwh ?? valueAt(store.minMwh ?? 0, 0);
      return { ...store, initialMwh, minMwh: -Infinity, capacityMwh: Infinity, finalMinMwh: 0, finalMaxMwh: undefined };
    }),
  }),

  shortages: ({ storage }, { schedule }) =>
    storage.flatMap(({ leastMwh, mostMwh, breachCost }, index) => {
      const outsideMwh = schedule.storage[index].levelMwh.map((mwh, t) =>
        Math.max(leastMwh[t] - mwh, mwh - mostMwh[t]),
      );
      return shortagesIn("storageTargetNotMet", outsideMwh, breachCost, (explainer, t, amount) =>
        storageTargetNotMet(explainer, t, amount, index, schedule),
      );
    }),

  reserveObstacles: (
    { scenario: { storage = [] }, problem: { storage: stores, reserves, periodHours } },
    products,
    t,
    schedule,
  ) =>
    stores.flatMap((store, index) => {
      const { chargeMw, dischargeMw, reserveMw } = schedule.storage[index];
      const share = shareIn(store, reserveMw, products, t);
      if (!share) return [];
      const { isUp } = reserves[products[0]];
      const netMw = dischargeMw[t] - chargeMw[t];
      const roomMw = isUp ? store.maxDischargeMw[t] - netMw : store.maxChargeMw[t] + netMw;
      const allMw = total(reserves.map((reserve, k) => (reserve.isUp === isUp ? (reserveMw[k]?.[t] ?? 0) : 0)));
      // Its power needs no explaining.
      if (isUsedUp(allMw, roomMw)) return [];
      const periods = Math.min(
        ...products.filter((k) => store.providesReserve[k]).map((k) => reserves[k].sustainPeriods),
      );
      const limit = share.isAtOffer
        ? "its offer's maxMw"
        : `its ${isUp ? "energy" : "room for energy"}, which must last ${rounded(60 * periodHours * periods)} minutes (sustainMinutes)`;
      const reason = `is held to ${rounded(share.heldMw)} MW of it by ${limit}`;
      return { id: storage[index].id, bus: store.bus, mw: roomMw - allMw, reason };
    }),

  obstacles: ({ scenario: { storage = [] }, problem }, wanted, t, schedule) =>
    (schedule?.storage ?? []).flatMap((course, index) => {
      const why = wanted === "more" ? whyNotMore : whyNotLess;
      return why(storage[index].id, problem.storage[index], course, t) ?? [];
    }),
};

/**
 * $/MWh for a level outside the store. A product that is sustained only briefly needs little energy, so this must also
 * outweigh all the reserve that a MWh could back. Otherwise the elastic problem would hold reserve on energy it lacks.
 */
function breachCostOf({ providesReserve, storedMwhPerMw }: Store, reserves: Reserve[]): number {
  const weights = reserves
    .filter(({ sustainPeriods }, product) => providesReserve[product] && sustainPeriods > 0)
    .map(({ sustainPeriods, countsToward }) => (2 * WEIGHTS.reserve * (1 + countsToward.length)) / sustainPeriods);
  return Math.max(WEIGHTS.limit, ...weights) / storedMwhPerMw;
}

function storageTargetNotMet(
  explainer: Explainer,
  t: number,
  amount: number,
  index: number,
  schedule: Schedule,
): Finding {
  const id = explainer.scenario.storage?.[index].id ?? "";
  const levelMwh = schedule.storage[index].levelMwh[t];
  const isLow = levelMwh < explainer.problem.storage[index].leastMwh[t];
  const rule = isLow ? `at least ${rounded(levelMwh + amount)}` : `at most ${rounded(levelMwh - amount)}`;
  const message =
    `${explainer.period(t)} must end with ${rule} MWh in storage "${id}", but with demand served it ends with ` +
    `${rounded(levelMwh)} MWh: ${rounded(amount)} MWh ${isLow ? "short" : "over"}.`;
  return explainer.finding("storageTargetNotMet", t, [id], amount, message);
}

/** Why a store gives less than its power allows. */
function whyNotMore(id: string, store: Store, course: StoreSchedule, t: number): Obstacle | undefined {
  const chargeMw = course.chargeMw[t];
  const dischargeMw = course.dischargeMw[t];
  const mw = store.maxDischargeMw[t] - dischargeMw + chargeMw;
  if (mw <= 1e-6) return undefined;
  if (chargeMw > 1e-6)
    return { id, bus: store.bus, mw, reason: `charges ${rounded(chargeMw)} MW, since other periods lack energy too` };
  return { id, bus: store.bus, mw, reason: toSpare("energy", dischargeMw, "discharges", store.minDischargeMw[t]) };
}

/** Why a store takes less than its power allows. */
function whyNotLess(id: string, store: Store, course: StoreSchedule, t: number): Obstacle | undefined {
  const chargeMw = course.chargeMw[t];
  const dischargeMw = course.dischargeMw[t];
  const mw = store.maxChargeMw[t] - chargeMw + dischargeMw;
  if (mw <= 1e-6) return undefined;
  if (dischargeMw > 1e-6)
    return { id, bus: store.bus, mw, reason: `discharges ${rounded(dischargeMw)} MW to make room` };
  return { id, bus: store.bus, mw, reason: toSpare("room", chargeMw, "charges", store.minChargeMw[t]) };
}

function toSpare(what: string, mw: number, verb: string, minMw: number): string {
  if (mw <= 1e-6 && minMw > 0) return `is idle, since it ${verb} at no less than ${rounded(minMw)} MW`;
  return mw > 1e-6 ? `has ${what} to spare for only ${rounded(mw)} MW` : `has no ${what} to spare`;
}
