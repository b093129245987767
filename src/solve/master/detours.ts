import { entryOrLast, type Unit } from "../../core/problem.js";
import type { Plan } from "../unit-program/pricer.js";
import { NO_WEIGHT, type Share } from "./mix.js";
import type { Course } from "./rules.js";
import { covers, type Pattern, type Span } from "./unit-dispatch.js";

/**
 * The spans in which a lone unit's pattern departs from its first one. Between them the unit is in the same state in both,
 * so any detours that do not overlap make a valid pattern together. All three lists are by future.
 */
export function spansOfDetours(units: Unit[], first: Course[], other: Course[]): Span[] {
  const [a, b] = [first[0].on, other[0].on];
  const [agesOfA, agesOfB] = [agesIn(units, a), agesIn(units, b)];
  const isSameIn = (t: number): boolean =>
    a[t] === b[t] &&
    first.every(({ reachMw, topMw }, k) => reachMw[t] === other[k].reachMw[t] && topMw[t] === other[k].topMw[t]);
  const spans: Span[] = [];
  for (let from = 0, to = 1, differs = false; to <= a.length; to++) {
    differs ||= a[to - 1] !== b[to - 1];
    if (to < a.length && !(agesOfA[to - 1] === agesOfB[to - 1] && isSameIn(to - 1) && isSameIn(to))) continue;
    if (differs) spans.push({ from, to });
    from = to;
    differs = false;
  }
  return spans;
}

/** By period: how long the unit has been on or off, as far as a rule or a start's cost can tell. It is -1 before a first start. */
function agesIn(units: Unit[], on: Uint8Array): Int32Array {
  const mostOn = Math.max(...units.map(({ minUpPeriods }) => minUpPeriods));
  const mostOff = Math.max(
    ...units.map(({ minDownPeriods, restartCost }) => Math.max(minDownPeriods, restartCost.length)),
  );
  const isCold = (t: number): boolean =>
    units.every(({ firstStartCost, restartCost }) => entryOrLast(firstStartCost, t) === restartCost.at(-1));
  const ages = new Int32Array(on.length);
  let hasRun = units[0].isInitiallyOn;
  for (let t = 0; t < on.length; t++) {
    hasRun ||= on[t] === 1;
    if (!hasRun) ages[t] = t >= mostOff && isCold(t) ? mostOff : -1;
    else ages[t] = Math.min(on[t] ? mostOn : mostOff, t > 0 && on[t] === on[t - 1] ? ages[t - 1] + 1 : 1);
  }
  return ages;
}

/** Whole plans that add up to the first pattern with some weighted detours. The first takes the heaviest way at each fork. */
export function sharesOf(first: Pattern, detours: Pattern[]): Share[] {
  const left = detours.map(({ weight }) => weight);
  const forks = [...new Set(detours.map(({ span }) => span.from))].sort((x, y) => x - y);
  const shares: Share[] = [];
  for (let rest = 1; rest > NO_WEIGHT; ) {
    const taken: number[] = [];
    let weight = rest;
    let reached = 0;
    for (const t of forks) {
      if (t < reached) continue;
      let heaviest = { k: -1, weight: rest };
      for (const [k, { span }] of detours.entries()) if (covers(span, t)) heaviest.weight -= left[k];
      for (const [k, { span }] of detours.entries())
        if (span.from === t && left[k] > Math.max(NO_WEIGHT, heaviest.weight)) heaviest = { k, weight: left[k] };
      if (heaviest.weight > NO_WEIGHT) weight = Math.min(weight, heaviest.weight);
      if (heaviest.k < 0) continue;
      taken.push(heaviest.k);
      reached = detours[heaviest.k].span.to;
    }
    for (const k of taken) left[k] -= weight;
    rest -= weight;
    shares.push({
      plan: joined(
        first.plan,
        taken.map((k) => detours[k]),
      ),
      weight,
    });
  }
  return shares;
}

function joined(first: Plan, detours: Pattern[]): Plan {
  if (detours.length < 2) return detours[0]?.plan ?? first;
  const plan = { ...first, on: first.on.slice(), mw: first.mw.slice(), fuel: first.fuel?.slice() };
  plan.reserveMw = first.reserveMw.map((held) => held?.slice());
  for (const { plan: own, span } of detours) {
    const copy = (to?: Float64Array | Uint8Array, from?: Float64Array | Uint8Array): void => {
      for (let offset = 0; to && from && offset < to.length; offset += plan.on.length)
        to.set(from.subarray(offset + span.from, offset + span.to), offset + span.from);
    };
    copy(plan.on, own.on);
    copy(plan.mw, own.mw);
    copy(plan.fuel, own.fuel);
    for (const [product, held] of plan.reserveMw.entries()) copy(held, own.reserveMw[product]);
    plan.startCells = [
      ...plan.startCells.filter((t) => !covers(span, t)),
      ...own.startCells.filter((t) => covers(span, t)),
    ];
    plan.cost += own.cost - first.cost;
  }
  return plan;
}
