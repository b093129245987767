import { z } from "zod";

const id = z.string().describe("The id in the scenario.");
const byPeriod = (meaning: string): z.ZodArray<z.ZodNumber> => z.array(z.number()).describe(`${meaning} One a period.`);
const periodsById = (meaning: string): z.ZodRecord<z.ZodString, z.ZodArray<z.ZodNumber>> =>
  z.record(z.string(), z.array(z.number())).describe(`${meaning} One number a period.`);
const periodIndex = z.int().describe("Counts from 0.");
const reserveMw = periodsById("Reserve held, MW, by the id of each product that it provides.");
const revenue = z.number().optional().describe("Energy and reserve revenue, $. With prices.");

const standing = {
  totalCost: z.number().nullable().describe("$, recomputed from the schedule with the exact curves. Null if none."),
  lowerBound: z.number().nullable().describe("$ that no schedule of the whole scenario can beat. Null if none."),
  gap: z.number().nullable().describe("(totalCost - lowerBound) / max(abs(totalCost), 1). Null if either is."),
};

const unitResultSchema = z
  .object({
    id,
    on: z.array(z.int()).describe("1 on, 0 off. One a period."),
    mw: byPeriod("Output, MW."),
    reserveMw,
    segmentMw: z
      .array(z.array(z.number()))
      .optional()
      .describe("With segmentPrices or costCurve: for each segment, its output by period, MW."),
    starts: z
      .array(
        z.object({
          periodIndex,
          tier: z.int().describe("Index into startupTiers; 0 is the hottest."),
          cost: z.number().describe("$."),
        }),
      )
      .describe("Each start."),
    cost: z.number().describe("Production, no-load, start-up and shutdown cost over the horizon, $."),
    finalState: z
      .object({
        initialStatusHours: z.number().describe("Hours on (+) or off (-) at the end. -1000000 stands for ever."),
        initialMw: z.number().describe("Output in the last period, MW."),
        initialUpReserveMw: z
          .number()
          .optional()
          .describe("Up reserve that alone bars a stop, MW. Otherwise absent, or 0 if the unit was given one."),
      })
      .describe("Ready to be spread into this unit in the next scenario."),
    revenue,
    makeWhole: z.number().optional().describe("Cost less revenue over the horizon, if positive, $. With prices."),
    lostOpportunityCost: z
      .number()
      .optional()
      .describe("The best profit that it could make at the prices, less this schedule's, $. With convexHull pricing."),
  })
  .meta({ id: "UnitResult", description: "One unit's schedule." });

const renewableResultSchema = z
  .object({ id, mw: byPeriod("Output, MW."), curtailedMw: byPeriod("Available but not used, MW."), revenue })
  .meta({ id: "RenewableResult", description: "One renewable's schedule." });

const storageResultSchema = z
  .object({
    id,
    chargeMw: byPeriod("Taken from the grid, MW."),
    dischargeMw: byPeriod("Given to the grid, MW."),
    levelMwh: byPeriod("Level at the period's end, MWh."),
    reserveMw,
    revenue,
  })
  .meta({ id: "StorageResult", description: "One store's schedule." });

const lineResultSchema = z
  .object({
    id,
    flowMw: byPeriod("Flow with every line in service, MW, positive from `from` to `to`."),
    overloadMw: byPeriod("Worst excess over its limits, contingencies included, MW."),
    binding: z
      .array(
        z.object({
          periodIndex,
          contingency: z.string().nullable().describe("The lost line, or null with every line in service."),
          flowMw: z.number().describe("Flow in that state, MW."),
          limitMw: z.number().describe("The limit in that state, MW."),
        }),
      )
      .describe("Where the line is at or over its limit: the normal state and the worst contingency."),
  })
  .meta({ id: "LineResult", description: "One line's flows." });

const reserveResultSchema = z
  .object({
    id,
    requiredMw: byPeriod("Requirement, MW. With coverLargestUnit, at least any unit's output plus its own share."),
    heldMw: byPeriod("Held by all providers, MW."),
    shortfallMw: byPeriod("Required but not held, MW."),
  })
  .meta({ id: "ReserveResult", description: "One reserve product." });

const costsSchema = z
  .object({
    production: z.number().describe("Output of units and renewables, $."),
    noLoad: z.number().describe("Being on, $."),
    startup: z.number().describe("Starts, $."),
    shutdown: z.number().describe("Stops, $."),
    storage: z.number().describe("Charging and discharging, $."),
    flexibleLoads: z.number().describe("The value served, as a negative cost, $."),
    penalties: z.number().describe("Unserved and surplus energy, reserve shortfall and overload, $."),
  })
  .meta({ id: "Costs", description: "The total cost by kind." });

const pricesSchema = z
  .object({
    method: z.enum(["fixedCommitment", "convexHull"]).describe("How they were found."),
    approximate: z.boolean().describe("True when they are not exact; a warning says why."),
    energy: byPeriod("$/MWh, weighted by demand with a network."),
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
      ])
      .describe("The kind of conflict."),
    periodIndex: z.int().nullable().describe("Counts from 0. Null for a budget, which spans the horizon."),
    ids: z.array(z.string()).describe("The units, buses, reserves, lines, budgets or stores in the way."),
    amount: z.number().nullable().describe("MW; MWh for storage; a budget's own unit. Null for unitRulesConflict."),
    message: z.string().describe("In plain words, with periods counted from 1."),
  })
  .meta({ id: "Finding", description: "One reason why there is no schedule." });

const rollingSchema = z
  .object({
    periodsSolved: z.int().describe("How far the schedule reaches: its arrays have this length."),
    complete: z.boolean().describe("False when a cancel, the time limit or an infeasible window ended it early."),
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
  .meta({ id: "Rolling", description: "With options.window: how each window went." });

const comparisonSchema = z
  .object({
    baseTotalCost: z.number().nullable().describe("The base's total cost, $."),
    costChange: z.number().nullable().describe("This cost less the base's, $. Null unless both have a schedule."),
    changedUnits: z
      .array(
        z.object({
          id,
          change: z.enum(["added", "removed", "recommitted"]).describe("How the unit differs from the base."),
          turnedOn: z.array(z.int()).describe("Indexes of the periods on here but not in the base."),
          turnedOff: z.array(z.int()).describe("Indexes of the periods on in the base but not here."),
        }),
      )
      .describe("The units whose commitment changed."),
  })
  .meta({ id: "Comparison", description: "For a variant: how it differs from its base." });

const solverSchema = z
  .object({
    method: z.enum(["direct", "decomposition"]).describe("The method used."),
    stoppedBy: z.enum(["timeLimit", "cancel"]).optional().describe("What ended the solve early, if anything did."),
    columns: z.int().describe("Variables in the largest model given to HiGHS."),
    rows: z.int().describe("Constraints in that model."),
    seconds: z.number().describe("All of the solve."),
    secondsByPhase: z.record(z.string(), z.number()).describe("The same time by phase."),
    boundPrices: z
      .object({ energy: byPeriod("$/MWh."), reserves: periodsById("$/MW an hour, by reserve id.") })
      .optional()
      .describe("The decomposition's system prices, from which a variant starts."),
  })
  .meta({ id: "SolverReport", description: "How the solve went." });

export const resultSchema = z
  .object({
    outcome: z
      .enum(["optimal", "feasible", "infeasible", "noSolution"])
      .describe("optimal: proven within the gap. feasible: no such proof. noSolution: stopped before any schedule."),
    ...standing,
    costs: costsSchema.optional(),
    periodCosts: byPeriod("Total cost, $.").optional(),
    units: z.array(unitResultSchema).describe("In the scenario's order, like the lists below. Empty with no schedule."),
    renewables: z.array(renewableResultSchema).describe("Each renewable."),
    storage: z.array(storageResultSchema).describe("Each store."),
    flexibleLoads: z.array(z.object({ id, mw: byPeriod("Served, MW.") })).describe("Each flexible load."),
    lines: z.array(lineResultSchema).describe("Each line."),
    reserves: z.array(reserveResultSchema).describe("Each reserve product."),
    budgets: z
      .array(
        z.object({
          id,
          used: z.number().describe("In the budget's own unit."),
          price: z.number().nullable().describe("$ saved by one more unit of budget. Null without prices."),
        }),
      )
      .describe("Each budget."),
    unservedMw: byPeriod("Demand shed, MW. With unservedEnergyCost.").optional(),
    surplusMw: byPeriod("Surplus dumped, MW. With surplusEnergyCost.").optional(),
    buses: z
      .array(z.object({ id, unservedMw: byPeriod("Demand shed, MW."), surplusMw: byPeriod("Surplus dumped, MW.") }))
      .optional()
      .describe("With a network: the buses that shed demand or dump surplus."),
    prices: pricesSchema.optional(),
    diagnosis: z.array(findingSchema).optional().describe("When infeasible: why, earliest first."),
    rolling: rollingSchema.optional(),
    comparison: comparisonSchema.optional(),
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
export type Progress = z.infer<typeof progressSchema>;
export type UnitResult = z.infer<typeof unitResultSchema>;
export type LineResult = z.infer<typeof lineResultSchema>;
export type Costs = z.infer<typeof costsSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type SolverReport = z.infer<typeof solverSchema>;

/** A result with no schedule. */
export function emptyResult(outcome: "infeasible" | "noSolution", solver: SolverReport, warnings: string[]): Result {
  const lists = { units: [], renewables: [], storage: [], flexibleLoads: [], lines: [], reserves: [], budgets: [] };
  return { outcome, totalCost: null, lowerBound: null, gap: null, ...lists, warnings, solver };
}
