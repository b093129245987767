import type { Coupling } from "./coupling.js";

/** A period's balance rows, and how far their price moves for each unit that a rule's price moves. */
export interface PassThrough {
  balanceRows: number[];
  factor: number;
}

/**
 * By row of a rule on the units' outputs, such as an emission cap: the fleet's mean factor in each of its periods. A price
 * on such a rule raises every offer, and so the energy price. An ascent that moved the two apart would zigzag.
 */
export function passThroughsOf({ milp, systems, standInCount }: Coupling): Map<number, PassThrough[]> {
  const { rowStarts, entryColumns, entryValues, upper } = milp;
  const balanceRows = systems.flatMap(({ balance }) => balance.rows);
  const limitRows = systems.flatMap(({ lineLimits }) => [...lineLimits.rows.values()]).map(({ row }) => row);
  const skipped = new Set([...balanceRows.flat(), ...limitRows]);
  const periodOfOutput = new Int32Array(standInCount).fill(-1);
  const capacityMw = balanceRows.map((rows, t) => {
    let mw = 0;
    for (const row of rows) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        if (entryColumns[entry] >= standInCount) continue;
        periodOfOutput[entryColumns[entry]] = t;
        mw += upper[entryColumns[entry]];
      }
    }
    return mw;
  });
  const passThroughs = new Map<number, PassThrough[]>();
  for (const row of milp.systemRows.filter((row) => !skipped.has(row))) {
    const factors = new Map<number, number>();
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const t = periodOfOutput[entryColumns[entry]] ?? -1;
      if (t < 0 || capacityMw[t] === 0) continue;
      factors.set(t, (factors.get(t) ?? 0) + (entryValues[entry] * upper[entryColumns[entry]]) / capacityMw[t]);
    }
    const own = [...factors].map(([t, factor]) => ({ balanceRows: balanceRows[t], factor }));
    if (own.length > 0) passThroughs.set(row, own);
  }
  return passThroughs;
}
