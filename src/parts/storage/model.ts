import { evaluate, type Linear, minus, plus, times, Variable } from "../../model/linear.js";
import type { Milp } from "../../model/milp.js";
import { readReserve, readSeries } from "../../model/system/read.js";
import type { Problem } from "../../scenario/problem.js";
import type { ColumnBounds, IntegerRules, PartModel, Resource } from "../part.js";
import { addShares, heldIn } from "../reserves/model.js";
import { type Store, toStores } from "./problem.js";
import type { StoreSchedule } from "./verify.js";

export const model: PartModel = {
  toProblem: (scenario, conversion) => ({ storage: toStores(scenario, conversion) }),

  reach: ({ storage }) =>
    storage.map((store) => ({ mostMw: store.maxDischargeMw, leastMw: store.maxChargeMw.map((mw) => -mw) })),

  rangeOf({ storage }, index, quantity) {
    const { maxChargeMw, maxDischargeMw, leastMwh, capacityMwh, initialMwh, breachCost } = storage[index];
    if (quantity === "levelMwh") {
      return breachCost
        ? { least: 0, most: Math.max(initialMwh, ...capacityMwh) }
        : { least: leastMwh, most: capacityMwh };
    }
    return { least: 0, most: quantity === "chargeMw" ? maxChargeMw : maxDischargeMw };
  },

  addResources({ milp, problem }) {
    const stores = problem.storage.map((store) => addStore(milp, problem, store));
    const oneWay: IntegerRules = {
      add() {
        for (const [index, terms] of stores.entries()) addOneWayRule(milp, problem.storage[index], terms);
      },
      boundsToEnforce: (values, guide) =>
        stores.flatMap((terms, index) => closeOneWay(terms, values, guide.storage[index])),
    };
    return {
      resources: stores,
      quantities: {
        chargeMw: (index) => stores[index].chargeMw,
        dischargeMw: (index) => stores[index].dischargeMw,
        levelMwh: (index) => stores[index].levelMwh,
      },
      read: (values) => ({
        storage: stores.map(({ chargeMw, dischargeMw, levelMwh, reserveMw }) => ({
          chargeMw: readSeries(chargeMw, values),
          dischargeMw: readSeries(dischargeMw, values),
          levelMwh: readSeries(levelMwh, values),
          reserveMw: readReserve(reserveMw, values),
        })),
      }),
      integerRules: stores.length > 0 ? oneWay : undefined,
    };
  },
};

interface StoreTerms extends Required<Resource> {
  chargeMw: Linear[];
  dischargeMw: Linear[];
  levelMwh: Linear[];
}

/** level = before·kept + charge·stored − discharge·drawn + inflow used. Reserve fits both the power and the energy. */
function addStore(milp: Milp, problem: Problem, store: Store): StoreTerms {
  const { reserves } = problem;
  const chargeMw = store.maxChargeMw.map((mw, t) => milp.variable(0, mw, store.chargeCost[t]));
  const dischargeMw = store.maxDischargeMw.map((mw, t) => milp.variable(0, mw, store.dischargeCost[t]));
  const mw = dischargeMw.map((discharge, t) => minus(discharge, chargeMw[t]));
  const reserveMw = addShares(
    milp,
    reserves,
    store,
    store.maxChargeMw.map((mostMw, t) => mostMw + store.maxDischargeMw[t]),
  );

  const levelMwh: Linear[] = [];
  for (const t of mw.keys()) {
    const withinMwh = milp.variable(store.leastMwh[t], store.capacityMwh[t]);
    const breach = (mostMwh: number): Linear => (store.breachCost ? milp.variable(0, mostMwh, store.breachCost) : 0);
    const fullestMwh = store.breachCost ? Math.max(store.initialMwh, ...store.capacityMwh) : 0;
    levelMwh.push(minus(plus(withinMwh, breach(fullestMwh - store.capacityMwh[t])), breach(store.leastMwh[t])));
    const keptMwh = times(store.keptShare, levelMwh[t - 1] ?? store.initialMwh);
    const addedMwh = plus(times(store.storedMwhPerMw, chargeMw[t]), milp.variable(0, store.inflowMwh[t]));
    milp.equal(levelMwh[t], minus(plus(keptMwh, addedMwh), times(store.drawnMwhPerMw, dischargeMw[t])));

    const sustainedMw = (isUp: boolean): Linear => heldIn(reserveMw, reserves, isUp, t, (held) => held.sustainPeriods);
    milp.atMost(plus(heldIn(reserveMw, reserves, true, t), mw[t]), store.maxDischargeMw[t]);
    milp.atMost(minus(heldIn(reserveMw, reserves, false, t), mw[t]), store.maxChargeMw[t]);
    milp.atMost(times(store.drawnMwhPerMw, sustainedMw(true)), minus(withinMwh, store.minMwh[t]));
    milp.atMost(times(store.storedMwhPerMw, sustainedMw(false)), minus(store.capacityMwh[t], withinMwh));
  }
  return { bus: store.bus, mw, reserveMw, chargeMw, dischargeMw, levelMwh };
}

/** A binary a period keeps a store from charging and discharging at once, which would burn surplus energy. */
function addOneWayRule(milp: Milp, store: Store, { chargeMw, dischargeMw }: StoreTerms): void {
  for (const t of chargeMw.keys()) {
    if (chargeMw[t] === 0 || dischargeMw[t] === 0) continue;
    const isCharging = milp.binary();
    milp.atMost(chargeMw[t], times(store.maxChargeMw[t], isCharging));
    milp.atMost(dischargeMw[t], times(store.maxDischargeMw[t], minus(1, isCharging)));
  }
}

/** Where a store charges and discharges at once, leaves it only the guide's direction, or else its own net one. */
function closeOneWay(
  { chargeMw, dischargeMw, mw }: StoreTerms,
  values: ArrayLike<number>,
  guide: StoreSchedule,
): ColumnBounds[] {
  return mw.flatMap((ownMw, t) => {
    if (Math.min(evaluate(chargeMw[t], values), evaluate(dischargeMw[t], values)) < 1e-6) return [];
    const netMw = guide.dischargeMw[t] - guide.chargeMw[t] || evaluate(ownMw, values);
    const closed = netMw > 0 ? chargeMw[t] : dischargeMw[t];
    return closed instanceof Variable ? [{ column: closed.column, lower: 0, upper: 0 }] : [];
  });
}
