import { type Search, scaleOf } from "../search.js";
import { K } from "./knobs.js";

const STEPS_BETWEEN_TRIES = K("between", 5);

/** Rounding all doubts up takes a dispatch, so a dive tries it only when the last try suggests that it will pay. */
export class RoundingGuess {
  #costPerMw: number;
  #triedAtMw = Infinity;
  #stepsSinceTry = 0;

  /** Takes the size of a typical price. */
  constructor(
    readonly search: Search,
    scale: number,
  ) {
    this.#costPerMw = K("kappa", 0.4) * scale;
  }

  /** What rounding may add to a cost: the rest of the gap or, where that is gone, a share of the loss so far. */
  allowanceAt(cost: number): number {
    const { search } = this;
    const leastAllowance = K("floor", 0.2) * Math.max(cost - search.lowerBound, search.targetGap * scaleOf(cost));
    return Math.min(Math.max(search.spareAt(cost), leastAllowance), (search.best?.cost ?? Infinity) - cost);
  }

  isWorthTrying(cost: number, addedMw: number): boolean {
    const hasChanged = ++this.#stepsSinceTry >= STEPS_BETWEEN_TRIES || addedMw < 0.6 * this.#triedAtMw;
    return hasChanged && addedMw * this.#costPerMw <= this.allowanceAt(cost);
  }

  /** Takes no cost if the rounded commitment had no dispatch. */
  learn(addedMw: number, addedCost?: number): void {
    [this.#triedAtMw, this.#stepsSinceTry] = [addedMw, 0];
    if (addedCost !== undefined) this.#costPerMw = Math.max(0, addedCost) / addedMw;
  }
}
