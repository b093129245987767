/** By reserve product, then period. Absent for a product that the resource does not provide. */
export type ReserveMw = (number[] | undefined)[];

export interface UnitSchedule {
  on: number[];
  mw: number[];
  reserveMw: ReserveMw;
}

/**
 * Every decision, in the scenario's order. Flows, shortfalls and costs follow from these. Each kind adds its fields, in
 * which every array of numbers is by period, so that windows can be cut and joined.
 */
export interface Schedule {
  units: UnitSchedule[];
}

/** Marginal prices. As in a `Schedule`, each kind adds its fields, and every array of numbers is by period. */
export interface Prices {
  /** $/MWh, by bus. */
  buses: number[][];
  /** $/MW an hour, by product. */
  reserves: number[][];
}

/** Rounds away solver noise, and -0. */
export function tidy(value: number, decimals = 8): number {
  const scale = 10 ** (Math.abs(value) < 1e4 ? decimals : Math.min(decimals, 6));
  return Math.round(value * scale) / scale + 0;
}

export const tidyMoney = (value: number): number => tidy(value, 6);

/** Sums of many rounded numbers are good to fewer digits. */
export const tidySum = (value: number): number => tidy(value, 6);

/** A shortfall or overload that rounding alone may have caused is none. */
export function beyondRounding(mw: number): number {
  return mw > 2e-6 ? mw : 0;
}

/** For an amount in a unit of the user's own, in which `size` counts for as much as one MW. */
export function tidyIn(size: number, value: number, decimals = 6): number {
  const digits = Math.round(Math.log10(size || 1));
  if (Math.abs(digits) <= 2) return tidy(value, decimals);
  return Number((tidy(value / 10 ** digits, decimals) * 10 ** digits).toPrecision(14));
}
