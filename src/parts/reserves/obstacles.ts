import { total } from "../../core/fields.js";
import { type Problem, type Provider, responseMwOf, responseRampsOf, topMwOf } from "../../core/problem.js";
import type { ReserveMw, UnitSchedule } from "../../core/schedule.js";
import { rounded } from "../../core/words.js";

export const isUsedUp = (usedMw: number, limitMw: number): boolean => usedMw >= limitMw - 1e-5;

/**
 * The limit that keeps a running unit from holding more of a product, as words that follow "is held by". There is none
 * if it is the unit's capacity, which needs no explaining.
 */
export function limitOnShare(
  { units, reserves, periodHours }: Problem,
  index: number,
  { on, mw, reserveMw }: UnitSchedule,
  product: number,
  t: number,
): string | undefined {
  const unit = units[index];
  const { isUp, sharesRamp, responsePeriods } = reserves[product];
  const heldMw = (isCounted: (reserve: Problem["reserves"][number]) => boolean): number =>
    reserves.reduce(
      (sumMw, other, k) => sumMw + (other.isUp === isUp && isCounted(other) ? (reserveMw[k]?.[t] ?? 0) : 0),
      0,
    );
  const allMw = heldMw(() => true);
  if (isUsedUp(allMw, isUp ? unit.maxMw[t] - mw[t] : mw[t] - unit.minMw[t])) return undefined;

  const wasOn = t > 0 ? on[t - 1] === 1 : unit.isInitiallyOn;
  if (isUp && isUsedUp(mw[t] + allMw, topMwOf(unit, t, !wasOn, false))) return "its start-up limit";
  if (isUp && isUsedUp(mw[t] + allMw, topMwOf(unit, t, false, on[t + 1] === 0))) return "its shutdown limit";
  if (isUsedUp(reserveMw[product]?.[t] ?? 0, unit.offers?.[product]?.maxMw[t] ?? Infinity)) return "its offer's maxMw";

  const rampMw = responseRampsOf(unit, isUp)[t];
  const minutesOf = (periods: number): string => `${rounded(60 * periodHours * periods)} minutes`;
  for (const { responsePeriods: periods, isUp: isOtherUp } of reserves.toSorted(
    (a, b) => a.responsePeriods - b.responsePeriods || 0,
  )) {
    if (isOtherUp !== isUp || periods < responsePeriods) continue;
    const withinMw = heldMw((other) => other.responsePeriods <= periods);
    if (!isUsedUp(withinMw, responseMwOf(rampMw, periods))) continue;
    const shared = withinMw > (reserveMw[product]?.[t] ?? 0) + 1e-5 ? ", which other products share" : "";
    return `its ramp of ${rounded(rampMw * periods)} MW in ${minutesOf(periods)}${shared}`;
  }

  const beforeMw = mw[t - 1] ?? unit.initialMw;
  if (!sharesRamp || !wasOn || beforeMw === undefined) return undefined;
  const movedMw = isUp ? mw[t] - beforeMw : beforeMw - mw[t];
  if (!isUsedUp(movedMw + heldMw((other) => other.sharesRamp), rampMw)) return undefined;
  const advice = responsePeriods > 1 && responsePeriods < Infinity ? " unless sharesRamp is false" : "";
  return `its ramp of ${rounded(rampMw)} MW from ${rounded(beforeMw)} MW in the period's ${minutesOf(1)}, which output and reserve share${advice}`;
}

/** What a provider holds of some products, and whether its offers allow no more. Undefined if it provides none. */
export function shareIn(
  { providesReserve, offers }: Provider,
  reserveMw: ReserveMw,
  products: number[],
  t: number,
): { heldMw: number; isAtOffer: boolean } | undefined {
  const own = products.filter((product) => providesReserve[product]);
  if (own.length === 0) return undefined;
  const heldMw = total(own.map((product) => reserveMw[product]?.[t] ?? 0));
  const offeredMw = total(own.map((product) => offers?.[product]?.maxMw[t] ?? Infinity));
  return { heldMw, isAtOffer: isUsedUp(heldMw, offeredMw) };
}
