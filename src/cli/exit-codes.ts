import type { Result } from "../parts/common/result.js";

export const EXIT_CODES = { solved: 0, failed: 1, badInput: 2, infeasible: 3, noSolution: 4 } as const;

export function exitCodeOf({ outcome, rolling }: Result): number {
  if (outcome === "infeasible") return EXIT_CODES.infeasible;
  return outcome === "noSolution" || rolling?.complete === false ? EXIT_CODES.noSolution : EXIT_CODES.solved;
}
