import { z } from "zod";
import { total } from "../core/fields.js";
import { tidy } from "../core/schedule.js";
import { type Result, resultSchema } from "../parts/common/result.js";

/** Less than this is the solver's rounding, not a loss of load. */
const LEAST_UNSERVED_MW = 1e-4;

export const caseFiguresSchema = z.object({
  outcome: z.enum(resultSchema.shape.outcome.options).nullable().describe("Null while it has no result."),
  totalCost: z.number().nullable().describe("Null unless it has a schedule for the whole horizon."),
  unservedMwh: z.number().nullable().describe("Energy not served. Null where totalCost is."),
  lossOfLoadHours: z.number().nullable().describe("Hours with any energy not served. Null where totalCost is."),
});

const statistic = z.number().nullable();

const statisticsSchema = z.object({
  meanCost: statistic.describe("The mean of the cases' total costs, each with the same weight."),
  costPercentiles: z
    .object({ p5: statistic, p50: statistic, p95: statistic })
    .describe("Interpolated between the two nearest cases."),
  meanUnservedMwh: statistic.describe("Expected energy not served."),
  meanLossOfLoadHours: statistic.describe("Expected hours with any energy not served."),
});

export const batchSummarySchema = z
  .object({
    casesWithSchedule: z.int().describe("The cases with a schedule for the whole horizon."),
    casesLeftOut: z.int().describe("Those that failed, were infeasible, or were stopped before a whole schedule."),
    ...statisticsSchema.shape,
    overScheduled: statisticsSchema.describe("The same over the cases with a schedule alone. Null if there is none."),
  })
  .meta({
    id: "BatchStatistics",
    description: "Over all cases. The figures are null while any case lacks a schedule, since those may be the worst.",
  });

export type CaseFigures = z.infer<typeof caseFiguresSchema>;
export type BatchSummary = z.infer<typeof batchSummarySchema>;

/** A case as the writers show it. */
export interface CaseLine extends CaseFigures {
  id: string;
  jobId?: string;
  status: string;
}

export const NO_FIGURES: CaseFigures = { outcome: null, totalCost: null, unservedMwh: null, lossOfLoadHours: null };

export function caseFiguresOf(result: Result, periodHours: number): CaseFigures {
  const { outcome, totalCost, rolling } = result;
  // The cost of part of a horizon cannot be set beside the others'.
  if (totalCost === null || outcome === "infeasible" || rolling?.complete === false) return { ...NO_FIGURES, outcome };
  const futures = result.futures ?? [{ probability: 1, unservedMw: result.unservedMw }];
  const expected = (perHour: (unservedMw: number) => number): number =>
    tidy(
      periodHours *
        total(futures.map(({ probability, unservedMw = [] }) => probability * total(unservedMw.map(perHour)))),
      6,
    );
  return {
    outcome,
    totalCost,
    unservedMwh: expected((mw) => mw),
    lossOfLoadHours: expected((mw) => Number(mw >= LEAST_UNSERVED_MW)),
  };
}

export function summarizeCases(cases: CaseFigures[]): BatchSummary {
  const counted = cases.filter(({ totalCost }) => totalCost !== null);
  const overScheduled = statisticsOf(counted);
  const casesLeftOut = cases.length - counted.length;
  return {
    casesWithSchedule: counted.length,
    casesLeftOut,
    ...(casesLeftOut > 0 ? statisticsOf([]) : overScheduled),
    overScheduled,
  };
}

function statisticsOf(cases: CaseFigures[]): BatchSummary["overScheduled"] {
  const valuesOf = (name: Exclude<keyof CaseFigures, "outcome">): number[] => cases.map((one) => one[name] ?? 0);
  const costs = valuesOf("totalCost").sort((a, b) => a - b);
  return {
    meanCost: mean(costs),
    costPercentiles: { p5: quantile(costs, 0.05), p50: quantile(costs, 0.5), p95: quantile(costs, 0.95) },
    meanUnservedMwh: mean(valuesOf("unservedMwh")),
    meanLossOfLoadHours: mean(valuesOf("lossOfLoadHours")),
  };
}

function mean(values: number[]): number | null {
  return values.length === 0 ? null : tidy(total(values) / values.length, 6);
}

function quantile(sorted: number[], share: number): number | null {
  if (sorted.length === 0) return null;
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return tidy(below + (rank % 1) * (sorted[Math.ceil(rank)] - below), 6);
}
