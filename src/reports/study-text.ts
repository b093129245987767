import { formatPeriods } from "../parts/common/display/wording.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { describeCostChange } from "../schedule/compare.js";

const MOST_LISTED = 20;

/** For a terminal: a check's violations and a variant's comparison, each after a blank line. */
export function studyLines(scenario: Scenario, { check, comparison }: Result): string[] {
  const violations = listed(check?.violations.map(({ message }) => message) ?? []);
  const changes = comparison?.changedUnits.map(({ id, change, turnedOn, turnedOff }) => {
    const periods = (word: string, indexes: number[]): string[] =>
      indexes.length > 0
        ? [`now ${word} in ${indexes.length === 1 ? "period" : "periods"} ${formatPeriods(indexes)}`]
        : [];
    const parts = [
      ...(change === "recommitted" ? [] : [change]),
      ...periods("on", turnedOn),
      ...periods("off", turnedOff),
    ];
    return `"${id}": ${parts.join("; ")}`;
  });
  return [
    ...(violations.length > 0 ? ["", ...violations] : []),
    ...(comparison ? ["", describeCostChange(comparison, scenario.currency), ...listed(changes ?? [])] : []),
  ];
}

function listed(items: string[]): string[] {
  const more = items.length > MOST_LISTED ? [`and ${items.length - MOST_LISTED} more`] : [];
  return [...items.slice(0, MOST_LISTED), ...more].map((item) => `- ${item}`);
}
