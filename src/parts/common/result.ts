import { z } from "zod";
import { id, numbersByPeriod, periodIndex, periodsById } from "../../core/result-fields.js";
import { budgetResultFields } from "../budgets/result-schema.js";
import { constraintResultFields } from "../constraints/result-schema.js";
import { converterCostFields, converterResultFields } from "../converters/result-schema.js";
import { flexibleLoadCostFields, flexibleLoadResultFields } from "../flexible-loads/result-schema.js";
import { fuelCostFields, fuelResultFields } from "../fuels/result-schema.js";
import { marketCostFields, marketResultFields } from "../markets/result-schema.js";
import { networkCostFields, networkResultFields } from "../network/result-schema.js";
import { plantCostFields, plantResultFields } from "../plants/result-schema.js";
import { renewableResultFields } from "../renewables/result-schema.js";
import { reserveCostFields, reserveResultFields } from "../reserves/result-schema.js";
import { storageCostFields, storageResultFields } from "../storage/result-schema.js";
import { unitCostFields, unitResultFields } from "../units/result-schema.js";
import { futuresSummaryFields } from "./futures-result-schema.js";
import { checkSchema, comparisonSchema, explanationSchema, settlementFields } from "./study-schemas.js";
import { totalsSchema } from "./totals-schema.js";

/** Stored results lack the fields of any kind that is newer than they are, so those fields must be optional. */
const partFields = {
  ...unitResultFields,
  ...plantResultFields,
  ...fuelResultFields,
  ...renewableResultFields,
  ...storageResultFields,
  ...flexibleLoadResultFields,
  ...marketResultFields,
  ...converterResultFields,
  ...networkResultFields,
  ...reserveResultFields,
  ...budgetResultFields,
  ...constraintResultFields,
};

const standing = {
  totalCost: z.number().nullable().describe("$, recomputed from the schedule with the exact curves. Null if none."),
  lowerBound: z.number().nullable().describe("$ that no schedule of the whole scenario can beat. Null if none."),
  gap: z.number().nullable().describe("(totalCost - lowerBound) / max(abs(totalCost), 1). Null if either is."),
};

const costsSchema = z
  .object({
    ...unitCostFields,
    ...plantCostFields,
    ...fuelCostFields,
    ...reserveCostFields,
    ...storageCostFields,
    ...flexibleLoadCostFields,
    ...marketCostFields,
    ...converterCostFields,
    ...networkCostFields,
    penalties: z.number().describe("Unserved and surplus energy, reserve shortfall and overload, $."),
  })
  .meta({ id: "Costs", description: "The total cost by kind." });

const pricesSchema = z
  .object({
    method: z.enum(["fixedCommitment", "convexHull"]).describe("How they were found."),
    approximate: z.boolean().describe("True when they are not exact; a warning says why."),
    energy: numbersByPeriod("Of electricity, $/MWh, weighted by demand with a network."),
    buses: periodsById("$/MWh by bus id. Empty without a network."),
    reserves: periodsById("$/MW an hour, by reserve id."),
  })
  .meta({ id: "Prices", description: "Marginal prices." });

const findingSchema = z
  .object({
    code: z
      .enum([
        "demandNotMet",
        "surplusGeneration",
        "reserveNotMet",
        "unitRulesConflict",
        "lineOverloaded",
        "budgetExceeded",
        "storageTargetNotMet",
        "constraintNotMet",
      ])
      .describe("The kind of conflict."),
    periodIndex: z.int().nullable().describe("Counts from 0. Null for a budget, which spans the horizon."),
    ids: z.array(z.string()).describe("The rules, resources or buses in the way."),
    amount: z
      .number()
      .nullable()
      .describe("MW; MWh for storage; a budget's or constraint's own unit. Null for unitRulesConflict."),
    future: z.string().optional().describe("With futures: the id of the one in which it arises."),
    message: z.string().describe("In plain words, with periods counted from 1."),
  })
  .meta({ id: "Finding", description: "One reason why there is no schedule." });

const rollingSchema = z
  .object({
    periodsSolved: z.int().describe("How far the schedule reaches: its arrays have this length."),
    complete: z.boolean().describe("False when a cancel, a limit on time or size, or infeasibility ended it early."),
    windows: z
      .array(
        z.object({
          firstPeriodIndex: periodIndex,
          periods: z.int().describe("Periods kept."),
          gap: z.number().nullable().describe("The window's own gap, lookahead included."),
          seconds: z.number().describe("Time taken."),
        }),
      )
      .describe("The finished windows."),
  })
  .meta({
    id: "Rolling",
    description: "With options.window, or for the last stage of a simulation: how each window went.",
  });

const solverSchema = z
  .object({
    method: z.enum(["direct", "decomposition"]).describe("The method used."),
    stoppedBy: z.enum(["timeLimit", "cancel"]).optional().describe("What ended the solve early, if anything did."),
    columns: z.int().describe("Variables in the largest model given to HiGHS."),
    rows: z.int().describe("Constraints in that model."),
    seconds: z.number().describe("All of the solve."),
    secondsByPhase: z.record(z.string(), z.number()).describe("The same time by phase."),
    scenarioHash: z
      .string()
      .optional()
      .describe("Identifies the scenario that was solved, for which alone the bound holds. Older results lack it."),
    steps: z
      .record(
        z.string(),
        z.object({
          calls: z.int().describe("How often it ran."),
          seconds: z.number().describe("For how long."),
          successes: z.int().describe("How often it found a better schedule, or a cut."),
        }),
      )
      .optional()
      .describe("By heuristic or separator."),
    faults: z
      .object({
        boundsAboveCost: z.int().describe("Bounds above a verified cost."),
        rejectedSchedules: z.int().describe("Schedules that the verifier rejected."),
      })
      .optional()
      .describe("What the search met and left out. Each is a bug to report; the result still holds."),
    boundPrices: z
      .object({ energy: numbersByPeriod("$/MWh."), reserves: periodsById("$/MW an hour, by reserve id.") })
      .optional()
      .describe("The decomposition's system prices, from which a variant starts."),
  })
  .meta({ id: "SolverReport", description: "How the solve went." });

const futureResultSchema = z
  .object({
    id,
    probability: z.number().describe("As in the scenario."),
    totalCost: z.number().describe("The cost if this future comes, $."),
    costs: costsSchema.optional(),
    periodCosts: numbersByPeriod("Total cost, $.").optional(),
    ...partFields,
    prices: pricesSchema.optional(),
  })
  .meta({ id: "FutureResult", description: "The schedule, costs and prices in one future." });

const stageResultSchema = z
  .object({
    id,
    periodMinutes: z.number().describe("The length of its periods."),
    totalCost: z.number().describe("What its runs expected their kept periods to cost, $."),
    periodCosts: numbersByPeriod("The same, $."),
    demandMw: numbersByPeriod("The demand for electricity that it expected, MW."),
    ...partFields,
    prices: pricesSchema.optional(),
  })
  .meta({ id: "StageResult", description: "The kept periods of one stage's runs. With futures, the likeliest's." });

export const resultSchema = z
  .object({
    outcome: z
      .enum(["optimal", "feasible", "infeasible", "noSolution"])
      .describe("optimal: proven within the gap. feasible: no such proof. noSolution: stopped before any schedule."),
    ...standing,
    costs: costsSchema.optional(),
    periodCosts: numbersByPeriod("Total cost, $.").optional(),
    ...partFields,
    prices: pricesSchema.optional(),
    totals: totalsSchema.optional(),
    ...futuresSummaryFields,
    futures: z
      .array(futureResultSchema)
      .optional()
      .describe("Each future. The top level then has the expected costs, and the dispatch of the likeliest."),
    diagnosis: z.array(findingSchema).optional().describe("When infeasible: why, earliest first."),
    rolling: rollingSchema.optional(),
    stages: z.array(stageResultSchema).optional().describe("For a simulation: each stage."),
    ...settlementFields,
    comparison: comparisonSchema.optional(),
    check: checkSchema.optional(),
    explanation: explanationSchema.optional(),
    periodMinutes: z.number().optional().describe("Length of every period, minutes. Older stored results lack it."),
    startTime: z.string().optional().describe("When the first period starts, if the scenario says."),
    warnings: z.array(z.string()).describe("Notes on the input and on any slack that is used."),
    solver: solverSchema,
  })
  .meta({ id: "Result", description: "A verified schedule, or why there is none." });

export const progressSchema = z
  .object({
    phase: z.string().describe("What the solver is doing."),
    ...standing,
    windowsDone: z.int().optional().describe("With options.window: the finished windows."),
    windowCount: z.int().optional().describe("With options.window: all windows."),
  })
  .meta({ id: "Progress", description: "How far a solve has come." });

export type Result = z.infer<typeof resultSchema>;
export type FutureResult = z.infer<typeof futureResultSchema>;
export type Progress = z.infer<typeof progressSchema>;

export type Costs = z.infer<typeof costsSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type SolverReport = z.infer<typeof solverSchema>;

/** A result with no schedule. */
export function emptyResult(outcome: "infeasible" | "noSolution", solver: SolverReport, warnings: string[]): Result {
  const lists = requiredFields(partFields, () => []);
  return { outcome, totalCost: null, lowerBound: null, gap: null, ...lists, warnings, solver };
}

export function noCosts(): Costs {
  return requiredFields(costsSchema.shape, () => 0);
}

function requiredFields<Shape extends z.ZodRawShape>(shape: Shape, empty: () => unknown): z.infer<z.ZodObject<Shape>> {
  const names = Object.keys(shape).filter((name) => !(shape[name] instanceof z.ZodOptional));
  return Object.fromEntries(names.map((name) => [name, empty()])) as z.infer<z.ZodObject<Shape>>;
}

/** The part of a result that follows from the schedule alone. */
export type ScheduleReport = Omit<Result, "outcome" | "totalCost" | "lowerBound" | "gap" | "solver"> & {
  totalCost: number;
};
