import type { Linear } from "../../core/linear.js";
import { minus, plus, times } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Reserve } from "../../core/problem.js";
import { heldIn } from "../reserves/model.js";
import type { ReserveShares } from "../units/model/reserve-shares.js";
import type { Store } from "./problem.js";

/**
 * A store's energy backs its reserve. That may be called as the period ends, or as it begins: a share that is sustained
 * for less than the period must then be covered by the level at that time, on the straight line between the two ends.
 */
export function addSustainRows(
  milp: Milp,
  store: Store,
  reserves: Reserve[],
  shares: ReserveShares,
  levelMwh: Linear[],
  t: number,
): void {
  for (const isUp of [true, false]) {
    const sign = isUp ? 1 : -1;
    const edgeMwh = isUp ? store.minMwh : store.capacityMwh;
    const roomMwh = times(sign, minus(levelMwh[t], edgeMwh[t]));
    const neededMwh = (within: number): Linear =>
      times(
        isUp ? store.drawnMwhPerMw : store.storedMwhPerMw,
        heldIn(shares, reserves, isUp, t, ({ sustainPeriods }) => Math.min(within, sustainPeriods)),
      );
    milp.atMost(neededMwh(Infinity), roomMwh);

    if (t === 0 && store.openStart) continue;
    // The band holds from the period's end. A store that may begin outside it has the period to come back.
    const wasOutsideMwh = Math.max(0, sign * (edgeMwh[t] - (edgeMwh[t - 1] ?? store.initialMwh)));
    const roomBeforeMwh = plus(times(sign, minus(levelMwh[t - 1] ?? store.initialMwh, edgeMwh[t])), wasOutsideMwh);
    const held = reserves.filter((reserve, product) => reserve.isUp === isUp && shares[product]?.[t]);
    for (const part of new Set(held.map(({ sustainPeriods }) => sustainPeriods))) {
      if (part > 0 && part < 1)
        milp.atMost(neededMwh(part), plus(times(1 - part, roomBeforeMwh), times(part, roomMwh)));
    }
  }
}
