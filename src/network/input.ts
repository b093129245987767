import type { Series } from "../core/fields.js";
import { valueAt } from "../core/fields.js";

/** What flows depend on in a scenario's network. */
export interface NetworkInput {
  buses: { id: string }[];
  lines?: LineInput[];
  contingencies?: string[];
  nMinus1?: boolean;
  unitContingencies?: string[];
  jointContingencies?: JointContingency[];
}

export interface LineInput {
  id: string;
  from: string;
  to: string;
  reactance?: number;
  limitMw?: Series;
  reverseLimitMw?: Series;
  emergencyLimitMw?: Series;
  emergencyOverloadCost?: number;
  inService?: Series;
}

export interface JointContingency {
  id: string;
  lines?: string[];
  units?: string[];
}

/** The loss of one unit is a joint contingency with that unit's id. */
export function jointContingenciesOf({
  unitContingencies = [],
  jointContingencies = [],
}: NetworkInput): JointContingency[] {
  return [...unitContingencies.map((id) => ({ id, units: [id] })), ...jointContingencies];
}

/** Losses are numbered: first each line, then each joint contingency. */
export function lossIdOf(network: NetworkInput, loss: number): string {
  const { lines = [] } = network;
  return (lines[loss] ?? jointContingenciesOf(network)[loss - lines.length]).id;
}

/** The most flow in one direction, with nothing lost or after a loss. */
export function limitOf(
  { limitMw = Infinity, reverseLimitMw = limitMw, emergencyLimitMw }: LineInput,
  isForward: boolean,
  isAfterLoss: boolean,
): Series {
  return (isAfterLoss ? emergencyLimitMw : undefined) ?? (isForward ? limitMw : reverseLimitMw);
}

/** Each set of lines that are out together, with its periods. */
export function outagesOf(
  { lines = [] }: NetworkInput,
  periodCount: number,
): { outLines: Set<number>; periods: number[] }[] {
  const switched = [...lines.keys()].filter((line) => lines[line].inService !== undefined);
  const outages = new Map<string, { outLines: Set<number>; periods: number[] }>();
  for (let t = 0; t < periodCount; t++) {
    const out = switched.filter((line) => valueAt(lines[line].inService ?? 1, t) === 0);
    const outage = outages.get(out.join()) ?? { outLines: new Set(out), periods: [] };
    outages.set(out.join(), outage);
    outage.periods.push(t);
  }
  return [...outages.values()];
}
