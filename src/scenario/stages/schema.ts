import { z } from "zod";
import { identifier } from "../../core/fields.js";
import { optionsSchema } from "../options.js";

const minutes = z.number().min(0).max(1e7);
const MOST_STAGES = 10;

const stageSchema = z
  .strictObject({
    id: identifier.describe("Unique among stages."),
    stepMinutes: minutes
      .gt(0)
      .describe("What each run decides, and so how often it runs. It divides the stage before's."),
    lookaheadMinutes: minutes.optional().describe("What a run sees beyond that. Default 0."),
    periodMinutes: minutes
      .gt(0)
      .optional()
      .describe("A whole number of the scenario's periods, which the last stage has. Default: the scenario's."),
    leadMinutes: minutes
      .optional()
      .describe(
        "How long before its first period a run is made. It knows the outages that have begun by then. Default 0.",
      ),
    forecast: z
      .record(z.string(), z.unknown())
      .optional()
      .describe(
        "Changes, merged as for a variant, with series in the stage's periods over the whole horizon. Other series are the scenario's means. The last stage sees it only in its lookahead.",
      ),
    firm: z
      .array(identifier)
      .optional()
      .describe("Ids of markets and reserves whose trades and sales later stages must keep."),
    options: z
      .strictObject({
        gap: optionsSchema.shape.gap,
        timeLimitSeconds: optionsSchema.shape.timeLimitSeconds.describe(
          "For each run. Default: its share of the request's.",
        ),
      })
      .optional()
      .meta({ id: "StageOptions", description: "For each run. Default: the request's." }),
  })
  .meta({ id: "Stage", description: "A decision that is made again and again, such as a day-ahead commitment." });

export const stagesSchema = z
  .array(stageSchema)
  .min(1)
  .max(MOST_STAGES)
  .describe("From the earliest decision to the last.");

export type ScenarioStage = z.infer<typeof stageSchema>;
