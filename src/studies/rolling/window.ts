import type { Problem } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Handover, Window } from "../../parts/common/window.js";
import { PARTS, withEachPart } from "../../parts/index.js";
import { rangeOf } from "../../scenario/ranges.js";
import { sliceScenario } from "../../scenario/slice.js";
import { auditOf } from "../../schedule/system-state.js";
import { Verifier } from "../../schedule/verify.js";

export function firstHandover(): Handover {
  return { periodsDone: 0 };
}

/** `window` is the scenario of the periods that are kept. */
export function nextHandover(before: Handover, window: Scenario, kept: Schedule): Handover {
  const audit = auditOf(window, kept, new Verifier(window).stateOf(kept));
  const periodsDone = (before.periodsDone ?? 0) + audit.state.injectionMw.length;
  return withEachPart<Handover>({ periodsDone }, ({ rolling }) => rolling.handOver(before, audit));
}

/** Whether a window's leeway makes any difference. */
export function hasShares(scenario: Scenario): boolean {
  return PARTS.some(({ rolling }) => rolling.hasShares(scenario));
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
  return withEachPart<Scenario>(sliced, ({ rolling }) => rolling.window(sliced, window));
}
