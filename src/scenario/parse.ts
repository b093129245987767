import { Checker, isObject } from "../core/checker.js";
import { type Fault, InputError, MAX_FAULTS } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import { reactanceFaults } from "../network/check-reactances.js";
import { topologyWarnings } from "../network/topology.js";
import { periodCountOf, type Scenario, scenarioSchema } from "../parts/common/scenario.js";
import { checkScenario } from "./check-system.js";
import { checkFutureList, inspectFutures } from "./futures/check.js";
import { countPeriods } from "./size.js";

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
  return {
    faults: reactanceFaults(network, periodCountOf(scenario)),
    warnings: [...warnings, ...topologyWarnings(network, periodCountOf(scenario))],
  };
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
