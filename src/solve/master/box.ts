import { BOX } from "../tuning.js";
import type { Master } from "./master.js";

const NO_SLACK_MW = 1e-7;

/** Keeps the master's duals near the best ones so far, by selling each row's shortage and buying its excess (boxstep). */
export class Box {
  centre: Float64Array = new Float64Array();
  /** By elastic row of the master: how far its dual may stray, in typical prices. */
  #widths: number[] = [];
  #firstWidth = 0;
  /** While set, a rule over several periods may stay missed, with the box's width as its penalty. */
  isLenient = false;
  /** Without the cuts, which come later. */
  readonly #spanningRules: Set<number>;

  constructor(readonly master: Master) {
    this.#spanningRules = new Set(master.coupling.spanningRows);
  }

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

  /** How far the master's solution is from meeting the rows, in MW. */
  get imbalanceMw(): number {
    let mw = 0;
    for (let k = 0; k < this.master.elasticRows.length; k++) if (this.#isMissed(k)) mw += this.master.missedMw(k);
    return mw;
  }

  /** Lets the duals that press against the box go further. Tells whether any still could. */
  widen(factor: number): boolean {
    let isWider = false;
    for (let k = 0; k < this.master.elasticRows.length; k++) {
      this.#widths[k] ??= BOX.wide;
      if (!this.#isMissed(k) || this.#widths[k] >= BOX.widest) continue;
      this.#widths[k] *= factor;
      isWider = true;
    }
    return isWider;
  }

  #isMissed(k: number): boolean {
    return this.master.missedMw(k) > NO_SLACK_MW && !this.#isForgiven(this.master.elasticRows[k]);
  }

  #isForgiven(row: number): boolean {
    return this.isLenient && this.#spanningRules.has(row);
  }

  /** Sets the slacks' costs in the master. */
  apply(): void {
    const { master, centre } = this;
    for (const [k, row] of master.elasticRows.entries()) {
      const leastWidth = master.coupling.lineRows.has(row) ? BOX.line : row < centre.length ? 0 : BOX.newRow;
      this.#widths[k] ??= Math.max(this.#firstWidth, leastWidth);
      const width = this.#widths[k] * master.scale * master.coupling.priceUnits[row];
      const middle = row < centre.length && !this.#isForgiven(row) ? centre[row] : 0;
      master.boundDual(k, middle - width, middle + width);
    }
  }
}
