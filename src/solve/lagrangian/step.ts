import { ASCENT } from "../tuning.js";

/** The step of one price in an ascent. It shrinks when the price turns, and grows while it does not. */
export class Step {
  /** In typical prices. */
  #size: number;
  #sign = 0;
  #streak = 0;

  constructor(
    readonly typicalPrice: number,
    firstSize: number,
  ) {
    this.#size = firstSize;
  }

  /** Whether the last three moves went one way. */
  get isSteady(): boolean {
    return this.#streak >= 2;
  }

  /** How far the price moves in a direction. */
  take(sign: number): number {
    const hasTurned = sign * this.#sign < 0;
    this.#sign = sign;
    this.#streak = hasTurned ? 0 : this.#streak + 1;
    if (hasTurned) this.#size *= ASCENT.stepShrink;
    const move = sign * this.#size * this.typicalPrice;
    const { stepGrowth } = this.#streak < ASCENT.farOff.roundCount ? ASCENT : ASCENT.farOff;
    if (!hasTurned && sign !== 0) this.#size = Math.min(stepGrowth * this.#size, ASCENT.mostStep);
    return move;
  }
}
