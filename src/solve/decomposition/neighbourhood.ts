import type { Problem } from "../../scenario/problem.js";
import { K } from "./knobs.js";

/** Its multiples spread evenly, and never repeat. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Which commitments a round may change: by turns, all units' in a stretch of time, and some units' throughout. */
export function neighbourhood({ periodCount }: Problem, round: number): (unit: number, periodIndex: number) => boolean {
  const place = ((round + 1) * GOLDEN_RATIO) % 1;
  if (round % K("turn", 3) === 2) return (unit) => (place + unit * (round + 1) * GOLDEN_RATIO) % 1 < K("ushare", 0.5);
  const length = Math.ceil(K("wshare", 0.4) * periodCount);
  const from = Math.max(0, Math.min(periodCount - length, Math.round(place * periodCount - length / 2)));
  return (_, t) => t >= from && t < from + length;
}
