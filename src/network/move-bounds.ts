import { Circuit } from "./circuit.js";
import { flowsOf } from "./joint-losses.js";
import { ShortLists } from "./short-lists.js";

/** A line that is out in one topology. */
interface Gap {
  /** By line: its flow in the intact network, for a transfer of 1 MW across the gap. */
  flows: Float64Array;
  /** By contingency: the transfer across the gap that stands for it, for each MW that the lost line carried. */
  transfers: Float64Array;
}

/**
 * Bounds what a loss can do to each line in many topologies, from the LODFs of the intact network alone, so that only the
 * lines near a limit need their own. A network with lines out acts as the intact one with a transfer across each of them.
 */
export class MoveBounds {
  readonly #shortLists: ShortLists;
  /** By circuit. `growths` is by contingency: how much larger a transfer stands for the loss than in the intact network. */
  readonly #topologies: { contingencies: number[]; growths: Float64Array; gaps: Gap[] }[];

  constructor(circuits: Circuit[]) {
    const [{ problem, topology, fixedInjectionMw }] = circuits;
    const all = [...new Set(circuits.flatMap((circuit) => circuit.topology.contingencies))];
    const intact = new Circuit(problem, { ...topology, outLines: new Set(), contingencies: all }, [], fixedInjectionMw);
    this.#shortLists = new ShortLists(intact);
    const intactDetours = new Map(all.map((line, k) => [line, intact.detourShares[k]]));
    this.#topologies = circuits.map(({ topology: { contingencies, outLines }, laplacian, detourShares, branches }) => ({
      contingencies,
      growths: detourShares.map((share, k) => Math.abs((intactDetours.get(contingencies[k]) ?? 1) / share)),
      gaps: [...outLines].flatMap((line) => {
        const branch = intact.branches[line];
        const { reactance } = branch;
        if (reactance === undefined) return [];
        const angles = laplacian.transferAngles(branch);
        const transfers = detourShares.map((share, k) => {
          const { from, to } = branches[contingencies[k]];
          return (angles[from] - angles[to]) / (reactance * share);
        });
        return { flows: flowsOf(intact.laplacian, intact.laplacian.transferAngles(branch)), transfers };
      }),
    }));
  }

  /** Both are by circuit, then line. */
  mostMovesMw(peaksMw: Float64Array[]): ((line: number) => number)[] {
    const lostMw = new Float64Array(peaksMw[0].length);
    for (const [circuit, { contingencies, growths }] of this.#topologies.entries()) {
      for (const [k, line] of contingencies.entries())
        lostMw[line] = Math.max(lostMw[line], growths[k] * peaksMw[circuit][line]);
    }
    const largestMw = lostMw.reduce((most, mw) => Math.max(most, mw), 0);
    const intactMw = new Float64Array(lostMw.length).fill(-1);
    const intactMoveMw = (line: number): number => {
      if (intactMw[line] >= 0) return intactMw[line];
      const { lostLines, factors, largestLeftOut } = this.#shortLists.lossesOf(line, Infinity, largestMw);
      let mostMw = Math.max(0, largestLeftOut * largestMw);
      for (let k = 0; k < factors.length; k++)
        if (lostLines[k] !== line) mostMw = Math.max(mostMw, Math.abs(factors[k]) * lostMw[lostLines[k]]);
      intactMw[line] = mostMw;
      return mostMw;
    };
    return this.#topologies.map(({ contingencies, gaps }, circuit) => {
      const acrossMw = gaps.map(({ transfers }) =>
        transfers.reduce((most, share, k) => Math.max(most, Math.abs(share) * peaksMw[circuit][contingencies[k]]), 0),
      );
      return (line) => gaps.reduce((mw, { flows }, k) => mw + Math.abs(flows[line]) * acrossMw[k], intactMoveMw(line));
    });
  }
}
