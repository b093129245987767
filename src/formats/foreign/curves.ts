import { clearlyExceeds } from "../../core/fields.js";

/** A curve of outputs and amounts, with its first and last pieces drawn on to cover a range. */
export function extended(pairs: number[][], minMw: number, maxMw: number): number[][] {
  const along = (mw: number, [mw0, amount0]: number[], [mw1, amount1] = [mw0 + 1, amount0]): number[][] => [
    [mw, amount0 + ((amount1 - amount0) * (mw - mw0)) / (mw1 - mw0)],
  ];
  const [first, last] = [pairs[0], pairs[pairs.length - 1]];
  return [
    ...(clearlyExceeds(first[0], minMw) ? along(minMw, first, pairs[1] as [number, number]) : []),
    ...pairs,
    ...(clearlyExceeds(maxMw, last[0]) ? along(maxMw, last, pairs.at(-2) as [number, number]) : []),
  ];
}
