import { lowest } from "../core/fields.js";
import type { Circuit } from "./circuit.js";

/** The losses that move a line's flow most, with their line outage distribution factors (LODFs). */
interface Losses {
  lostLines: Int32Array;
  factors: Float64Array;
  /** No loss that is left out has a larger factor. It is -1 if none with any effect is left out. */
  largestLeftOut: number;
}

/** A loss is left out of a line's short list if it can move no more than this share of the line's limit. */
const WEAK_SHARE = 0.05;

/** Of all pairs of a line and a loss, few can matter. A list is made longer when the others could break its line. */
export class ShortLists {
  readonly #losses: (Losses | undefined)[] = [];
  readonly #keptLosses: Int32Array;

  constructor(readonly circuit: Circuit) {
    this.#keptLosses = new Int32Array(circuit.topology.contingencies.length);
  }

  /** A list that holds every loss that could use up the line's headroom. */
  lossesOf(line: number, headroomMw: number, largestMw: number): Losses {
    const known = this.#losses[line];
    if (known && (known.largestLeftOut < 0 || known.largestLeftOut * largestMw <= headroomMw)) return known;
    const { contingencies } = this.circuit.topology;
    const all = this.circuit.outageFactorsOn(line);
    const { emergencyLimitMw, reverseEmergencyLimitMw, emergencyOverloadCost } = this.circuit.problem.lines[line];
    const limitMw = Math.min(lowest(emergencyLimitMw), lowest(reverseEmergencyLimitMw));
    const weakFactor = Math.min(WEAK_SHARE * limitMw, headroomMw / 2) / largestMw;
    const kept = this.#keptLosses;
    let keptCount = 0;
    let largestLeftOut = -1;
    let hasUnmovingLoss = false;
    for (let loss = 0; loss < all.length; loss++) {
      const size = Math.abs(all[loss]);
      if (size === 0) {
        // All losses that leave the line's flow as it is give the same limit, so one stands for them, unless each pays.
        if (!hasUnmovingLoss) kept[keptCount++] = loss;
        hasUnmovingLoss = emergencyOverloadCost === undefined;
      } else if (size >= weakFactor) kept[keptCount++] = loss;
      else if (size > largestLeftOut) largestLeftOut = size;
    }
    const losses = { lostLines: new Int32Array(keptCount), factors: new Float64Array(keptCount), largestLeftOut };
    for (let k = 0; k < keptCount; k++) {
      losses.lostLines[k] = contingencies[kept[k]];
      losses.factors[k] = all[kept[k]];
    }
    this.#losses[line] = losses;
    return losses;
  }
}
