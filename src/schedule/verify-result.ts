import { itemsOf } from "../core/lists.js";
import { shapeFaults } from "../core/shape.js";
import type { Result } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { withStartsShownIn } from "../parts/units/off-curves.js";
import { parseScenario } from "../scenario/parse.js";
import { firstPeriods } from "../scenario/slice.js";
import { billOf } from "./cost.js";
import { type RuleFilter, verifyFutures } from "./futures/verify.js";
import { type GivenSchedule, givenScheduleSchema, seriesNamesOf } from "./given.js";
import { scheduleIn } from "./to-result.js";
import { Verifier } from "./verify.js";

/**
 * Checks a result's schedule and total cost against a scenario. Returns what is wrong: nothing, if it is valid. It fills
 * nothing in, as `checkSchedule` does: reserve and slack that are left out count as none.
 */
export function verifyResult(scenario: Scenario, given: Result | GivenSchedule): string[] {
  parseScenario(scenario);
  if (given?.totalCost === null) return ["The result has no schedule."];
  const faults = shapeFaults(givenScheduleSchema, given);
  if (faults.length > 0) return faults.map(({ pointer, message }) => `${pointer || "The result"}: ${message}`);
  const result = withDefaults(given as Partial<Result>, scenario);
  return scenario.futures ? verifyFutures(scenario, result, verifyOneFuture) : verifyOneFuture(scenario, result);
}

function verifyOneFuture(wholeScenario: Scenario, result: Result, applies?: RuleFilter): string[] {
  const scenario = firstPeriods(
    withStartsShownIn(wholeScenario, result),
    result.rolling?.periodsSolved ?? periodCountOf(wholeScenario),
  );
  const mismatches = shapeMismatches(scenario, result);
  if (mismatches.length > 0) return mismatches;

  const verifier = new Verifier(scenario);
  const schedule = scheduleIn(result, scenario);
  const state = verifier.stateOf(schedule);
  const { totalCost } = billOf(scenario, schedule, state);
  const isCostRight = Math.abs(totalCost - (result.totalCost ?? totalCost)) <= 1e-6 * Math.max(1, Math.abs(totalCost));
  const costBreach = `The schedule costs ${totalCost}, not ${result.totalCost}.`;
  const violations = applies
    ? verifier.violations(schedule, state, Infinity).filter(applies)
    : verifier.violations(schedule, state);
  return [...violations.map(({ message }) => message), ...(isCostRight ? [] : [costBreach])];
}

/** Absent lists are empty, absent reserve is none, and a unit is on where it has output. */
function withDefaults(result: Partial<Result>, { network }: Scenario): Result {
  const lists = LISTS.map((list) => {
    const items = itemsOf<object>(result, { ...list, within: undefined });
    return [list.name, items.map((item) => ({ reserveMw: {}, ...item }))];
  });
  const whole: Result = { ...result, ...Object.fromEntries(lists) };
  const units = whole.units.map((unit) => ({ ...unit, on: unit.on ?? unit.mw?.map((mw) => Number(mw > 0)) }));
  // The flows on lines with a reactance follow from the rest.
  const lines = result.lines ?? (network?.lines ?? []).filter(({ reactance }) => reactance).map(({ id }) => ({ id }));
  return { ...whole, units, lines: lines as Result["lines"] };
}

function shapeMismatches(scenario: Scenario, result: Result): string[] {
  const idsOf = (items: { id: string }[]): string => JSON.stringify(items.map(({ id }) => id));
  const mismatches = LISTS.filter(({ isScheduled }) => isScheduled)
    .filter((list) => idsOf(itemsOf(scenario, list)) !== idsOf(itemsOf(result, { ...list, within: undefined })))
    .map(({ name }) => `The result's ${name} are not the scenario's, in its order.`);
  if (mismatches.length > 0) return mismatches;
  const lacking = LISTS.filter(({ isScheduled, resource }) => isScheduled && resource).flatMap((list) => {
    const names = seriesNamesOf(list).filter((name) => list.quantities?.includes(name));
    return itemsOf<Record<string, unknown>>(result, list).flatMap((item) => {
      const name = names.find((field) => !Array.isArray(item[field]) || item[field].includes(null));
      return name
        ? `The result lacks ${name} of the ${list.noun} "${item.id}". checkSchedule fills in what is left out.`
        : [];
    });
  });
  if (lacking.length > 0) return lacking;
  const periodCount = periodCountOf(scenario);
  return hasPeriods(scheduleIn(result, scenario), periodCount) ? [] : [`Not every series has ${periodCount} periods.`];
}

/** Whether every array of numbers in a schedule has this length. */
function hasPeriods(value: unknown, periodCount: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  if (Array.isArray(value) && typeof value[0] === "number") return value.length === periodCount;
  return Object.values(value).every((field) => hasPeriods(field, periodCount));
}
