import { Checker, isObject } from "../core/checker.js";
import { type Fault, InputError, MAX_FAULTS } from "../core/faults.js";
import { total } from "../core/fields.js";
import { itemsOf, type List, lengthOf } from "../core/lists.js";
import { shapeFaults } from "../core/shape.js";
import { reactanceFaults } from "../network/check-reactances.js";
import { topologyWarnings } from "../network/topology.js";
import { type Scenario, scenarioSchema } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { checkScenario } from "./check-system.js";
import { checkFutureList, inspectFutures } from "./futures/check.js";
import type { Options } from "./options.js";

export interface ParsedScenario {
  scenario: Scenario;
  warnings: string[];
}

/** Every fault of shape and of sense in `input`, and notes on what is allowed but odd. */
export function inspectScenario(input: unknown): { faults: Fault[]; warnings: string[] } {
  const { faults, warnings } = inspectFields(input);
  const scenario = input as Scenario;
  if (faults.every(({ pointer }) => /^\/(futures|risk)\b/.test(pointer)) && scenario.futures) {
    const known = new Set(warnings);
    const inFutures = inspectFutures(scenario, (future) => {
      const findings = inspectFields(future);
      return { faults: findings.faults, warnings: findings.warnings.filter((warning) => !known.has(warning)) };
    });
    faults.push(...inFutures.faults.slice(0, MAX_FAULTS - faults.length));
    warnings.push(...inFutures.warnings.slice(0, MAX_FAULTS));
  }
  const network = faults.length === 0 ? scenario.network : undefined;
  if (!network) return { faults, warnings };
  return { faults: reactanceFaults(network), warnings: [...warnings, ...topologyWarnings(network)] };
}

/** All but the network's topology and reactances, and what the futures change. */
function inspectFields(input: unknown): { faults: Fault[]; warnings: string[] } {
  const findings = { faults: shapeFaults(scenarioSchema, input), warnings: [] as string[], periodCount: 0 };
  if (isObject(input)) {
    findings.periodCount = countPeriods(input);
    const check = new Checker(input as Scenario, findings);
    checkScenario(check);
    checkFutureList(check);
  }
  return findings;
}

/** The scenario as it was given, with no defaults filled in. Throws an `InputError` that lists every fault. */
export function parseScenario(input: unknown): ParsedScenario {
  const { faults, warnings } = inspectScenario(input);
  if (faults.length > 0) throw new InputError(faults);
  return { scenario: input as Scenario, warnings };
}

function countPeriods(input: Record<string, unknown>): number {
  const { periodCount } = input;
  if (periodCount !== undefined) return scenarioSchema.shape.periodCount.safeParse(periodCount).data ?? 0;
  const buses = isObject(input.network) && Array.isArray(input.network.buses) ? input.network.buses : [];
  for (const holder of [input, ...buses]) {
    if (isObject(holder) && Array.isArray(holder.demandMw) && holder.demandMw.length > 0) return holder.demandMw.length;
  }
  return 0;
}

export interface SizeLimits {
  /** Resources × futures × periods in one solve: a whole scenario, or one window of a rolling horizon. */
  maxUnitPeriods: number;
  /** Resources × futures × periods in a whole rolling horizon. */
  maxRollingUnitPeriods: number;
}

export const DEFAULT_SIZE_LIMITS: SizeLimits = { maxUnitPeriods: 1_000_000, maxRollingUnitPeriods: 5_000_000 };

/** One solve's time and memory grow with the square of its periods, however few the units. */
export const MAX_PERIODS_IN_ONE_SOLVE = 2016;

/**
 * Whether a scenario is too large, counted from the lengths of its lists alone. It takes input of any shape, so call
 * it first: the other checks take time in step with this size.
 */
export function sizeFaults(input: unknown, window: Options["window"], limits = DEFAULT_SIZE_LIMITS): Fault[] {
  if (!isObject(input)) return [];
  const weightOf = (list: List): number => total(itemsOf(input, list).map((item) => list.weight?.(item, input) ?? 1));
  const resources = Math.round(total(LISTS.map(weightOf)));
  const futures = Math.max(1, lengthOf(input.futures));
  const breadth = `${resources} resources${futures > 1 ? ` × ${futures} futures` : ""}`;
  const periods = countPeriods(input);
  const solvedPeriods = window ? Math.min(periods, window.periods + (window.lookaheadPeriods ?? 0)) : periods;
  const advice = window ? "Use a shorter options.window." : "Use options.window to solve it as a rolling horizon.";
  const tooLarge = (message: string): Fault[] => [{ pointer: "", message }];

  if (solvedPeriods > MAX_PERIODS_IN_ONE_SOLVE) {
    return tooLarge(`${solvedPeriods} periods are more than the ${MAX_PERIODS_IN_ONE_SOLVE} of one solve. ${advice}`);
  }
  if (futures * resources * solvedPeriods > limits.maxUnitPeriods) {
    const size = `${breadth} × ${solvedPeriods} periods`;
    return tooLarge(`${size} are more than the ${limits.maxUnitPeriods} unit-periods of one solve. ${advice}`);
  }
  if (window && futures * resources * periods > limits.maxRollingUnitPeriods) {
    const size = `${breadth} × ${periods} periods`;
    return tooLarge(`${size} are more than the ${limits.maxRollingUnitPeriods} unit-periods of a rolling horizon.`);
  }
  return [];
}
