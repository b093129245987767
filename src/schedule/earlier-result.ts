import { z } from "zod";
import { InputError } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import type { Result } from "../parts/common/result.js";
import { type Scenario, scenarioSchema } from "../parts/common/scenario.js";

const earlierResultSchema = z.object({
  periodMinutes: scenarioSchema.shape.periodMinutes,
  startTime: scenarioSchema.shape.startTime,
  units: z.array(
    z.object({
      id: z.string(),
      on: z.array(z.int().min(0).max(1)),
      mw: z.array(z.number()),
      initialStatusHours: z.number().optional(),
    }),
  ),
  periodCosts: z.array(z.number()).optional(),
});

/** Throws an `InputError` unless a saved result has a schedule that a later solve can build on. */
export function checkEarlierResult(result: Result): void {
  const refusal = (message: string): InputError => new InputError([{ pointer: "", message }]);
  const [fault] = shapeFaults(earlierResultSchema, result);
  if (fault) throw refusal(`The earlier result is not one of gridcommit's. ${fault.pointer || "/"}: ${fault.message}`);
  if (result.totalCost === null) throw refusal(`The earlier result has no schedule: its outcome is ${result.outcome}.`);
  const periodCount = result.periodCosts?.length ?? result.units[0]?.on.length;
  const uneven = result.units.find(({ on, mw }) => on.length !== periodCount || mw.length !== periodCount);
  if (uneven) throw refusal(`In the earlier result, unit "${uneven.id}" does not have ${periodCount} periods.`);
}

/** A result with what it takes to place it in time without its scenario. */
export function placedInTime(result: Result, scenario: Scenario): Result {
  const { periodMinutes = 60, startTime } = scenario;
  const units = result.units.map((unit, index) => {
    const { initialStatusHours } = scenario.units[index];
    return initialStatusHours === undefined ? unit : { ...unit, initialStatusHours };
  });
  return { ...result, periodMinutes, ...(startTime && { startTime }), units };
}
