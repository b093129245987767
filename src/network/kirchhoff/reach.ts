import type { Mesh } from "./mesh.js";

/** A mesh with some lines out, and each line's largest flow in it. */
export interface Loaded {
  mesh: Mesh;
  peakMw: Float64Array;
}

/**
 * By mesh: how far the loss of one line can move another's flow, at most. It is found in the whole mesh, once for all. There
 * the same angles come about if each line that is out or lost is fed at its ends with just what it would carry.
 * `ratingMwOf` tells only how exact a bound should be.
 */
export function reachesIn(
  whole: Mesh,
  loaded: Loaded[],
  ratingMwOf: (line: number) => number,
): ((line: number) => number)[] {
  // By line, as the flow whose loss would take the same feed in the whole mesh.
  const lostMw = new Float64Array(whole.lineCount);
  for (const { mesh, peakMw } of loaded) {
    const { lines, detours } = mesh.losses;
    for (const [k, line] of lines.entries()) lostMw[line] = Math.max(lostMw[line], peakMw[line] / Math.abs(detours[k]));
  }
  for (const [k, line] of whole.losses.lines.entries()) lostMw[line] *= Math.abs(whole.losses.detours[k]);
  const largestMw = lostMw.reduce((most, mw) => Math.max(most, mw), 0);
  const knownMw: number[] = [];
  const inWholeMw = (line: number): number => {
    const { lostLines, shares, leftOutUpTo } = whole.takeoversBy(line, ratingMwOf(line) / 2, largestMw, false);
    let mostMw = Math.max(0, leftOutUpTo * largestMw);
    for (let k = 0; k < shares.length; k++) mostMw = Math.max(mostMw, Math.abs(shares[k]) * lostMw[lostLines[k]]);
    knownMw[line] = mostMw;
    return mostMw;
  };

  return loaded.map(({ mesh, peakMw }) => {
    const { lines, from, to, detours } = mesh.losses;
    const byOutagesMw = new Float64Array(whole.lineCount);
    for (const out of whole.wires.filter(({ line }) => !mesh.has(line))) {
      const own = mesh.transferAngles(out);
      let feedMw = 0;
      for (const [k, line] of lines.entries())
        feedMw = Math.max(feedMw, peakMw[line] * Math.abs((own[from[k]] - own[to[k]]) / (out.reactance * detours[k])));
      const angles = whole.transferAngles(out);
      for (const wire of whole.wires)
        byOutagesMw[wire.line] += feedMw * Math.abs((angles[wire.from] - angles[wire.to]) / wire.reactance);
    }
    return (line) => (knownMw[line] ?? inWholeMw(line)) + byOutagesMw[line];
  });
}
