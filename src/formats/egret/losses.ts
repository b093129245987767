import { valueAt } from "../../core/fields.js";
import { type Branch, Laplacian } from "../../network/laplacian.js";
import { DisjointSets } from "../../network/topology.js";
import type { ScenarioLine } from "../foreign/builder.js";
import { compact } from "../foreign/series.js";
import type { LaggedTerm } from "../foreign/terms.js";

/** Takeovers below this are rounding. */
const LEAST_SHARE = 1e-9;

/**
 * For losses that the network's own `contingencies` cannot say: by line, the terms of its flow once all of `lostIds` are
 * gone. In a period in which that would split the network, the loss is skipped, and no line takes anything over.
 */
export function flowsAfterLoss(
  allLines: ScenarioLine[],
  lostIds: string[],
  periodCount: number,
): Map<ScenarioLine, LaggedTerm[]> {
  const lines = allLines.filter(({ reactance }) => reactance !== undefined);
  const lost = lines.filter(({ id }) => lostIds.includes(id));
  const byOutages = new Map<string, number[][]>();
  const isSteady = lines.every(({ inService = 1 }) => typeof inService === "number");
  const sharesByPeriod = Array.from({ length: isSteady ? 1 : periodCount }, (_, t) => {
    const isLeft = lines.map((line) => valueAt(line.inService ?? 1, t) === 1 && !lost.includes(line));
    const key = isLeft.map(Number).join("") + lost.map((line) => valueAt(line.inService ?? 1, t));
    if (!byOutages.has(key)) byOutages.set(key, takeovers(lines, isLeft, lost));
    return byOutages.get(key) ?? [];
  });
  const entries = lines.map((line, index): [ScenarioLine, LaggedTerm[]] => {
    const taken = lost.map(({ id }, k) => ({
      id,
      quantity: "flowMw",
      factor: compact(sharesByPeriod.map((shares) => shares[k][index])),
    }));
    return [line, [{ id: line.id, quantity: "flowMw" }, ...taken.filter(({ factor }) => factor !== 0)]];
  });
  return new Map(entries.filter(([line]) => !lost.includes(line)));
}

/** By lost line, then line. What a lost line carried now goes between its ends over the lines that are left. */
function takeovers(lines: ScenarioLine[], isLeft: boolean[], lost: ScenarioLine[]): number[][] {
  const buses = new Map([...new Set(lines.flatMap(({ from, to }) => [from, to]))].map((bus, index) => [bus, index]));
  const toBranch = ({ from, to, reactance }: ScenarioLine): Branch => ({
    from: buses.get(from) ?? 0,
    to: buses.get(to) ?? 0,
    reactance,
  });
  const left = lines.filter((_, index) => isLeft[index]).map(toBranch);
  const islands = new DisjointSets(buses.size);
  for (const { from, to } of left) islands.join(from, to);
  const splits = lost.map(toBranch).some(({ from, to }) => islands.rootOf(from) !== islands.rootOf(to));
  if (splits) return lost.map(() => lines.map(() => 0));
  const laplacian = new Laplacian(buses.size, left);
  return lost.map((line) => {
    const { from, to } = toBranch(line);
    const angles = laplacian.solve(new Float64Array(buses.size).with(from, 1).with(to, -1));
    return lines.map(toBranch).map((branch, index) => {
      const share = isLeft[index] ? (angles[branch.from] - angles[branch.to]) / (branch.reactance ?? Infinity) : 0;
      return Math.abs(share) < LEAST_SHARE ? 0 : share;
    });
  });
}
