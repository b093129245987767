import { type ScenarioBuilder, type ScenarioLine, shiftedFlowMw } from "../foreign/builder.js";
import { addFlow, addHelperUnit } from "../foreign/helpers.js";
import { tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, NO_LIMIT } from "../foreign/terms.js";
import { toCosts } from "./costs.js";
import { type MatrixRow, numberIn } from "./parse.js";

export const BRANCH = {
  from: 1,
  to: 2,
  reactance: 4,
  rateA: 6,
  tap: 9,
  shift: 10,
  status: 11,
  angleMin: 12,
  angleMax: 13,
};
export const DC_LINE = { from: 1, to: 2, status: 3, minMw: 10, maxMw: 11, fixedLoss: 16, lossShare: 17 };

/** A branch as MATPOWER's DC power flow has it. */
export function addBranch(
  id: string,
  row: MatrixRow,
  baseMva: number,
  builder: ScenarioBuilder,
): ScenarioLine | undefined {
  const reactance = tidy(numberIn(row, BRANCH.reactance) * (numberIn(row, BRANCH.tap) || 1));
  if (reactance === 0) {
    builder.notes.fault(row.place, "The reactance is 0, so a DC power flow cannot be computed.");
    return undefined;
  }
  const shiftMw = Number(shiftedFlowMw(numberIn(row, BRANCH.shift), reactance, baseMva));
  const ends = { id, from: String(numberIn(row, BRANCH.from)), to: String(numberIn(row, BRANCH.to)) };
  const line = { ...ends, reactance, minShiftMw: unlessZero(shiftMw), maxShiftMw: unlessZero(shiftMw) };
  const rateMw = numberIn(row, BRANCH.rateA) || Infinity;
  const flowsAtAngleLimits = angleLimitsOf(row).map(
    (degrees) => shiftMw + (degrees * Math.PI * baseMva) / 180 / reactance,
  );
  const minMw = Math.max(-rateMw, Math.min(...flowsAtAngleLimits));
  const maxMw = Math.min(rateMw, Math.max(...flowsAtAngleLimits));
  builder.addLineBetween(line, minMw, maxMw, row.place);
  return line;
}

export interface Reference {
  bus: string;
  degrees: number;
  place: string;
}

/** MATPOWER fixes the angle of every reference bus, so a further one in an island fixes the drop along a path to it. */
export function addFixedAngles(
  references: Reference[],
  lines: ScenarioLine[],
  baseMva: number,
  builder: ScenarioBuilder,
): void {
  if (references.length < 2) return;
  const linesAt = new Map<string, ScenarioLine[]>();
  for (const line of lines)
    for (const bus of [line.from, line.to]) linesAt.set(bus, [...(linesAt.get(bus) ?? []), line]);
  const reached = new Map<string, { root: Reference; by?: ScenarioLine }>();
  for (const reference of references) {
    const { bus, place } = reference;
    if (!reached.has(bus)) {
      reached.set(bus, { root: reference });
      const queue = [bus];
      for (const near of queue) {
        for (const by of linesAt.get(near) ?? []) {
          const far = by.from === near ? by.to : by.from;
          if (!reached.has(far) && queue.push(far)) reached.set(far, { root: reference, by });
        }
      }
      continue;
    }
    const terms: LaggedTerm[] = [];
    let drop = (((reached.get(bus)?.root.degrees ?? 0) - reference.degrees) * Math.PI * baseMva) / 180;
    for (let at = bus, by = reached.get(at)?.by; by; by = reached.get(at)?.by) {
      const factor = (by.to === at ? 1 : -1) * Number(by.reactance);
      terms.push({ id: by.id, quantity: "flowMw", factor });
      drop += factor * Number(by.minShiftMw ?? 0);
      at = by.to === at ? by.from : by.to;
    }
    builder.addRange(`angle at ${bus}`, terms, drop, drop, place);
  }
}

/** A full turn is no limit, and nor are two zeros. */
function angleLimitsOf(row: MatrixRow): number[] {
  const min = numberIn(row, BRANCH.angleMin, 0);
  const max = numberIn(row, BRANCH.angleMax, 0);
  if (min === 0 && max === 0) return [-Infinity, Infinity];
  return [min <= -360 ? -Infinity : min, max >= 360 ? Infinity : max];
}

/** The far end gets the flow less `LOSS0 + LOSS1 × flow`, also where the flow is below 0. */
export function addDcLine(id: string, row: MatrixRow, cost: MatrixRow | undefined, builder: ScenarioBuilder): void {
  const { place } = row;
  builder.notes.warn("The DC line is used, as MATPOWER uses it after toggle_dcline.", id);
  const [from, to] = [DC_LINE.from, DC_LINE.to].map((column) => String(numberIn(row, column)));
  const [fixedLossMw, lossShare] = [DC_LINE.fixedLoss, DC_LINE.lossShare].map((column) => numberIn(row, column, 0));
  // A limit below 0 holds at the far end.
  const [min, max] = [DC_LINE.minMw, DC_LINE.maxMw].map((column) => {
    const limitMw = Math.max(-NO_LIMIT, Math.min(NO_LIMIT, numberIn(row, column)));
    return limitMw < 0 && limitMw > -NO_LIMIT ? tidy((limitMw + fixedLossMw) / (1 - lossShare)) : limitMw;
  });
  builder.addDemand(to, fixedLossMw, place);
  let flow: LaggedTerm[] = [{ id, quantity: "flowMw" }];
  if (lossShare === 0) builder.addLineBetween({ id, from, to }, min, max, place);
  else {
    const ports = [
      { bus: from, factor: -1 },
      { bus: to, factor: 1 - lossShare },
    ];
    flow = addFlow(builder, { name: id, min, max, ports }, place);
  }
  if (!cost) return;
  const fields = {
    maxMw: max - min || 1,
    mustRun: true,
    ...toCosts(cost, min, min + (max - min || 1), -min, builder.notes),
  };
  const follower = addHelperUnit(builder, `${id} cost`, fields, cost.place);
  builder.addRange(follower, [...flow, { id: follower, quantity: "mw", factor: -1 }], min, min, cost.place);
}
