import { type Reserve, reserveCapMwOf, responseMwOf, topMwOf, topOutputMwOf } from "../../core/problem.js";
import type { PricedUnit } from "../unit-program/priced-unit.js";

/** One unit's part of a pattern, with the limits that its starts, stops and ramps set. All are by period. */
export interface Course {
  on: Uint8Array;
  /** The most output plus reserve that shares the ramp, and the most output alone. */
  reachMw: Float64Array;
  topMw: Float64Array;
}

export function courseOf(unit: PricedUnit, on: Uint8Array): Course {
  const reachMw = new Float64Array(on.length);
  for (let t = 0; t < on.length; t++) {
    if (!on[t]) continue;
    const beforeMw = isStart(unit, on, t) ? Infinity : t > 0 ? reachMw[t - 1] : (unit.initialMw ?? Infinity);
    reachMw[t] = Math.min(capacityMwOf(unit, on, t), beforeMw + unit.rampUpMw[t]);
  }
  const topMw = reachMw.slice();
  for (let t = on.length - 2; t >= 0; t--) {
    if (!on[t]) continue;
    const beforeNextMw = on[t + 1] ? topMw[t + 1] + unit.rampDownMw[t + 1] : topOutputMwOf(unit, t, false, true);
    topMw[t] = Math.min(topMw[t], beforeNextMw);
  }
  return { on, reachMw, topMw };
}

/** A product that a unit may hold, while it runs or while it is off. */
export interface Holding {
  product: number;
  isOffline: boolean;
  mostMw(course: Course, t: number): number;
}

/**
 * A limit on a unit's dispatch in one period, whose size depends on the commitment. A mix of patterns has the same mix
 * of limits. Output counts from the minimum up.
 */
export interface Rule {
  /** The factors on output, on output in the period before, and on each holding. */
  output: number;
  outputBefore: number;
  held: number[];
  /** On each holding in the period before. */
  heldBefore?: number[];
  limitMw(course: Course, t: number): number;
}

export function holdingsOf(unit: PricedUnit, reserves: Reserve[]): Holding[] {
  const { offlineReserveMw, offers, maxMw, minMw } = unit;
  const responding = { ...unit, rampUpMw: unit.responseUpMw, rampDownMw: unit.responseDownMw };
  return reserves.flatMap((reserve, product) => {
    if (!unit.providesReserve[product]) return [];
    const runningMw = (course: Course, t: number): number => {
      if (!course.on[t] || !reserve.isWanted[t]) return 0;
      const capMw = reserveCapMwOf(responding, reserve, product, t);
      return capMw < maxMw[t] - minMw[t] ? Math.min(capMw, roomMwOf(unit, course, t, reserve)) : maxMw[t] - minMw[t];
    };
    const running = { product, isOffline: false, mostMw: runningMw };
    if (!offlineReserveMw || !reserve.allowsOffline) return [running];
    const offlineMw = ({ on }: Course, t: number): number =>
      on[t] || !reserve.isWanted[t] ? 0 : Math.min(offlineReserveMw[t], offers?.[product]?.maxMw[t] ?? Infinity);
    return [running, { product, isOffline: true, mostMw: offlineMw }];
  });
}

/** The rules that join two or more of a unit's columns. If it may hold up reserve, the first is that on its capacity. */
export function rulesOf(unit: PricedUnit, reserves: Reserve[], holdings: Holding[]): Rule[] {
  const { minMw, rampUpMw, rampDownMw, offlineReserveMw } = unit;
  const counting = (isUp: boolean, isCounted = (_: Reserve): boolean => true): number[] =>
    holdings.map(({ product, isOffline }) =>
      Number(!isOffline && reserves[product].isUp === isUp && isCounted(reserves[product])),
    );
  const countOf = (held: number[]): number => held.filter(Boolean).length;
  const rules: Rule[] = [];
  const add = (output: number, outputBefore: number, held: number[], limitMw: Rule["limitMw"]): void =>
    void rules.push({ output, outputBefore, held, limitMw });

  const [up, down] = [counting(true), counting(false)];
  const [rampingUp, rampingDown] = [true, false].map((isUp) => counting(isUp, ({ sharesRamp }) => sharesRamp));
  const reachAboveMw = ({ on, reachMw }: Course, t: number): number => on[t] * Math.max(0, reachMw[t] - minMw[t]);
  if (countOf(up) > countOf(rampingUp)) add(1, 0, up, ({ on }, t) => on[t] && capacityMwOf(unit, on, t) - minMw[t]);
  if (countOf(rampingUp) > 0) add(1, 0, rampingUp, reachAboveMw);
  if (countOf(down) > 0) add(-1, 0, down, () => 0);

  for (const isUp of [true, false]) {
    const ramps = isUp ? unit.responseUpMw : unit.responseDownMw;
    for (const periods of new Set(reserves.map(({ responsePeriods }) => responsePeriods))) {
      const within = counting(isUp, ({ responsePeriods }) => responsePeriods <= periods);
      if (periods === Infinity || countOf(within) < 2) continue;
      const sharesRamp = holdings.every(({ product }, k) => !within[k] || reserves[product].sharesRamp);
      add(0, 0, within, (course, t) =>
        Math.min(roomMwOf(unit, course, t, { isUp, sharesRamp }), responseMwOf(ramps[t], periods)),
      );
    }
  }
  const offline = holdings.map(({ isOffline }) => Number(isOffline));
  if (offlineReserveMw && countOf(offline) > 1) add(0, 0, offline, ({ on }, t) => (1 - on[t]) * offlineReserveMw[t]);

  if (!unit.isRampBound) return rules;
  const minRiseMw = (t: number): number => minMw[t] - (t > 0 ? minMw[t - 1] : (unit.initialMw ?? 0));
  const isTied = (on: Uint8Array, t: number): boolean =>
    on[t] === 1 && !isStart(unit, on, t) && (t > 0 || unit.initialMw !== undefined);
  add(1, -1, rampingUp, (course, t) =>
    Math.min(reachAboveMw(course, t), isTied(course.on, t) ? rampUpMw[t] - minRiseMw(t) : Infinity),
  );
  const heldBefore = unit.rampDownCountsUpReserve ? up : undefined;
  const fallMw = ({ on, topMw }: Course, t: number): number => {
    const beforeMw =
      t > 0 && on[t - 1] ? (heldBefore ? capacityMwOf(unit, on, t - 1) : topMw[t - 1]) - minMw[t - 1] : 0;
    return Math.min(Math.max(0, beforeMw), isTied(on, t) ? rampDownMw[t] + minRiseMw(t) : Infinity);
  };
  rules.push({ output: -1, outputBefore: 1, held: rampingDown, heldBefore, limitMw: fallMw });
  return rules;
}

/**
 * The most reserve that a pattern leaves room for in a period. Each pattern's cap on reserve is held to it: in a mix, one
 * pattern's room would otherwise serve another's cap.
 */
function roomMwOf(
  unit: PricedUnit,
  course: Course,
  t: number,
  { isUp, sharesRamp }: Pick<Reserve, "isUp" | "sharesRamp">,
): number {
  if (!course.on[t]) return 0;
  const topMw = !isUp ? course.topMw[t] : sharesRamp ? course.reachMw[t] : capacityMwOf(unit, course.on, t);
  return Math.max(0, topMw - unit.minMw[t]);
}

export function isStart({ isInitiallyOn }: PricedUnit, on: Uint8Array, t: number): boolean {
  return t > 0 ? !on[t - 1] : !isInitiallyOn;
}

function capacityMwOf(unit: PricedUnit, on: Uint8Array, t: number): number {
  return topMwOf(unit, t, isStart(unit, on, t), on[t + 1] === 0);
}
