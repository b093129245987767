import { z } from "zod";
import { identifier, money } from "../../core/fields.js";

/** The model has a move for each pair of modes in each period. */
const MOST_MODES = 50;

const transitionSchema = z
  .strictObject({
    from: identifier.nullable().describe("The id of a mode, or null for off."),
    to: identifier.nullable().describe("The id of a mode, or null for off."),
    cost: money.optional().describe("$ for each such move. Default 0."),
  })
  .meta({ id: "Transition", description: "A move that a plant may make from one period to the next." });

const plantSchema = z
  .strictObject({
    id: identifier.describe("Unique among plants."),
    modes: z.array(identifier).min(1).max(MOST_MODES).describe("Ids of units, of which at most one is on at a time."),
    transitions: z
      .array(transitionSchema)
      .max((MOST_MODES + 1) ** 2)
      .optional()
      .describe("The moves allowed. Left out, every move is allowed and costs nothing."),
  })
  .meta({
    id: "Plant",
    description: "A plant that runs in one of several modes: combined cycle, or a choice of fuels.",
  });

export type ScenarioPlant = z.infer<typeof plantSchema>;

export const plantFields = { plants: z.array(plantSchema).optional().describe("Plants with modes.") };
