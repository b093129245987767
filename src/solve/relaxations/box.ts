import { BOX } from "../tuning.js";
import type { Relaxation } from "./relaxation.js";

const NO_SLACK_MW = 1e-7;

/** Keeps the relaxation's duals near the best ones so far, by selling each row's shortage and buying its excess (boxstep). */
export class Box {
  centre: Float64Array = new Float64Array();
  /** By elastic row of the relaxation: how far its dual may stray, in typical prices. */
  #widths: number[] = [];
  #firstWidth = 0;

  constructor(readonly relaxation: Relaxation) {}

  reset(centre: Float64Array, width: number): void {
    this.centre = centre;
    this.#widths = [];
    this.#firstWidth = width;
  }

  /** Runs `work`, and puts the box back as it was. */
  keeping(work: () => void): void {
    const kept = [this.centre, this.#widths, this.#firstWidth] as const;
    work();
    [this.centre, this.#widths, this.#firstWidth] = kept;
  }

  /** How far the relaxation's solution is from meeting the rows, in MW. */
  get imbalanceMw(): number {
    let mw = 0;
    for (let k = 0; k < this.relaxation.elasticRows.length; k++)
      if (this.relaxation.missedMw(k) > NO_SLACK_MW) mw += this.relaxation.missedMw(k);
    return mw;
  }

  /** Lets the duals that press against the box go further. Tells whether any still could. */
  widen(factor: number): boolean {
    let isWider = false;
    for (let k = 0; k < this.relaxation.elasticRows.length; k++) {
      this.#widths[k] ??= BOX.wide;
      if (this.relaxation.missedMw(k) <= NO_SLACK_MW || this.#widths[k] >= BOX.widest) continue;
      this.#widths[k] *= factor;
      isWider = true;
    }
    return isWider;
  }

  /** Sets the slacks' costs in the relaxation. */
  apply(): void {
    const { relaxation, centre } = this;
    for (const [k, row] of relaxation.elasticRows.entries()) {
      const leastWidth = relaxation.coupling.lineRows.has(row) ? BOX.line : row < centre.length ? 0 : BOX.newRow;
      this.#widths[k] ??= Math.max(this.#firstWidth, leastWidth);
      const width = this.#widths[k] * relaxation.scale * relaxation.coupling.priceUnits[row];
      const middle = row < centre.length ? centre[row] : 0;
      relaxation.boundDual(k, middle - width, middle + width);
    }
  }
}
