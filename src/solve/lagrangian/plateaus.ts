import type { Coupling } from "./coupling.js";

/** A column of one row alone, such as a market's sales. At its price, the row can take any amount within its range. */
interface Plateau {
  price: number;
  /** What the column adds to the row in going from its lower bound to its upper. */
  rangeMw: number;
}

/** The prices at which each balance row has room to trade. The best dual is often exactly one of them. */
export class Plateaus {
  readonly #byRow = new Map<number, Plateau[]>();

  constructor(readonly coupling: Coupling) {
    const { milp, systems, standInCount } = coupling;
    const rowCounts = new Uint32Array(milp.columnCount);
    for (const column of milp.entryColumns) rowCounts[column]++;
    for (const row of systems.flatMap(({ balance }) => balance.rows.flat())) {
      const plateaus: Plateau[] = [];
      for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
        const column = milp.entryColumns[entry];
        const factor = milp.entryValues[entry];
        if (column < standInCount || rowCounts[column] > 1) continue;
        plateaus.push({
          price: milp.cost[column] / factor,
          rangeMw: factor * (milp.upper[column] - milp.lower[column]),
        });
      }
      this.#byRow.set(row, plateaus);
    }
  }

  /** Whether the columns at this price can make up what a row misses. `activity` has them at their lower bounds. */
  isSettled(row: number, dual: number, activity: number): boolean {
    const rangesMw = (this.#byRow.get(row) ?? []).filter(({ price }) => price === dual).map(({ rangeMw }) => rangeMw);
    const missingMw = this.coupling.milp.rowLower[row] - activity;
    const roomMw = rangesMw.reduce((room, mw) => (mw * missingMw > 0 ? room + Math.abs(mw) : room), 0);
    return rangesMw.length > 0 && roomMw >= Math.abs(missingMw);
  }

  /** A step of a dual, cut short at the first such price on its way. */
  stop(row: number, from: number, to: number): number {
    let reached = to;
    for (const { price } of this.#byRow.get(row) ?? []) if ((price - from) * (reached - price) > 0) reached = price;
    return reached;
  }
}
