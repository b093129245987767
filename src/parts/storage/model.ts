import type { IntegerRules } from "../../core/integer-rules.js";
import { type Linear, minus, plus, sum, times } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import { addOneWayHull, addOneWayRule, boundsForOneWay, type Ways } from "../../core/one-way.js";
import type { Problem } from "../../core/problem.js";
import { readReserve, readSeries } from "../../core/read-terms.js";
import { tidy } from "../../core/schedule.js";
import type { Resource } from "../common/system.js";
import type { PartModel } from "../part.js";
import { addShares, heldIn } from "../reserves/model.js";
import { addSustainRows } from "./model-reserve.js";
import { writeResponse } from "./model-response.js";
import { StoreProgram } from "./model-rounding.js";
import { withLateSpill } from "./model-spill.js";
import { type Store, toStores } from "./problem.js";

export const model: PartModel = {
  toProblem: (scenario, conversion) => ({ storage: toStores(scenario, conversion) }),

  ports: ({ storage }) =>
    storage.map(({ bus, maxChargeMw, maxDischargeMw }) => ({
      bus,
      leastMw: maxChargeMw.map((mw) => -mw),
      mostMw: maxDischargeMw,
    })),
  ranges: {
    chargeMw: ({ storage }, index) => ({ least: 0, most: storage[index].maxChargeMw }),
    dischargeMw: ({ storage }, index) => ({ least: 0, most: storage[index].maxDischargeMw }),
    levelMwh({ storage }, index) {
      const { leastMwh, capacityMwh, initialMwh, breachCost } = storage[index];
      return breachCost
        ? { least: 0, most: Math.max(initialMwh, ...capacityMwh) }
        : { least: leastMwh, most: capacityMwh };
    },
  },

  add({ milp, problem }) {
    const stores = problem.storage.map((store) => addStore(milp, problem, store));
    const levelRows = addLevelRows(milp, problem, stores);
    const waysOf = (index: number): Ways[] => {
      const { minChargeMw, maxChargeMw, minDischargeMw, maxDischargeMw, allowsBothWays } = problem.storage[index];
      if (allowsBothWays) return [];
      return stores[index].chargeMw.map((mw, t) => [
        { mw, minMw: minChargeMw[t], maxMw: maxChargeMw[t] },
        { mw: stores[index].dischargeMw[t], minMw: minDischargeMw[t], maxMw: maxDischargeMw[t] },
      ]);
    };
    // Charging takes nothing from the store below, so an LP would charge and discharge at once to send water there.
    for (const [index, { downstream }] of problem.storage.entries()) {
      if (downstream) for (const ways of waysOf(index)) addOneWayHull(milp, ways);
    }
    // Charging and discharging at once would also burn surplus energy.
    const oneWay: IntegerRules = {
      add() {
        oneWay.chains = stores.map(({ withinMwh }, index) => {
          const ways = waysOf(index);
          const switches = ways.map((both) => addOneWayRule(milp, both));
          return new StoreProgram(milp, problem.storage[index], {
            ways,
            switches,
            levelMwh: withinMwh,
            levelRows: levelRows[index],
          });
        });
      },
      boundsToEnforce: (values, guide) =>
        guide.storage.flatMap(({ chargeMw, dischargeMw }, index) =>
          boundsForOneWay(
            waysOf(index),
            values,
            chargeMw.map((mw, t) => [mw, dischargeMw[t]]),
          ),
        ),
    };
    const needsIntegers = ({ maxChargeMw, maxDischargeMw, minChargeMw, minDischargeMw }: Store): boolean =>
      maxChargeMw.some((mw, t) => (mw > 0 && maxDischargeMw[t] > 0) || minChargeMw[t] > 0 || minDischargeMw[t] > 0);
    return {
      resources: stores,
      quantities: {
        chargeMw: (index) => stores[index].chargeMw,
        dischargeMw: (index) => stores[index].dischargeMw,
        levelMwh: (index) => stores[index].levelMwh,
      },
      read: (values) => ({
        storage: stores.map(({ chargeMw, dischargeMw, levelMwh, spillMw, reserveMw }, index) =>
          withLateSpill(problem, problem.storage[index], {
            chargeMw: readSeries(chargeMw, values),
            dischargeMw: readSeries(dischargeMw, values),
            levelMwh: readSeries(levelMwh, values),
            spillMw: readSeries(spillMw, values),
            reserveMw: readReserve(reserveMw, values),
          }),
        ),
      }),
      respond(costOf, write) {
        for (const [index, flows] of stores.entries())
          writeResponse(milp, problem.reserves, problem.storage[index], flows, costOf, write);
      },
      prices: (duals) => ({
        waterValues: levelRows.map((rows) => rows.map((row) => (row === undefined ? 0 : tidy(-duals[row])))),
      }),
      integerRules: problem.storage.some((store) => !store.allowsBothWays && needsIntegers(store)) ? oneWay : undefined,
    };
  },
};

interface StoreTerms extends Required<Resource> {
  chargeMw: Linear[];
  dischargeMw: Linear[];
  levelMwh: Linear[];
  /** The level without what a diagnosis lets lie outside the store. */
  withinMwh: Linear[];
  spillMw: Linear[];
}

/** A store's variables. Its reserve fits both its power and its energy. */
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
  const withinByPeriod: Linear[] = [];
  for (const t of mw.keys()) {
    const withinMwh = milp.variable(store.leastMwh[t], store.mostMwh[t]);
    withinByPeriod.push(withinMwh);
    const breach = (mostMwh: number): Linear => (store.breachCost ? milp.variable(0, mostMwh, store.breachCost) : 0);
    const fullestMwh = store.breachCost ? Math.max(store.initialMwh, ...store.capacityMwh) : 0;
    levelMwh.push(minus(plus(withinMwh, breach(fullestMwh - store.mostMwh[t])), breach(store.leastMwh[t])));

    milp.atMost(plus(heldIn(reserveMw, reserves, true, t), mw[t]), store.maxDischargeMw[t]);
    milp.atMost(minus(heldIn(reserveMw, reserves, false, t), mw[t]), store.maxChargeMw[t]);
    addSustainRows(milp, store, reserves, reserveMw, withinByPeriod, t);
  }
  const spillMw = store.mostInflowMwh.map((mwh) => milp.variable(0, mwh / problem.periodHours));
  return { bus: store.bus, mw, reserveMw, chargeMw, dischargeMw, levelMwh, withinMwh: withinByPeriod, spillMw };
}

/**
 * level = before·kept + charge·stored − discharge·drawn + inflow + arrivals − spill, and no more is spilled than comes
 * in. Returns the rows by store, then period.
 */
function addLevelRows(milp: Milp, { storage, periodHours }: Problem, stores: StoreTerms[]): (number | undefined)[][] {
  const arrivalsMwh = storage.map(({ inflowMwh }) => inflowMwh.map((mwh): Linear[] => [mwh]));
  for (const [index, { downstream, drawnMwhPerMw }] of storage.entries()) {
    if (!downstream) continue;
    for (const [t, mw] of stores[index].dischargeMw.entries()) {
      const sentMwh = times(
        downstream.ratio,
        plus(times(drawnMwhPerMw, mw), times(periodHours, stores[index].spillMw[t])),
      );
      const arrivals = arrivalsMwh[downstream.store][t + downstream.delayPeriods];
      if (arrivals) arrivals.push(sentMwh);
      else milp.addCost(-storage[downstream.store].finalValuePerMwh, sentMwh);
    }
  }
  return storage.map((store, index) => {
    const { chargeMw, dischargeMw, levelMwh, spillMw } = stores[index];
    milp.addCost(-store.finalValuePerMwh, minus(levelMwh[levelMwh.length - 1], store.valuedAtStartMwh));
    const { openStart } = store;
    const firstMwh = openStart
      ? milp.variable(openStart.leastMwh, openStart.mostMwh, openStart.valuePerMwh)
      : store.initialMwh;
    return levelMwh.map((level, t) => {
      const inflowMwh = sum(arrivalsMwh[index][t]);
      const spillMwh = times(periodHours, spillMw[t]);
      if (typeof inflowMwh !== "number") milp.atMost(spillMwh, inflowMwh);
      const keptMwh = times(store.keptShare, levelMwh[t - 1] ?? firstMwh);
      const addedMwh = plus(times(store.storedMwhPerMw, chargeMw[t]), inflowMwh);
      const row = milp.rowCount;
      milp.equal(level, minus(plus(keptMwh, addedMwh), times(store.drawnMwhPerMw, dischargeMw[t]), spillMwh));
      return milp.rowCount > row ? row : undefined;
    });
  });
}
