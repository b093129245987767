import { type Search, scaleOf } from "../search.js";

const STEPS_BETWEEN_TRIES = 5;
/** In typical prices, for each MW that rounding adds: the guess until a try has measured it. */
const FIRST_COST = 0.4;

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
    this.#costPerMw = FIRST_COST * scale;
  }

  /** What rounding may add to a cost: the rest of the gap or, where that is gone, a share of the loss so far. */
  allowanceAt(cost: number): number {
    const { search } = this;
    const leastAllowance = 0.2 * Math.max(cost - search.lowerBound, search.targetGap * scaleOf(cost));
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
