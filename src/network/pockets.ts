import { type Curve, costOn, curveThrough } from "../core/curve.js";
import { highest } from "../core/fields.js";
import type { Problem, Topology, Unit } from "../core/problem.js";

export interface Folded {
  /** A relaxation of the problem, in which some units pay for overloads as a part of their own cost. */
  problem: Problem;
  /** The lines that those units pay for. Their rows must be left out, or an overload would be paid twice. */
  lines: Set<number>;
}

/** The buses that hang on one bus, itself included. */
interface Pocket {
  units: number[];
  hasOthers: boolean;
  demandMw: number[];
}

/** The output above which a line is overloaded, and the cost of each MW more. */
interface Kink {
  mw: number;
  slope: number;
}

/** A hard limit is folded as a price this many times the unit's dearest, and keeps its row for when that is too low. */
const HARD_LIMIT_FACTOR = 1000;

/**
 * Folds the limits of each line that has a single unit behind it into that unit's cost curve. As a row, such a limit is
 * met by a unit that is on in part, which makes the bound weak; in the curve, the unit's own program handles it exactly.
 * Shedding behind the line would only load it more, so leaving that out keeps the result a relaxation.
 * `otherBuses` are those with any injection that is no unit's.
 */
export function foldPockets(problem: Problem, otherBuses: Set<number>): Folded {
  const folded: Folded = { problem: { ...problem, units: [...problem.units] }, lines: new Set() };
  // Surplus that is dumped behind a line would relieve it.
  if (problem.surplusCost !== undefined) return folded;
  const lostLines = new Map(
    [...new Set(problem.topologies)].map((topology) => [topology, new Set(topology.contingencies)]),
  );
  const kinksByUnit = new Map<number, Kink[][]>();
  for (const { lines, pocket } of radialBundles(problem, otherBuses)) {
    const [index] = pocket.units;
    // A metered fuel curve has to bend where the cost curve does.
    if (pocket.units.length !== 1 || problem.units[index].meteredFuel) continue;
    for (const line of lines) {
      const kinks = kinksOf(problem, line, lines, lostLines, pocket);
      if (!kinks) continue;
      const known = kinksByUnit.get(index);
      kinksByUnit.set(index, known ? known.map((before, t) => [...before, ...kinks[t]]) : kinks);
      if (problem.lines[line].overloadCost !== undefined) folded.lines.add(line);
    }
  }
  for (const [index, kinks] of kinksByUnit) folded.problem.units[index] = withKinks(problem.units[index], kinks);
  return folded;
}

/** Peels the network from its leaves. Gives the parallel lines that join each leaf to the rest, and what hangs on them. */
function* radialBundles(problem: Problem, otherBuses: Set<number>): Generator<{ lines: number[]; pocket: Pocket }> {
  const linesTo = problem.demandMw.map(() => new Map<number, number[]>());
  for (const [line, { from, to, reactance }] of problem.lines.entries()) {
    if (reactance === undefined) continue;
    const bundle = linesTo[from].get(to) ?? [];
    bundle.push(line);
    linesTo[from].set(to, bundle);
    linesTo[to].set(from, bundle);
  }
  const pockets = problem.demandMw.map(
    (demandMw, bus): Pocket => ({ units: [], hasOthers: otherBuses.has(bus), demandMw }),
  );
  for (const [index, { bus, byproducts = [], offCurves }] of problem.units.entries()) {
    pockets[bus].units.push(index);
    if (offCurves) pockets[bus].hasOthers = true;
    for (const byproduct of byproducts) pockets[byproduct.bus].hasOthers = true;
  }
  const switched = new Set([...new Set(problem.topologies)].flatMap(({ outLines }) => [...outLines]));
  const isPlain = (line: number): boolean => {
    const { limitMw, reverseLimitMw, emergencyOverloadCost } = problem.lines[line];
    return (
      emergencyOverloadCost === undefined &&
      !switched.has(line) &&
      reverseLimitMw === limitMw &&
      !problem.jointLosses.some(({ lines }) => lines.includes(line))
    );
  };
  const leaves = [...linesTo.keys()];
  for (const bus of leaves) {
    const pocket = pockets[bus];
    if (linesTo[bus].size !== 1 || pocket.hasOthers || pocket.units.length > 1) continue;
    const [[parent, lines]] = linesTo[bus];
    if (!lines.every(isPlain)) continue;
    yield { lines, pocket };
    linesTo[bus].clear();
    linesTo[parent].delete(bus);
    const { units, hasOthers, demandMw } = pockets[parent];
    pockets[parent] = {
      units: [...units, ...pocket.units],
      hasOthers,
      demandMw: demandMw.map((mw, t) => mw + pocket.demandMw[t]),
    };
    leaves.push(parent);
  }
}

/** By period: where the line's worst excess bends. There are none if it cannot bind, or if the pocket's demand can bind it. */
function kinksOf(
  problem: Problem,
  line: number,
  bundle: number[],
  lostLines: Map<Topology, Set<number>>,
  pocket: Pocket,
): Kink[][] | undefined {
  const { limitMw, emergencyLimitMw, overloadCost } = problem.lines[line];
  const unit = problem.units[pocket.units[0]];
  const susceptanceOf = (other: number): number => 1 / (problem.lines[other].reactance ?? Infinity);
  if (bundle.some((other) => susceptanceOf(other) < 0)) return undefined;
  const shareWithout = (lost?: number): number =>
    susceptanceOf(line) / bundle.reduce((all, other) => all + (other === lost ? 0 : susceptanceOf(other)), 0);
  const share = shareWithout();

  const cost = overloadCost ?? HARD_LIMIT_FACTOR * Math.max(1, ...unit.curves.map(({ slope }) => highest(slope)));

  const kinks: Kink[][] = [];
  for (const [t, demandMw] of pocket.demandMw.entries()) {
    const isLost = lostLines.get(problem.topologies[t]) ?? new Set();
    const lostSiblings = bundle.filter((other) => other !== line && isLost.has(other));
    const hasOtherLoss = isLost.size > Number(isLost.has(line));
    const shareAfterLoss = Math.max(hasOtherLoss ? share : 0, ...lostSiblings.map(shareWithout));
    const normalMw = limitMw[t] / share;
    const afterLossMw = shareAfterLoss > 0 ? emergencyLimitMw[t] / shareAfterLoss : Infinity;
    if (Math.abs(demandMw) > Math.min(normalMw, afterLossMw)) return undefined;
    // The excess after a loss grows at least as fast, so once it is the worse of the two, it stays so.
    const overtakesMw =
      shareAfterLoss > share ? (emergencyLimitMw[t] - limitMw[t]) / (shareAfterLoss - share) : Infinity;
    const own: Kink[] =
      afterLossMw <= normalMw
        ? [{ mw: afterLossMw, slope: shareAfterLoss }]
        : [
            { mw: normalMw, slope: share },
            { mw: overtakesMw, slope: shareAfterLoss - share },
          ];
    const asOutput = own.map(({ mw, slope }) => ({ mw: mw + demandMw, slope: slope * cost }));
    kinks.push(asOutput.filter(({ mw }) => mw < unit.maxMw[t]));
  }
  return kinks.some(({ length }) => length > 0) ? kinks : undefined;
}

function withKinks(unit: Unit, kinks: Kink[][]): Unit {
  const curves: Curve[] = [];
  for (const [t, curve] of unit.curves.entries()) {
    if (curve === unit.curves[t - 1] && JSON.stringify(kinks[t]) === JSON.stringify(kinks[t - 1]))
      curves.push(curves[t - 1]);
    else {
      const mw = [...curve.mw, ...kinks[t].map((kink) => Math.max(kink.mw, unit.minMw[t]))].sort((a, b) => a - b);
      const costAt = (at: number): number =>
        kinks[t].reduce((cost, kink) => cost + kink.slope * Math.max(0, at - kink.mw), costOn(curve, at));
      curves.push(curveThrough(mw, mw.map(costAt), unit.minMw[t], unit.maxMw[t]));
    }
  }
  return { ...unit, curves };
}
