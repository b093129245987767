import { z } from "zod";
import { id, periodIndex } from "../../core/result-fields.js";

export const comparisonSchema = z
  .object({
    baseTotalCost: z.number().nullable().describe("The base's total cost, $."),
    costChange: z.number().nullable().describe("This cost less the base's, $. Null unless both have a schedule."),
    costChangeBounds: z
      .array(z.number())
      .length(2)
      .nullable()
      .optional()
      .describe("[lowerBound - base cost, cost - base lowerBound], $: it holds the true change. Null without bounds."),
    withinGap: z
      .boolean()
      .nullable()
      .optional()
      .describe("True when the bounds hold 0, so that neither is proven cheaper. Null without bounds."),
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
    text: z.string().optional().describe("The change in cost, and how far it can be trusted, in plain words."),
  })
  .meta({ id: "Comparison", description: "For a variant: how it differs from its base." });

const violationSchema = z
  .object({
    rule: z.string().describe("The scenario's field that is broken, such as maxMw or minUpHours, or balance."),
    ids: z.array(z.string()).describe("What breaks it. Empty for the system as a whole."),
    periodIndex: z.int().nullable().describe("Counts from 0. Null for a rule over the whole horizon."),
    value: z.number().describe("What the schedule has, in the rule's own unit."),
    limit: z.number().describe("What the rule allows."),
    future: z.string().optional().describe("With futures: the id of the one in which it is broken."),
    lostLine: z.string().optional().describe("The line after whose loss the limit is broken."),
    message: z.string().describe("In plain words, with periods counted from 1."),
  })
  .meta({ id: "Violation", description: "A rule that a schedule breaks." });

export const checkSchema = z
  .object({
    valid: z.boolean().describe("Whether the schedule, once filled in, meets every rule."),
    violations: z.array(violationSchema).describe("Earliest first. At most 10,000."),
  })
  .meta({ id: "Check", description: "For a check: the verdict on the schedule." });

export const explanationSchema = z
  .object({
    unit: id,
    periodIndex,
    on: z.int().describe("The unit's status in the base: 1 on, 0 off."),
    reason: z
      .enum(["ownRule", "needed", "cheaper", "withinGap"])
      .describe(
        "ownRule: its own rules forbid the reverse. needed: the system then has no schedule. " +
          "cheaper: the reverse is proven to cost more. withinGap: neither way is proven cheaper.",
      ),
    rule: z.string().optional().describe("With ownRule: the field that forbids the reverse."),
    text: z.string().describe("The answer in plain words."),
  })
  .meta({ id: "Explanation", description: "For an explanation: why the base has that unit on or off." });

const byStage = (meaning: string): z.ZodRecord<z.ZodString, z.ZodNumber> =>
  z
    .record(z.string(), z.number())
    .describe(`${meaning} By stage id: its prices times the change from the stage before, $.`);

export const settlementFields = {
  settlement: z
    .array(
      z
        .object({
          id,
          revenue: byStage("For energy and reserve."),
          cost: z.number().describe("What it really cost, $."),
          makeWhole: z
            .number()
            .describe(
              "What a unit's revenue lacks of its cost over each step of the first stage in which it does not trip, $.",
            ),
          profit: z.number().describe("Revenue and makeWhole, less cost, $."),
        })
        .meta({ id: "SettlementEntry", description: "What one resource is paid." }),
    )
    .optional()
    .describe("For a simulation: each resource."),
  demandPayments: byStage("For a simulation: what the demand that is served pays for energy and reserve.").optional(),
};
