import { z } from "zod";
import { highest, total } from "../core/fields.js";
import { id, periodIndex } from "../core/result-fields.js";
import { tidy } from "../core/schedule.js";
import { periodHoursOf } from "../parts/common/demand.js";
import { dayOf, runsOf } from "../parts/common/display/periods.js";
import { type Result, resultSchema } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { isTripped } from "../parts/units/availability.js";

/** Less than this is the solver's rounding, not a loss of load. */
const LEAST_UNSERVED_MW = 1e-4;
/** A batch's cases are read all at once, so each keeps only this much detail. */
const MOST_SHORTAGES = 50;
const MOST_UNITS_OUT = 10;

export const caseFiguresSchema = z.object({
  outcome: z.enum(resultSchema.shape.outcome.options).nullable().describe("Null while it has no result."),
  totalCost: z.number().nullable().describe("Null unless it has a schedule for the whole horizon."),
  unservedMwh: z.number().nullable().describe("Energy not served. Null where totalCost is."),
  lossOfLoadHours: z.number().nullable().describe("Hours with any energy not served. Null where totalCost is."),
  lossOfLoadDays: z
    .number()
    .nullable()
    .optional()
    .describe("Local days with any. Null where totalCost is. Older cases lack it."),
  shortages: z
    .array(
      z
        .object({ periodIndex, periodCount: z.int().describe("How many periods it lasts.") })
        .meta({ id: "Shortage", description: "A run of periods with energy not served." }),
    )
    .optional()
    .describe(`Where there is loss of load: the first ${MOST_SHORTAGES} runs of it.`),
  unitsOut: z
    .array(
      z
        .object({ id, unservedMwh: z.number().describe("Not served while it had tripped.") })
        .meta({ id: "UnitOut", description: "A unit that was out in a shortage." }),
    )
    .optional()
    .describe(`Where there is loss of load: the ${MOST_UNITS_OUT} units whose outages weigh the most in it.`),
});

const statistic = z.number().nullable();

const statisticsSchema = z.object({
  meanCost: statistic.describe("The mean of the cases' total costs, each with the same weight."),
  costPercentiles: z
    .object({ p5: statistic, p50: statistic, p95: statistic })
    .describe("Interpolated between the two nearest cases."),
  meanUnservedMwh: statistic.describe("Expected energy not served."),
  meanLossOfLoadHours: statistic.describe("Expected hours with any energy not served."),
  meanLossOfLoadDays: statistic.optional().describe("Expected days with any. Older batches lack it."),
  standardErrors: z
    .object({
      meanCost: statistic,
      meanUnservedMwh: statistic,
      meanLossOfLoadHours: statistic,
      meanLossOfLoadDays: statistic,
    })
    .meta({
      id: "StandardErrors",
      description: "Of each mean, for independent cases. Null with fewer than two. Older batches lack them.",
    })
    .optional(),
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

export const NO_FIGURES: CaseFigures = {
  outcome: null,
  totalCost: null,
  unservedMwh: null,
  lossOfLoadHours: null,
  lossOfLoadDays: null,
};

export function caseFiguresOf(result: Result, scenario: Scenario): CaseFigures {
  const { outcome, totalCost, rolling } = result;
  // The cost of part of a horizon cannot be set beside the others'.
  if (totalCost === null || outcome === "infeasible" || rolling?.complete === false) return { ...NO_FIGURES, outcome };
  const periodHours = periodHoursOf(scenario);
  const futures = (result.futures ?? [{ probability: 1, unservedMw: result.unservedMw }]).map(
    ({ probability, unservedMw = [] }) => ({
      probability,
      unservedMw,
      short: [...unservedMw.keys()].filter((t) => unservedMw[t] >= LEAST_UNSERVED_MW),
    }),
  );
  const expected = (figureOf: (future: (typeof futures)[number]) => number): number =>
    tidy(total(futures.map((future) => future.probability * figureOf(future))), 6);
  const figures = {
    outcome,
    totalCost,
    unservedMwh: expected(({ unservedMw }) => periodHours * total(unservedMw)),
    lossOfLoadHours: expected(({ short }) => periodHours * short.length),
    lossOfLoadDays: expected(({ short }) => new Set(short.map((t) => dayOf(scenario, t))).size),
  };
  const shortPeriods = [...new Set(futures.flatMap(({ short }) => short))].sort((a, b) => a - b);
  if (shortPeriods.length === 0) return figures;
  const unitsOut = scenario.units.flatMap((unit) => {
    const unservedMwh = expected(
      ({ short, unservedMw }) => periodHours * total(short.map((t) => (isTripped(unit, t) ? unservedMw[t] : 0))),
    );
    return unservedMwh > 0 ? { id: unit.id, unservedMwh, weight: unservedMwh * highest(unit.maxMw) } : [];
  });
  return {
    ...figures,
    shortages: runsOf(shortPeriods)
      .slice(0, MOST_SHORTAGES)
      .map(([first, last]) => ({ periodIndex: first, periodCount: last + 1 - first })),
    unitsOut: unitsOut
      .sort((a, b) => b.weight - a.weight)
      .slice(0, MOST_UNITS_OUT)
      .map(({ id, unservedMwh }) => ({ id, unservedMwh })),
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
  // A batch that was begun by an older release has cases without their days.
  const valuesOf = (name: "totalCost" | "unservedMwh" | "lossOfLoadHours" | "lossOfLoadDays"): number[] =>
    cases.some((one) => one[name] === undefined) ? [] : cases.map((one) => one[name] ?? 0);
  const overMeans = (
    statisticOf: (values: number[]) => number | null,
  ): NonNullable<BatchSummary["standardErrors"]> => ({
    meanCost: statisticOf(valuesOf("totalCost")),
    meanUnservedMwh: statisticOf(valuesOf("unservedMwh")),
    meanLossOfLoadHours: statisticOf(valuesOf("lossOfLoadHours")),
    meanLossOfLoadDays: statisticOf(valuesOf("lossOfLoadDays")),
  });
  const costs = valuesOf("totalCost").sort((a, b) => a - b);
  return {
    ...overMeans(mean),
    costPercentiles: { p5: quantile(costs, 0.05), p50: quantile(costs, 0.5), p95: quantile(costs, 0.95) },
    standardErrors: overMeans(standardError),
  };
}

export function standardError(values: number[]): number | null {
  const { length } = values;
  if (length < 2) return null;
  const centre = total(values) / length;
  return tidy(Math.sqrt(total(values.map((value) => (value - centre) ** 2)) / (length - 1) / length), 6);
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
