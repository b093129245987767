import { lowest, meansOf, total } from "../../core/fields.js";
import type { Audit } from "../common/audit.js";
import { periodHoursOf } from "../common/demand.js";
import { periodCountOf } from "../common/scenario.js";
import type { Past } from "../common/window.js";
import { goingOn } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";
import { begunStartOf, isStartPrevented, unfinishedStartsOf } from "./availability.js";
import { finalStateOf } from "./final-state.js";
import type { UnitResult } from "./result-schema.js";
import type { ScenarioUnit } from "./schema.js";
import { withFixedSegments } from "./segments.js";
import { startsOf } from "./verify.js";

declare module "../common/window.js" {
  interface Handover {
    unitStates?: UnitResult["finalState"][];
    startsUsed?: number[];
    /** By unit: how many periods of a start-up curve have passed. */
    curvePeriods?: number[];
  }
}

export const rolling: PartRolling = {
  ...STATELESS,
  beforeSlice: (scenario, from, to) => ({
    units: scenario.units.map((unit) =>
      withFixedSegments({
        ...unit,
        ...(unit.nextStopHours !== undefined && to < periodCountOf(scenario) && { nextStopHours: undefined }),
        ...(unit.initialCurvePeriods && from > 0 && { initialCurvePeriods: undefined }),
        ...(unit.unfinishedStarts && {
          unfinishedStarts: unfinishedStartsOf(unit).flatMap((t) => (t > from ? { periodIndex: t - from } : [])),
        }),
        ...(unit.forcedOutages && {
          forcedOutages: unit.forcedOutages
            .filter(({ periodIndex }) => periodIndex < to)
            .map((outage) => ({ ...outage, periodIndex: outage.periodIndex - from })),
        }),
      }),
    ),
  }),
  coarsened: ({ units }, fine, groups) => ({
    units: units.map((unit, index) => {
      const count = groups[0].length;
      const { startupCurveMw, shutdownCurveMw, initialCurvePeriods, forcedOutages, commitment } = fine.units[index];
      const statusOf = (periods: number[]): number | null => {
        const [first, ...rest] = periods.map((t) => commitment?.[t] ?? null);
        return rest.every((status) => status === first) ? first : null;
      };
      return {
        ...unit,
        commitment: commitment && groups.map(statusOf),
        startupCurveMw: startupCurveMw && meansOf(startupCurveMw.toReversed(), count).reverse(),
        shutdownCurveMw: shutdownCurveMw && meansOf(shutdownCurveMw, count),
        initialCurvePeriods: initialCurvePeriods && Math.ceil(initialCurvePeriods / count),
        unfinishedStarts: unit.unfinishedStarts?.map(({ periodIndex }) => ({
          periodIndex: Math.ceil(periodIndex / count),
        })),
        forcedOutages: forcedOutages?.map(({ periodIndex, periodCount, maxMw }) => {
          const first = Math.floor(periodIndex / count);
          return {
            periodIndex: first,
            periodCount: periodCount && Math.ceil((periodIndex + periodCount) / count) - first,
            maxMw,
          };
        }),
      };
    }),
  }),

  window: (
    { units },
    { whole, handover: { unitStates, startsUsed, curvePeriods, periodHours = whole.periodHours } },
  ) => ({
    units: units.map((unit, index) => ({
      ...unit,
      ...unitStates?.[index],
      ...(curvePeriods?.[index] && {
        initialCurvePeriods: Math.ceil((curvePeriods[index] * periodHours) / whole.periodHours - 1e-9),
      }),
      ...(unit.maxStarts !== undefined && { maxStarts: unit.maxStarts - (startsUsed?.[index] ?? 0) }),
    })),
  }),

  goOn: (scenario, past) => ({
    units: goingOn(scenario.units, past.whole.units, (unit, index) => {
      const { audit } = past;
      const starts = total(audit.quantity(unit.id, "starts"));
      const curvePeriods = curvePeriodsOf(audit, index);
      const state = {
        ...finalStateOf(audit.scenario, audit.schedule, index),
        ...(curvePeriods > 0 && {
          initialCurvePeriods: Math.round((curvePeriods * audit.periodHours) / periodHoursOf(scenario)),
        }),
      };
      const left = unit.maxStarts !== undefined &&
        past.periodCount < periodCountOf(past.whole) && { maxStarts: Math.max(0, unit.maxStarts - starts) };
      const forcedOutages = outagesGoingOn(past, index, periodHoursOf(scenario));
      return {
        ...(unit.initialStatusHours === undefined && state),
        ...(forcedOutages.length > 0 && { forcedOutages }),
        ...unit,
        ...left,
      };
    }),
  }),

  handOver({ startsUsed }, kept) {
    const { scenario, schedule, state } = kept;
    return {
      curvePeriods: scenario.units.map((_, index) => curvePeriodsOf(kept, index)),
      unitStates: scenario.units.map((_, index) => finalStateOf(scenario, schedule, index)),
      startsUsed: scenario.units.map(
        (unit, index) =>
          (startsUsed?.[index] ?? 0) + total(startsOf(unit, schedule.units[index].on, state.plantOfUnit.get(index))),
      ),
    };
  },
};

/** How many periods of a unit's start-up curve have passed at the end of the kept ones. */
function curvePeriodsOf({ scenario, schedule }: Audit, index: number): number {
  const unit = scenario.units[index];
  const { startupCurveMw } = unit;
  if (!startupCurveMw) return 0;
  const periodCount = schedule.units[index].on.length;
  const start = lowest(
    [...unfinishedStartsOf(unit), begunStartOf(unit) ?? -1].filter(
      (t) => t >= periodCount && !isStartPrevented(unit, t),
    ),
  );
  return Math.max(0, startupCurveMw.length + periodCount - start);
}

/** The outages that have begun and not ended, in periods of the next scenario. */
function outagesGoingOn(
  { whole, periodCount: doneCount }: Past,
  index: number,
  periodHours: number,
): NonNullable<ScenarioUnit["forcedOutages"]> {
  const inNext = (t: number): number => ((t - doneCount) * periodHoursOf(whole)) / periodHours;
  return (whole.units[index].forcedOutages ?? []).flatMap((outage) => {
    const { periodIndex: first, periodCount = periodCountOf(whole) - first } = outage;
    if (first >= doneCount || first + periodCount <= doneCount) return [];
    const periodIndex = Math.floor(inNext(first) + 1e-9);
    return { ...outage, periodIndex, periodCount: Math.ceil(inNext(first + periodCount) - 1e-9) - periodIndex };
  });
}
