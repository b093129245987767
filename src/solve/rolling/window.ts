import type { RangeOf } from "../../model/system/linear-rule.js";
import { rangeOf } from "../../model/system/ranges.js";
import { PARTS, withEachPart } from "../../parts/index.js";
import type { Problem } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { sliceScenario } from "../../scenario/slice.js";
import type { Schedule } from "../../schedule/schedule.js";
import { auditOf } from "../../schedule/system-state.js";
import { Verifier } from "../../schedule/verify.js";

/** What the finished windows leave to the next. Each kind adds its fields, which are absent before the first window. */
export interface Handover {
  periodsDone?: number;
}

/** A window's place in its horizon. */
export interface Window {
  scenario: Scenario;
  whole: Problem;
  handover: Handover;
  from: number;
  to: number;
  /** With 0 the window takes its even share of whatever windows share. With 1 it may use all that is left. */
  leeway: number;
  /** Over the whole horizon. */
  rangeOf: RangeOf;
}

export function firstHandover(): Handover {
  return { periodsDone: 0 };
}

/** `window` is the scenario of the periods that are kept. */
export function nextHandover(before: Handover, window: Scenario, kept: Schedule): Handover {
  const audit = auditOf(window, kept, new Verifier(window).stateOf(kept));
  const periodsDone = (before.periodsDone ?? 0) + audit.state.injectionMw.length;
  return withEachPart<Handover>({ periodsDone }, ({ rolling }) => rolling?.handOver(before, audit));
}

/** Whether a window's leeway makes any difference. */
export function hasShares(scenario: Scenario): boolean {
  return PARTS.some(({ rolling }) => rolling?.hasShares?.(scenario));
}

/** The scenario of the periods from `from` up to `to`. */
export function windowScenario(
  scenario: Scenario,
  whole: Problem,
  handover: Handover,
  [from, to]: [number, number],
  leeway: number,
): Scenario {
  const sliced = sliceScenario(scenario, from, to);
  const window: Window = { scenario, whole, handover, from, to, leeway, rangeOf: (term) => rangeOf(whole, term) };
  return withEachPart<Scenario>(sliced, ({ rolling }) => rolling?.window(sliced, window));
}
