import type { Explainer } from "../../parts/common/explainer.js";
import type { Finding } from "../../parts/common/result.js";
import { PARTS } from "../../parts/index.js";

/** The periods that fail on capacity or minimums alone. It needs no solve, and any finding proves infeasibility. */
export function screenPeriods(explainer: Explainer): Finding[] {
  return explainer.capability.demandMw.flatMap((_, t) => {
    for (const { diagnosis } of PARTS) {
      const finding = diagnosis.screen?.(explainer, t);
      if (finding) return [finding];
    }
    return [];
  });
}
