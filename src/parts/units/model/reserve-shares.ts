import { type Linear, minus, plus, sum, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import {
  type Reserve,
  rampDownCanBind,
  rampUpCanBind,
  reserveCapMwOf,
  responseMwOf,
  responseRampsOf,
  type Unit,
} from "../../../core/problem.js";
import { type Commitment, isSteady } from "./commitment.js";

/** By product, then period. Absent where the unit is no provider. */
export type ReserveShares = (Linear[] | undefined)[];

/** What a unit holds while it runs. With no offer and one use for a known room, it holds all of that, which saves a row. */
export function addRunningShares(
  milp: Milp,
  unit: Unit,
  reserves: Reserve[],
  commitment: Commitment,
  aboveMw: Linear[],
): ReserveShares {
  const own = [...reserves.keys()].filter((product) => unit.providesReserve[product]);
  const isUseful = (product: number, t: number): boolean =>
    reserves[product].isWanted[t] && !own.some((other) => servesBetter(unit, reserves, other, product, t));
  const shares = reserves.map((reserve, product) => {
    if (!unit.providesReserve[product]) return undefined;
    const rivals = own.filter((other) => other !== product && reserves[other].isUp === reserve.isUp);
    const rampCanBind = reserve.isUp ? rampUpCanBind : rampDownCanBind;
    return commitment.on.map((isOn, t) => {
      if (isOn === 0 || !isUseful(product, t)) return 0;
      const hasRival = rivals.some((other) => isUseful(other, t));
      const rangeMw = unit.maxMw[t] - unit.minMw[t];
      const capMw = reserveCapMwOf(unit, reserve, product, t);
      const mayBarFall = reserve.isUp && unit.rampDownCountsUpReserve && rampDownCanBind(unit, t + 1);
      const isChoice = hasRival || capMw < rangeMw || mayBarFall || unit.offers?.[product] !== undefined;
      if (isChoice || !isSteady(commitment, t) || (reserve.sharesRamp && rampCanBind(unit, t))) {
        const heldMw = milp.variable(0, Math.min(capMw, rangeMw));
        // Otherwise the relaxation would let a unit that is partly on hold the whole of its cap.
        if (capMw < rangeMw) milp.atMost(heldMw, times(capMw, isOn));
        return heldMw;
      }
      return reserve.isUp ? minus(rangeMw, aboveMw[t]) : aboveMw[t];
    });
  });
  for (const isUp of [true, false]) addResponseLimits(milp, unit, reserves, commitment, shares, isUp);
  return shares;
}

/** Whether a running unit loses nothing by holding as one product all that it could hold as another. */
function servesBetter(unit: Unit, reserves: Reserve[], better: number, worse: number, t: number): boolean {
  const { countsToward, sharesRamp } = reserves[better];
  if (!countsToward.includes(worse) || unit.offers?.[better] || unit.offers?.[worse]) return false;
  const other = reserves[worse];
  return (
    !other.sales &&
    (other.sharesRamp || !sharesRamp) &&
    other.countsToward.every((target) => countsToward.includes(target)) &&
    reserveCapMwOf(unit, reserves[better], better, t) >= unit.maxMw[t] - unit.minMw[t]
  );
}

/** All the products that respond within a time fit, together, into the ramp over that time. */
function addResponseLimits(
  milp: Milp,
  unit: Unit,
  reserves: Reserve[],
  { on }: Commitment,
  shares: ReserveShares,
  isUp: boolean,
): void {
  const own = reserves.filter((reserve, product) => reserve.isUp === isUp && shares[product]);
  for (const periods of new Set(own.map(({ responsePeriods }) => responsePeriods))) {
    const within = own.filter(({ responsePeriods }) => responsePeriods <= periods);
    if (periods === Infinity || within.length < 2) continue;
    const heldMw = totalOf(shares, (product) => within.includes(reserves[product]), on.length);
    for (const [t, rampMw] of responseRampsOf(unit, isUp).entries()) {
      const capMw = responseMwOf(rampMw, periods);
      if (capMw < unit.maxMw[t] - unit.minMw[t]) milp.atMost(heldMw[t], times(capMw, on[t]));
    }
  }
}

/** Adds to the running shares what the unit holds while it is off, and charges its offers for both. */
export function addOfflineSharesAndOffers(
  milp: Milp,
  unit: Unit,
  reserves: Reserve[],
  { on }: Commitment,
  running: ReserveShares,
): ReserveShares {
  const { offlineReserveMw, offers } = unit;
  const shares = offlineReserveMw ? running.map((heldMw) => heldMw && [...heldMw]) : running;
  const products = [...reserves.keys()].filter((product) => running[product] && reserves[product].allowsOffline);
  for (const [t, roomMw] of offlineReserveMw?.entries() ?? []) {
    const isOff = minus(1, on[t]);
    if (isOff === 0 || roomMw === 0) continue;
    const wanted = products.filter((product) => reserves[product].isWanted[t]);
    const offline = wanted.map((product) => {
      const capMw = Math.min(roomMw, offers?.[product]?.maxMw[t] ?? Infinity);
      const isChoice = wanted.length > 1 || offers?.[product] !== undefined;
      const mw = isChoice ? milp.variable(0, capMw) : times(capMw, isOff);
      if (isChoice) milp.atMost(mw, times(capMw, isOff));
      shares[product]?.fill(plus(running[product]?.[t] ?? 0, mw), t, t + 1);
      return mw;
    });
    if (offline.length > 1) milp.atMost(sum(offline), times(roomMw, isOff));
  }
  for (const [product, offer] of offers?.entries() ?? []) {
    if (offer) for (const [t, heldMw] of shares[product]?.entries() ?? []) milp.addCost(offer.cost[t], heldMw);
  }
  return shares;
}

/** By period: the sum over some products. */
export function totalOf(shares: ReserveShares, isCounted: (product: number) => boolean, periodCount: number): Linear[] {
  const counted = shares.filter((heldMw, product): heldMw is Linear[] => heldMw !== undefined && isCounted(product));
  if (counted.length === 1) return counted[0];
  const total = new Array<Linear>(periodCount).fill(0);
  return counted.length === 0 ? total : total.map((_, t) => sum(counted.map((heldMw) => heldMw[t])));
}
