import { type Fault, InputError } from "../core/faults.js";
import { clearlyExceeds } from "../core/fields.js";
import { tidy } from "../core/schedule.js";
import { quoted } from "../core/words.js";
import { periodHoursOf } from "../parts/common/demand.js";
import type { Result } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { PARTS } from "../parts/index.js";
import { awaitsStart, firstTripOf, isOut, unfinishedStartsOf } from "../parts/units/availability.js";
import { FOR_EVER_HOURS } from "../parts/units/final-state.js";
import { reachableStop } from "../parts/units/next-stop.js";
import type { UnitResult } from "../parts/units/result-schema.js";
import type { ScenarioUnit } from "../parts/units/schema.js";
import { type ParsedScenario, parseScenario } from "../scenario/parse.js";
import { checkEarlierResult } from "./earlier-result.js";

/** Times that differ by less than this share of a period differ by rounding. */
const SAME_TIME = 1e-6;

/** A scenario's periods, placed among an earlier result's. */
interface Placement {
  /** Where the scenario starts, and how long its periods are, counted in the earlier periods. */
  start: number;
  step: number;
  earlierPeriodHours: number;
}

/**
 * The scenario with each unit's `commitment` fixed to an earlier result's, matching units by id and periods by time.
 * Throws an `InputError`, whose pointers are into the scenario. A fault of the result has an empty pointer.
 */
export function withCommitmentFrom(input: Scenario, earlier: Result): ParsedScenario {
  const { scenario } = parseScenario(input);
  checkEarlierResult(earlier);
  const periodCount = periodCountOf(scenario);
  const placement = place(scenario, earlier);
  const earlierUnits = new Map(earlier.units.map((unit) => [unit.id, unit]));
  if (scenario.units.length > 0 && !scenario.units.some(({ id }) => earlierUnits.has(id))) {
    throw new InputError([{ pointer: "/units", message: "None of these units is in the earlier result." }]);
  }

  const faults: Fault[] = [];
  const lateIds: string[] = [];
  const units = scenario.units.map((unit, index): ScenarioUnit => {
    const before = earlierUnits.get(unit.id);
    if (!before) return unit;
    const started = placement.start > 0 ? withStateAt(unit, before, placement) : unit;
    if (unit.fastStart) return started;
    const commitment = Array.from({ length: periodCount }, (_, t) => {
      const own = unit.commitment?.[t] ?? null;
      if (own !== null || unit.mustRun || isOut(unit, t)) return own;
      const { first, last } = earlierPeriodsOf(placement, t);
      const change = before.on.slice(first, last + 1).indexOf(1 - before.on[first]);
      if (change < 0) return before.on[first];
      const message =
        `Period ${t + 1} straddles a change of status: in the earlier result, "${unit.id}" ` +
        `${before.on[first] ? "stops" : "starts"} in period ${first + change + 1}. Use shorter periods, or fix this entry.`;
      faults.push({ pointer: `/units/${index}`, message });
      return null;
    });
    const fixed = withCurveOfNextStart({ ...started, commitment }, before, placement);
    const stop = nextStopOf(fixed, before, scenario, placement);
    if (stop?.isLate) lateIds.push(unit.id);
    return stop ? { ...fixed, nextStopHours: stop.hours } : fixed;
  });
  if (faults.length > 0) throw new InputError(faults);
  const late =
    lateIds.length === 0
      ? []
      : [
          `${quoted(lateIds)} cannot come down in time for the earlier result's next stop, and will fall as fast as the ramp allows.`,
        ];
  return { scenario: { ...scenario, units }, warnings: [...warningsOn(scenario, earlier, placement), ...late] };
}

function place(scenario: Scenario, earlier: Result): Placement {
  const { periodMinutes = 60, startTime } = scenario;
  const earlierCount = earlier.periodCosts?.length ?? earlier.units[0]?.on.length ?? 0;
  const periodCount = periodCountOf(scenario);
  const refusal = (pointer: string, message: string): InputError => new InputError([{ pointer, message }]);
  if (earlier.periodMinutes === undefined && earlierCount !== periodCount) {
    throw refusal("", "The earlier result does not say how long its periods are. Add its periodMinutes and startTime.");
  }
  const earlierMinutes = earlier.periodMinutes ?? periodMinutes;
  const laterByMinutes =
    startTime && earlier.startTime ? (Date.parse(startTime) - Date.parse(earlier.startTime)) / 60_000 : 0;
  const placement = {
    start: laterByMinutes / earlierMinutes,
    step: periodMinutes / earlierMinutes,
    earlierPeriodHours: earlierMinutes / 60,
  };
  if (placement.start < 0) {
    throw refusal("/startTime", `Period 1 is not covered: the earlier result starts later, at ${earlier.startTime}.`);
  }
  for (let t = 0; t < periodCount; t++) {
    if (earlierPeriodsOf(placement, t).last < earlierCount) continue;
    const periods = t + 1 === periodCount ? `Period ${periodCount} is` : `Periods ${t + 1} to ${periodCount} are`;
    const from = earlier.startTime && startTime ? ` from ${earlier.startTime}` : "";
    const cover = `${earlierCount} ${earlierCount === 1 ? "period" : "periods"} of ${earlierMinutes} min${from}`;
    throw refusal(t === 0 && from ? "/startTime" : "", `${periods} not covered: the earlier result has ${cover}.`);
  }
  return placement;
}

/** The first and the last of the earlier periods that a period overlaps. */
function earlierPeriodsOf({ start, step }: Placement, t: number): { first: number; last: number } {
  const first = Math.floor(start + t * step + SAME_TIME);
  return { first, last: Math.max(first, Math.ceil(start + (t + 1) * step - SAME_TIME) - 1) };
}

/** A unit with no state of its own takes the one that the earlier result has just before the scenario starts. */
function withStateAt(
  unit: ScenarioUnit,
  before: UnitResult,
  { start, step, earlierPeriodHours }: Placement,
): ScenarioUnit {
  if (unit.initialStatusHours !== undefined) return unit;
  const t = Math.max(0, Math.ceil(start - SAME_TIME) - 1);
  const status = before.on[t];
  const since = before.on.lastIndexOf(1 - status, t) + 1;
  const { initialStatusHours: earlierHours = -FOR_EVER_HOURS } = before;
  const hoursBefore = since === 0 && Number(earlierHours > 0) === status ? Math.abs(earlierHours) : 0;
  const hours = Math.min(FOR_EVER_HOURS, tidy((start - since) * earlierPeriodHours + hoursBefore, 10));
  if (!status) {
    const nextStart = nextStartOf(before, t);
    const curvePeriods =
      nextStart < 0 ? 0 : Math.round((unit.startupCurveMw?.length ?? 0) - (nextStart - start) / step);
    return { ...unit, initialStatusHours: -hours, ...(curvePeriods > 0 && { initialCurvePeriods: curvePeriods }) };
  }
  return { ...unit, initialStatusHours: hours, initialMw: unit.initialMw ?? before.mw[t] };
}

/** The earlier period in which a unit that is off in `t` starts, or was to start after the last. -1 if there is none. */
function nextStartOf(unit: UnitResult, t: number): number {
  const start = unit.on.indexOf(1, t);
  return start >= 0 ? start : (unfinishedStartsOf(unit).find((due) => due >= unit.on.length) ?? -1);
}

/** A start just after the horizon has its curve within it, unless the unit trips here, or its own statuses leave no time. */
function withCurveOfNextStart(
  unit: ScenarioUnit & { commitment: (number | null)[] },
  before: UnitResult,
  placement: Placement,
): ScenarioUnit {
  const { commitment, startupCurveMw = [] } = unit;
  const { last } = earlierPeriodsOf(placement, commitment.length - 1);
  const next = before.on[last] ? -1 : nextStartOf(before, last);
  const start = Math.floor((next - placement.start) / placement.step + SAME_TIME);
  if (next < 0 || start - startupCurveMw.length >= commitment.length) return unit;
  const starting = { unfinishedStarts: [{ periodIndex: start }], ...unit };
  const periodHours = placement.step * placement.earlierPeriodHours;
  const isBarred =
    unit.mustRun ||
    firstTripOf(unit, commitment.length) < Infinity ||
    commitment.some((status, t) => status === 1 && awaitsStart(starting, t, periodHours));
  return isBarred ? unit : starting;
}

/** How long after the horizon the earlier result stops a unit, where that can limit its output. */
function nextStopOf(
  unit: ScenarioUnit,
  before: UnitResult,
  scenario: Scenario,
  placement: Placement,
): { hours: number; isLate: boolean } | undefined {
  const { shutdownLimitMw, commitment = [] } = unit;
  const last = commitment.length - 1;
  const earlierLast = earlierPeriodsOf(placement, last).last;
  const stop = before.on[earlierLast] ? before.on.indexOf(0, earlierLast) : -1;
  if (stop < 0 || shutdownLimitMw === undefined || unit.nextStopHours !== undefined || commitment[last] === 0)
    return undefined;
  // A stop from above the limit was a trip, and a unit that trips here is free.
  if (clearlyExceeds(before.mw[stop - 1], shutdownLimitMw) || firstTripOf(unit, last + 1) < Infinity) return undefined;

  const hours = Math.max(
    0,
    tidy((stop - placement.start - (last + 1) * placement.step) * placement.earlierPeriodHours),
  );
  return reachableStop(unit, hours, periodHoursOf(scenario));
}

function warningsOn(scenario: Scenario, earlier: Result, { start }: Placement): string[] {
  const absentFrom = (list: { id: string }[], others: { id: string }[]): string[] => {
    const ids = new Set(list.map(({ id }) => id));
    return others.map(({ id }) => id).filter((id) => !ids.has(id));
  };
  const added = absentFrom(earlier.units, scenario.units);
  const removed = absentFrom(scenario.units, earlier.units);
  const wereOn = new Set(earlier.units.flatMap(({ id, initialStatusHours = 0 }) => (initialStatusHours > 0 ? id : [])));
  const cold = start > 0 ? [] : scenario.units.filter((unit) => wereOn.has(unit.id) && !unit.initialStatusHours);
  return [
    earlier.check?.valid === false && "The earlier result is a checked schedule that breaks rules.",
    cold.length > 0 &&
      `Without an initialStatusHours, ${quoted(cold.map(({ id }) => id))} will begin off here, unlike in the earlier result.`,
    added.length > 0 && `The earlier result has no commitment for ${quoted(added)}, so the solve chooses it.`,
    removed.length > 0 && `The scenario lacks ${quoted(removed)}, which the earlier result has.`,
    ...(start > 0 ? PARTS.flatMap(({ rolling }) => rolling.stateWarnings(scenario)) : []),
    earlier.periodMinutes === undefined &&
      "The earlier result has no periodMinutes, so its periods are taken to be the scenario's.",
  ].filter((warning) => warning !== false);
}
