import { z } from "zod";

export const DEFAULT_TIME_LIMIT_SECONDS = 300;
export const LONGEST_TIME_LIMIT_SECONDS = 1e6;

export const optionsSchema = z
  .strictObject({
    gap: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe("Relative gap at which to stop. Default 0.001, or 1e-6 up to 100 unit-periods."),
    timeLimitSeconds: z
      .number()
      .gt(0)
      .max(LONGEST_TIME_LIMIT_SECONDS)
      .optional()
      .describe(
        "Covers all of the solve, seconds. Default 300; in a simulation, or where a scenario rolls by itself, 60 a day if that is more.",
      ),
    method: z
      .enum(["auto", "direct", "decomposition"])
      .optional()
      .describe("Both methods reach the same optimum. Default auto, which picks by size."),
    pricing: z.enum(["fixedCommitment", "convexHull", "none"]).optional().describe("Default fixedCommitment."),
    window: z
      .strictObject({
        periods: z.int().min(1).describe("Periods kept from each window."),
        lookaheadPeriods: z.int().min(0).optional().describe("Further periods solved but not kept. Default 0."),
      })
      .optional()
      .describe("Solves window after window: a rolling horizon."),
    hedging: z
      .boolean()
      .optional()
      .describe("With futures: also finds what hedging gains over committing for the mean future. Default false."),
  })
  .refine(({ hedging, window }) => !(hedging && window), {
    path: ["hedging"],
    message: "Does not work with options.window.",
  })
  .meta({ id: "SolveOptions", description: "How to solve." });

export type Options = z.infer<typeof optionsSchema>;

export function defaultGap(unitPeriods: number): number {
  return unitPeriods <= 100 ? 1e-6 : 0.001;
}
