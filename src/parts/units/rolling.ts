import { total } from "../../core/fields.js";
import { periodCountOf } from "../common/scenario.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";
import { finalStateOf } from "./final-state.js";
import type { UnitResult } from "./result-schema.js";
import { withFixedSegments } from "./segments.js";
import { startsOf } from "./verify.js";

declare module "../common/window.js" {
  interface Handover {
    unitStates?: UnitResult["finalState"][];
    startsUsed?: number[];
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
        ...(unit.forcedOutages && {
          forcedOutages: unit.forcedOutages
            .filter(({ periodIndex }) => periodIndex < to)
            .map((outage) => ({ ...outage, periodIndex: outage.periodIndex - from })),
        }),
      }),
    ),
  }),
  window: ({ units }, { handover: { unitStates, startsUsed } }) => ({
    units: units.map((unit, index) => ({
      ...unit,
      ...unitStates?.[index],
      ...(unit.maxStarts !== undefined && { maxStarts: unit.maxStarts - (startsUsed?.[index] ?? 0) }),
    })),
  }),

  handOver: ({ startsUsed }, { scenario, schedule, state }) => ({
    unitStates: scenario.units.map((_, index) => finalStateOf(scenario, schedule, index)),
    startsUsed: scenario.units.map(
      (unit, index) =>
        (startsUsed?.[index] ?? 0) + total(startsOf(unit, schedule.units[index].on, state.plantOfUnit.get(index))),
    ),
  }),
};
