import { type Linear, Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Reserve } from "../../core/problem.js";
import type { ReserveShares } from "../units/model/reserve-shares.js";
import type { Store } from "./problem.js";

export interface StoreFlows {
  chargeMw: Linear[];
  dischargeMw: Linear[];
  withinMwh: Linear[];
  reserveMw: ReserveShares;
}

/** A way to have more in the store: to charge, or not to discharge or spill, in some period. */
interface Tranche {
  mwh: number;
  costPerMwh: number;
  /** The flow that taking it changes, and by how much for each of its MWh. */
  flowsMw?: Float64Array;
  t: number;
  mwPerMwh: number;
}

/**
 * Writes what a store does at given prices. It keeps the ways to fill the store in order of cost, takes the cheapest when
 * the level would fall short, and forgets the dearest when they no longer fit. Water from upstream is left out, and
 * reserve gets what room is left, so this is a guess and gives no bound.
 */
export function writeResponse(
  { upper }: Milp,
  reserves: Reserve[],
  store: Store,
  flows: StoreFlows,
  costOf: (term: Linear) => number,
  write: (term: Linear, value: number) => void,
): void {
  const { storedMwhPerMw: stored, drawnMwhPerMw: drawn, keptShare, maxChargeMw, maxDischargeMw, inflowMwh } = store;
  const chargeMw = new Float64Array(maxChargeMw.length);
  const dischargeMw = Float64Array.from(maxDischargeMw);
  /** The product that pays best for room in one direction. */
  const bestShare = (isUp: boolean, t: number): { term: Linear; price: number; sustainPeriods: number } =>
    reserves.reduce(
      (best, { isUp: own, sustainPeriods }, product) => {
        const term = flows.reserveMw[product]?.[t] ?? 0;
        return own === isUp && -costOf(term) > best.price ? { term, price: -costOf(term), sustainPeriods } : best;
      },
      { term: 0 as Linear, price: 0, sustainPeriods: 0 },
    );
  const shares = maxChargeMw.map((_, t) => ({ up: bestShare(true, t), down: bestShare(false, t) }));

  let tranches: Tranche[] = [];
  let leastMwh = store.initialMwh;
  const take = (tranche: Tranche, mwh: number): void => {
    if (tranche.flowsMw) tranche.flowsMw[tranche.t] += mwh * tranche.mwPerMwh;
    tranche.mwh -= mwh;
    leastMwh += mwh;
  };
  for (const [t, { up, down }] of shares.entries()) {
    const kept = Math.max(keptShare, 1e-3);
    for (const tranche of kept < 1 ? tranches : []) {
      tranche.mwh *= kept;
      tranche.costPerMwh /= kept;
      tranche.mwPerMwh /= kept;
    }
    leastMwh = kept * leastMwh - drawn * maxDischargeMw[t];
    const roomPrice = up.price - down.price;
    const chargeCost = (costOf(flows.chargeMw[t]) - roomPrice) / stored;
    const holdCost = -(costOf(flows.dischargeMw[t]) + roomPrice) / drawn;
    tranches.push(
      { mwh: stored * maxChargeMw[t], costPerMwh: chargeCost, flowsMw: chargeMw, t, mwPerMwh: 1 / stored },
      { mwh: drawn * maxDischargeMw[t], costPerMwh: holdCost, flowsMw: dischargeMw, t, mwPerMwh: -1 / drawn },
      { mwh: inflowMwh[t], costPerMwh: 0, t, mwPerMwh: 0 },
    );
    tranches = tranches.filter(({ mwh }) => mwh > 0).sort((a, b) => a.costPerMwh - b.costPerMwh);
    const levelCost = costOf(flows.withinMwh[t]);
    let roomMwh = store.mostMwh[t] - leastMwh;
    for (const tranche of tranches) {
      tranche.costPerMwh += levelCost;
      tranche.mwh = Math.max(0, Math.min(tranche.mwh, roomMwh));
      roomMwh -= tranche.mwh;
      take(tranche, Math.max(0, Math.min(tranche.mwh, store.leastMwh[t] - leastMwh)));
    }
  }
  for (const tranche of tranches) if (tranche.costPerMwh < 0) take(tranche, tranche.mwh);

  let levelMwh = store.initialMwh;
  for (const [t, { up, down }] of shares.entries()) {
    levelMwh = keptShare * levelMwh + stored * chargeMw[t] - drawn * dischargeMw[t] + inflowMwh[t];
    levelMwh = Math.min(levelMwh, store.mostMwh[t]);
    write(flows.chargeMw[t], chargeMw[t]);
    write(flows.dischargeMw[t], dischargeMw[t]);
    write(flows.withinMwh[t], levelMwh);
    const hold = ({ term, sustainPeriods }: typeof up, roomMw: number, backedMw: number): void => {
      const sustainedMw = sustainPeriods > 0 ? Math.max(0, backedMw) / sustainPeriods : Infinity;
      if (term instanceof Variable) write(term, Math.min(upper[term.column], roomMw, sustainedMw));
    };
    const netMw = dischargeMw[t] - chargeMw[t];
    hold(up, maxDischargeMw[t] - netMw, (levelMwh - store.minMwh[t]) / drawn);
    hold(down, maxChargeMw[t] + netMw, (store.capacityMwh[t] - levelMwh) / stored);
  }
}
