import type { Problem, Unit } from "../../scenario/problem.js";
import { type PricedUnit, toPricedUnit } from "../unit-program/priced-unit.js";

/** Units that no rule and no cost tells apart. They are priced once, and share their plans. */
export interface Group {
  index: number;
  unit: PricedUnit;
  members: number[];
}

export function groupUnits({ units, reserves }: Problem): Group[] {
  // Cover for the largest unit has a row for each unit.
  const mayGroup = !reserves.some(({ coversLargestUnit }) => coversLargestUnit);
  const groups = new Map<string | number, Group>();
  for (const [member, unit] of units.entries()) {
    const key = mayGroup ? fingerprintOf(unit) : member;
    const group = groups.get(key) ?? { index: groups.size, unit: toPricedUnit(unit), members: [] };
    group.members.push(member);
    groups.set(key, group);
  }
  return [...groups.values()];
}

/** Most series are constant, so only their changes are written out. */
function fingerprintOf(unit: Unit): string {
  return JSON.stringify(
    Object.entries(unit).map(([name, value]: [string, unknown]) => {
      if (!Array.isArray(value) && !(value instanceof Int8Array)) return [name, value];
      const changes: unknown[] = [name];
      for (let k = 0; k < value.length; k++) if (k === 0 || value[k] !== value[k - 1]) changes.push(k, value[k]);
      return changes;
    }),
  );
}
