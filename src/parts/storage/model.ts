import { isNeeded, type Problem, type Store } from "../../scenario/problem.js";
import { type Linear, minus, plus, sum, times } from "../../model/linear.js";
import type { Milp } from "../../model/milp.js";
import type { Supply } from "../units/model/unit.js";

export interface StoreTerms extends Pick<Supply, "mw" | "reserveMw"> {
  chargeMw: Linear[];
  dischargeMw: Linear[];
  levelMwh: Linear[];
}

/** level = before·kept + charge·stored − discharge·drawn + inflow used. Reserve fits both the power and the energy. */
export function addStore(milp: Milp, problem: Problem, store: Store): StoreTerms {
  const { reserves } = problem;
  const chargeMw = store.maxChargeMw.map((mw, t) => milp.variable(0, mw, store.chargeCost[t]));
  const dischargeMw = store.maxDischargeMw.map((mw, t) => milp.variable(0, mw, store.dischargeCost[t]));
  const mw = dischargeMw.map((discharge, t) => minus(discharge, chargeMw[t]));
  const reserveMw = reserves.map((reserve, product) => {
    if (!store.providesReserve[product]) return undefined;
    return mw.map((_, t) =>
      milp.variable(0, isNeeded(reserve, t) ? store.maxChargeMw[t] + store.maxDischargeMw[t] : 0),
    );
  });

  const levelMwh: Linear[] = [];
  for (const t of mw.keys()) {
    const withinMwh = milp.variable(store.leastMwh[t], store.capacityMwh[t]);
    const breach = (mostMwh: number): Linear => (store.breachCost ? milp.variable(0, mostMwh, store.breachCost) : 0);
    const fullestMwh = store.breachCost ? Math.max(store.initialMwh, ...store.capacityMwh) : 0;
    levelMwh.push(minus(plus(withinMwh, breach(fullestMwh - store.capacityMwh[t])), breach(store.leastMwh[t])));
    const keptMwh = times(store.keptShare, levelMwh[t - 1] ?? store.initialMwh);
    const addedMwh = plus(times(store.storedMwhPerMw, chargeMw[t]), milp.variable(0, store.inflowMwh[t]));
    milp.equal(levelMwh[t], minus(plus(keptMwh, addedMwh), times(store.drawnMwhPerMw, dischargeMw[t])));

    const [upMw, downMw] = [true, false].map((isUp) =>
      sum(reserves.map((reserve, product) => (reserve.isUp === isUp ? (reserveMw[product]?.[t] ?? 0) : 0))),
    );
    milp.atMost(plus(upMw, mw[t]), store.maxDischargeMw[t]);
    milp.atMost(minus(downMw, mw[t]), store.maxChargeMw[t]);
    milp.atMost(times(store.drawnMwhPerMw, upMw), minus(withinMwh, store.minMwh[t]));
    milp.atMost(times(store.storedMwhPerMw, downMw), minus(store.capacityMwh[t], withinMwh));
  }
  return { mw, reserveMw, chargeMw, dischargeMw, levelMwh };
}

/** A binary a period keeps a store from charging and discharging at once, which would burn surplus energy. */
export function addOneWayRule(milp: Milp, store: Store, { chargeMw, dischargeMw }: StoreTerms): void {
  for (const t of chargeMw.keys()) {
    if (chargeMw[t] === 0 || dischargeMw[t] === 0) continue;
    const isCharging = milp.binary();
    milp.atMost(chargeMw[t], times(store.maxChargeMw[t], isCharging));
    milp.atMost(dischargeMw[t], times(store.maxDischargeMw[t], minus(1, isCharging)));
  }
}
