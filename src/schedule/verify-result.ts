import { parseScenario } from "../scenario/parse.js";
import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { firstPeriods } from "../scenario/slice.js";
import { billOf } from "./cost.js";
import type { Result } from "./result.js";
import { scheduleIn } from "./schedule.js";
import { Verifier } from "./verify.js";

/** Checks a result's schedule and total cost against a scenario. Returns what is wrong: nothing, if it is valid. */
export function verifyResult(wholeScenario: Scenario, result: Result): string[] {
  parseScenario(wholeScenario);
  if (result.totalCost === null) return ["The result has no schedule."];
  const scenario = firstPeriods(wholeScenario, result.rolling?.periodsSolved ?? periodCountOf(wholeScenario));
  const mismatches = shapeMismatches(scenario, result);
  if (mismatches.length > 0) return mismatches;

  const [verifier, schedule] = [new Verifier(scenario), scheduleIn(result, scenario)];
  const state = verifier.stateOf(schedule);
  const { totalCost } = billOf(scenario, schedule, state);
  const isCostRight = Math.abs(totalCost - result.totalCost) <= 1e-6 * Math.max(1, Math.abs(totalCost));
  const costBreach = `The schedule costs ${totalCost}, not ${result.totalCost}.`;
  return [...verifier.breaches(schedule, state), ...(isCostRight ? [] : [costBreach])];
}

function shapeMismatches(scenario: Scenario, result: Result): string[] {
  const { units, renewables = [], storage = [], flexibleLoads = [] } = scenario;
  const expected = { units, renewables, storage, flexibleLoads, lines: scenario.network?.lines ?? [] };
  const idsOf = (items: { id: string }[]): string => JSON.stringify(items.map(({ id }) => id));
  const mismatches = (Object.keys(expected) as (keyof typeof expected)[])
    .filter((list) => idsOf(expected[list]) !== idsOf(result[list]))
    .map((list) => `The result's ${list} are not the scenario's, in its order.`);
  const series = [
    ...result.units.flatMap(({ on, mw }) => [on, mw]),
    ...[...result.renewables, ...result.flexibleLoads].map(({ mw }) => mw),
    ...result.storage.flatMap(({ chargeMw, dischargeMw, levelMwh }) => [chargeMw, dischargeMw, levelMwh]),
  ];
  const periodCount = periodCountOf(scenario);
  if (series.some(({ length }) => length !== periodCount))
    mismatches.push(`Not every series has ${periodCount} periods.`);
  return mismatches;
}
