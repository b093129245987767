import type { Master } from "./master.js";

const NO_SLACK = 1e-7;
/** In typical prices. A row that is still unmet at such a price can probably not be met. */
const WIDEST = 1e6;
/** For a row that was added later, whose price is still unknown. */
const NEW_ROW_WIDTH = 0.2;

/** Keeps the master's duals near the best ones so far, by selling each row's shortage and buying its excess. */
export class Box {
  /** By row: how far its dual may stray, in typical prices. */
  #widths: number[] = [];

  constructor(
    readonly master: Master,
    public centre: Float64Array,
    readonly scale: number,
    readonly firstWidth: number,
  ) {}

  /** How far the master's solution is from meeting the rows, in MW. */
  get imbalanceMw(): number {
    let mw = 0;
    for (const row of this.#unmetRows()) mw += this.#slackOf(row) / this.master.coupling.rowWeights[row];
    return mw;
  }

  /** Lets the duals that press against the box go further. Tells whether any still could. */
  widen(factor: number): boolean {
    const rows = this.#unmetRows().filter((row) => this.#widths[row] < WIDEST);
    for (const row of rows) this.#widths[row] *= factor;
    return rows.length > 0;
  }

  widenAllTo(width: number): void {
    for (const row of this.master.slacks.keys()) this.#widths[row] = Math.max(width, this.#widths[row]);
  }

  /** Returns a function that puts the box back where it is now. */
  save(): () => void {
    const [centre, widths] = [this.centre, [...this.#widths]];
    return () => {
      [this.centre, this.#widths] = [centre, [...widths]];
    };
  }

  /** Sets the slacks' costs in the master. */
  apply(): void {
    const [indices, costs]: number[][] = [[], []];
    for (const [row, [shortage, excess]] of this.master.slacks) {
      this.#widths[row] ??= row < this.centre.length ? this.firstWidth : NEW_ROW_WIDTH;
      const width = (this.#widths[row] * this.scale) / this.master.coupling.rowWeights[row];
      const centre = this.centre[row] ?? 0;
      indices.push(shortage.index, excess.index);
      costs.push(centre + width, width - centre);
    }
    this.master.solver.setCosts(indices, costs);
  }

  #unmetRows(): number[] {
    return [...this.master.slacks.keys()].filter((row) => this.#slackOf(row) > NO_SLACK);
  }

  #slackOf(row: number): number {
    const [shortage, excess] = this.master.slacks.get(row) ?? [];
    return shortage && excess ? this.master.valueOf(shortage) + this.master.valueOf(excess) : 0;
  }
}
