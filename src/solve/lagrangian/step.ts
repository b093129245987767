import { ASCENT } from "../tuning.js";

/** The step of one price in an ascent. It shrinks when the price turns, and grows while it does not. */
export class Step {
  #sign = 0;
  #streak = 0;

  constructor(private size: number) {}

  /** How far the price moves in a direction. */
  take(sign: number): number {
    const hasTurned = sign * this.#sign < 0;
    this.#sign = sign;
    this.#streak = hasTurned ? 0 : this.#streak + 1;
    if (hasTurned) this.size *= ASCENT.stepShrink;
    const move = sign * this.size;
    if (!hasTurned && sign !== 0)
      this.size *= (this.#streak < ASCENT.farOff.roundCount ? ASCENT : ASCENT.farOff).stepGrowth;
    return move;
  }
}
