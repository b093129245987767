import { type Checker, isObject } from "../../core/checker.js";
import { type Fault, InputError, MAX_FAULTS, type Path, toPointer, under } from "../../core/faults.js";
import { ownValue, total } from "../../core/fields.js";
import { fieldNamesAt } from "../../core/shape.js";
import { didYouMean } from "../../core/suggest.js";
import { periodCountOf, type Scenario, scenarioSchema } from "../../parts/common/scenario.js";
import { applyChanges, isListWithIds } from "../changes.js";
import { traceToChanges } from "../trace-changes.js";
import { inFuture, withoutFutures } from "./futures.js";

interface Findings {
  faults: Fault[];
  warnings: string[];
}

/** Thirds written with six decimals still add up. */
const PROBABILITY_TOLERANCE = 2e-6;

const SAME_HORIZON = "A future may not change the horizon.";
const SAME_THINGS = "A future may not change which things exist.";
const ONLY_NUMBERS = "A future may change only numbers and series.";
const FIXED_FIELDS: Record<string, string> = {
  plants: "A future may not change plants: all futures commit the same fleet.",
  futures: "A future may not have futures of its own.",
  risk: "A future may not change risk, which weighs all futures together.",
  periodMinutes: SAME_HORIZON,
  periodCount: SAME_HORIZON,
  startTime: SAME_HORIZON,
};

/** The rules on the list of futures itself. */
export function checkFutureList(check: Checker<Scenario>): void {
  const { futures, risk } = check.value;
  if (risk !== undefined && futures === undefined) check.fault(["risk"], "Needs futures, whose costs it weighs.");
  const isSound = check.isSound("futures");
  const ids = new Set<string>();
  for (const future of check.items("futures")) {
    const { id } = future.value;
    if (typeof id === "string" && ids.has(id)) future.fault(["id"], `The id ${JSON.stringify(id)} is already in use.`);
    ids.add(id);
  }
  if (!futures || !isSound) return;
  const sum = total(futures.map(({ probability }) => probability));
  if (Math.abs(sum - 1) > PROBABILITY_TOLERANCE) {
    check.fault(["futures"], `The probabilities add up to ${Number(sum.toPrecision(10))}, but must add up to 1.`);
  }
}

/**
 * What is wrong with each future's changes, and with the scenario that they make. The scenario must be sound apart from
 * its futures. `inspect` checks a scenario that has none.
 */
export function inspectFutures(scenario: Scenario, inspect: (input: unknown) => Findings): Findings {
  const base = withoutFutures(scenario);
  const findings: Findings = { faults: [], warnings: [] };
  for (const [index, future] of (Array.isArray(scenario.futures) ? scenario.futures : []).entries()) {
    if (findings.faults.length >= MAX_FAULTS) break;
    if (!isObject(future) || !isObject(future.changes)) continue;
    const { faults, warnings } = inspectChanges(base, future.changes, inspect);
    findings.faults.push(...under(`/futures/${index}`, faults));
    findings.warnings.push(...warnings.map((warning) => inFuture(future.id, warning)));
  }
  return findings;
}

function inspectChanges(base: Scenario, changes: object, inspect: (input: unknown) => Findings): Findings {
  const refusals = refusedChanges(base, changes);
  if (refusals.length > 0) return { faults: under("/changes", refusals), warnings: [] };
  try {
    const merged = applyChanges(base, changes);
    const { faults, warnings } = inspect(merged);
    return { faults: traceToChanges(faults, merged, changes), warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { faults: under("/changes", error.faults), warnings: [] };
  }
}

const isNumeric = (value: unknown): boolean =>
  typeof value === "number" || (Array.isArray(value) && value.every((entry) => typeof entry === "number"));

/** The changes that a variant could make but a future may not. Whatever is merely malformed is left for validation. */
function refusedChanges(base: Scenario, changes: object): Fault[] {
  const faults: Fault[] = [];
  const refuse = (path: Path, message: string): void => {
    if (faults.length < MAX_FAULTS) faults.push({ pointer: toPointer(path), message });
  };

  const compare = (before: unknown, change: unknown, path: Path): void => {
    if (change === before || (change === null && before === undefined)) return;
    if (path[0] === "units" && path.length === 3) {
      if (path[2] !== "forcedOutages")
        refuse(path, "A future may not change units, but for their forcedOutages: all futures commit the same fleet.");
    } else if (Array.isArray(change) && isListWithIds(path))
      compareItems(Array.isArray(before) ? before : [], change, path);
    else if (path[0] === "network" && path.at(-1) === "reactance") refuse(path, "A future may not change a reactance.");
    else if (path.at(-1) === "demandMw" && Array.isArray(change) && change.length !== periodCountOf(base)) {
      refuse(path, `Has ${change.length} values, but the scenario has ${periodCountOf(base)} periods. ${SAME_HORIZON}`);
    } else if (before === undefined ? isNumeric(change) || isUnknown(path) : isNumeric(before)) return;
    else if (isObject(change)) {
      const fields = isObject(before) ? before : {};
      for (const [key, value] of Object.entries(change)) compare(ownValue(fields, key), value, [...path, key]);
    } else if (Array.isArray(change) && Array.isArray(before) && change.length === before.length) {
      for (const [index, entry] of change.entries()) compare(before[index], entry, [...path, index]);
    } else refuse(path, typeof change === "object" && typeof before === "object" ? SAME_THINGS : ONLY_NUMBERS);
  };

  const compareItems = (items: { id: string }[], change: unknown[], path: Path): void => {
    const byId = new Map(items.map((item) => [item.id, item]));
    for (const [index, item] of change.entries()) {
      if (!isObject(item) || typeof item.id !== "string") continue;
      if (item.remove !== undefined) refuse([...path, index, "remove"], SAME_THINGS);
      else if (byId.has(item.id)) compare(byId.get(item.id), item, [...path, index]);
      else
        refuse([...path, index, "id"], `There is no "${item.id}".${didYouMean(item.id, byId.keys())} ${SAME_THINGS}`);
    }
  };

  for (const [field, change] of Object.entries(changes)) {
    const before = ownValue<unknown>(base, field);
    const refusal = ownValue(FIXED_FIELDS, field);
    if (!refusal) compare(before, change, [field]);
    else if (change !== before) refuse([field], refusal);
  }
  return faults;
}

/** Validation names such a field, with a hint. This also ends the walk where input is nested without end. */
function isUnknown(path: Path): boolean {
  const known = fieldNamesAt(scenarioSchema, path.slice(0, -1));
  return path.length > 6 || (known.length > 0 && !known.includes(String(path.at(-1))));
}
