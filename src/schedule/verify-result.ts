import { LISTS } from "../parts/index.js";
import { itemsOf } from "../scenario/lists.js";
import { parseScenario } from "../scenario/parse.js";
import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { firstPeriods } from "../scenario/slice.js";
import { billOf } from "./cost.js";
import { verifyFutures } from "./futures/verify.js";
import type { Result } from "./result.js";
import { scheduleIn } from "./to-result.js";
import { Verifier } from "./verify.js";

/** Checks a result's schedule and total cost against a scenario. Returns what is wrong: nothing, if it is valid. */
export function verifyResult(scenario: Scenario, result: Result): string[] {
  parseScenario(scenario);
  return scenario.futures && result.totalCost !== null
    ? verifyFutures(scenario, result, verifyOneFuture)
    : verifyOneFuture(scenario, result);
}

function verifyOneFuture(wholeScenario: Scenario, result: Result): string[] {
  if (result.totalCost === null) return ["The result has no schedule."];
  const scenario = firstPeriods(wholeScenario, result.rolling?.periodsSolved ?? periodCountOf(wholeScenario));
  const mismatches = shapeMismatches(scenario, result);
  if (mismatches.length > 0) return mismatches;

  const verifier = new Verifier(scenario);
  const schedule = scheduleIn(result, scenario);
  const state = verifier.stateOf(schedule);
  const { totalCost } = billOf(scenario, schedule, state);
  const isCostRight = Math.abs(totalCost - result.totalCost) <= 1e-6 * Math.max(1, Math.abs(totalCost));
  const costBreach = `The schedule costs ${totalCost}, not ${result.totalCost}.`;
  return [...verifier.breaches(schedule, state), ...(isCostRight ? [] : [costBreach])];
}

function shapeMismatches(scenario: Scenario, result: Result): string[] {
  const idsOf = (items: { id: string }[]): string => JSON.stringify(items.map(({ id }) => id));
  const mismatches = LISTS.filter(({ isScheduled }) => isScheduled)
    .filter((list) => idsOf(itemsOf(scenario, list)) !== idsOf(itemsOf(result, { ...list, within: undefined })))
    .map(({ name }) => `The result's ${name} are not the scenario's, in its order.`);
  if (mismatches.length > 0) return mismatches;
  const periodCount = periodCountOf(scenario);
  return hasPeriods(scheduleIn(result, scenario), periodCount) ? [] : [`Not every series has ${periodCount} periods.`];
}

/** Whether every array of numbers in a schedule has this length. */
function hasPeriods(value: unknown, periodCount: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  if (Array.isArray(value) && typeof value[0] === "number") return value.length === periodCount;
  return Object.values(value).every((field) => hasPeriods(field, periodCount));
}
