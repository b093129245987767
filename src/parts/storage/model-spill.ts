import type { Problem } from "../../core/problem.js";
import { tidy } from "../../core/schedule.js";
import type { Store } from "./problem.js";
import type { StoreSchedule } from "./verify.js";

/**
 * Spill is free, so an LP may spill water that has no use while the store still has room. This keeps such water for as
 * long as it fits, in a store whose spill and level matter to nothing else.
 */
export function withLateSpill({ reserves, periodHours }: Problem, store: Store, course: StoreSchedule): StoreSchedule {
  const { chargeMw, dischargeMw, levelMwh, spillMw = [], reserveMw } = course;
  const holdsDownReserve = reserveMw.some((mw, product) => !reserves[product].isUp && mw?.some(Boolean));
  const isTied = store.downstream || store.isInLinearRule || store.finalValuePerMwh !== 0 || store.breachCost;
  if (isTied || holdsDownReserve || store.keptShare === 0 || !spillMw.some(Boolean)) return course;

  // How far each level can rise with every later charge still fitting, even if all later inflow is spilled.
  const roomMwh = levelMwh.map((mwh, t) => Math.max(0, store.mostMwh[t] - mwh));
  for (let t = levelMwh.length - 1; t > 0; t--) {
    const gainMwh = levelMwh[t] - store.keptShare * levelMwh[t - 1];
    const takenMwh = Math.max(0, gainMwh - store.storedMwhPerMw * chargeMw[t] + store.drawnMwhPerMw * dischargeMw[t]);
    roomMwh[t - 1] = Math.min(roomMwh[t - 1], (roomMwh[t] + takenMwh) / store.keptShare);
  }
  const late = { ...course, levelMwh: [...levelMwh], spillMw: [...spillMw] };
  let extraMwh = 0;
  for (const t of levelMwh.keys()) {
    const offeredMwh = store.keptShare * extraMwh + periodHours * spillMw[t];
    extraMwh = Math.min(offeredMwh, roomMwh[t]);
    late.levelMwh[t] = tidy(levelMwh[t] + extraMwh);
    late.spillMw[t] = tidy((offeredMwh - extraMwh) / periodHours);
  }
  return late;
}
