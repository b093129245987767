import { InputError } from "../core/faults.js";
import type { Scenario } from "../parts/common/scenario.js";
import { inspectScenario, type ParsedScenario } from "../scenario/parse.js";
import { type SizeLimits, sizeFaults } from "../scenario/size.js";
import type { Notes } from "./notes.js";

/** Validates what a reader has built, and reports each fault at its place in the file. */
export function finishReading(draft: unknown, notes: Notes, sizeLimits: SizeLimits): ParsedScenario {
  notes.throwFaults();
  // The options are not known yet, so only the limit of a rolling horizon applies, if the scenario can roll.
  const asRolling = sizeFaults(draft, { periods: 1 }, sizeLimits);
  const tooLarge = asRolling[0]?.pointer === "/futures" ? sizeFaults(draft, undefined, sizeLimits) : asRolling;
  if (tooLarge.length > 0) throw new InputError(tooLarge);
  const { faults, warnings } = inspectScenario(draft);
  if (faults.length > 0) throw new InputError(faults.map((fault) => notes.traceBack(fault)));
  // The round trip drops the fields that a reader has left undefined.
  return { scenario: JSON.parse(JSON.stringify(draft)) as Scenario, warnings: [...notes.warnings, ...warnings] };
}
