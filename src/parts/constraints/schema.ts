import { z } from "zod";
import type { Checker } from "../../scenario/checker.js";
import {
  clearlyExceeds,
  identifier,
  money,
  penalty,
  type Series,
  series,
  signedQuantity,
} from "../../scenario/fields.js";
import { blocksOf } from "../../scenario/linear-rule.js";
import { type Catalogue, idsAmong, lengthOf, oneOf } from "../../scenario/lists.js";
import { valueAtPath } from "../../scenario/shape.js";
import type { PartInput } from "../part.js";

const termSchema = z
  .strictObject({
    id: identifier.describe("The resource, line or fuel that has the quantity."),
    quantity: identifier.describe(
      "Of a unit: mw, mwh, on, starts. Of a renewable or flexible load: mw, mwh. Of a store: chargeMw, dischargeMw, " +
        "levelMwh. Of a line: flowMw. Of a fuel: used, emissions. Of a market: buyMw, sellMw.",
    ),
    factor: series(signedQuantity, "What the quantity is multiplied by. Default 1.").optional(),
  })
  .meta({ id: "Term", description: "A term of a linear constraint." });

const limit = (meaning: string): z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodArray<z.ZodNumber>]>> =>
  z
    .union([money, z.array(money)])
    .optional()
    .describe(`${meaning} One number, or one a block.`);

const blockLength = z.int().min(1).max(1e9);

const constraintSchema = z
  .strictObject({
    id: identifier.describe("Unique among constraints."),
    terms: z.array(termSchema).min(1).describe("Added up over each block of periods."),
    min: limit("The least sum."),
    max: limit("The most."),
    blockPeriods: blockLength.optional().describe("Periods in a block; the last may be short. Default 1."),
    firstBlockPeriods: blockLength
      .optional()
      .describe("Periods in the first block, for a horizon that starts within one. Default: blockPeriods."),
    violationCost: penalty
      .optional()
      .describe("$ for each unit by which a block's sum misses. Left out, the rule is hard."),
  })
  .meta({ id: "Constraint", description: "Limits on a weighted sum of quantities, such as an interface or inertia." });

export type ScenarioConstraint = z.infer<typeof constraintSchema>;

export const constraintFields = {
  constraints: z.array(constraintSchema).optional().describe("Linear rules of your own."),
};

export const input: PartInput = {
  lists: [
    { name: "constraints", noun: "constraint", weight: (item) => 1 + lengthOf(valueAtPath(item, ["terms"])) / 10 },
  ],

  check(check, catalogue) {
    const constraints = check.items("constraints");
    if (constraints.length === 0) return;
    const owners = catalogue.filter(({ list }) => list.quantities);
    const known = idsAmong(owners, () => true);
    for (const constraint of constraints) {
      checkLimits(constraint);
      for (const term of constraint.items("terms")) {
        term.checkReference(["id"], known.noun, known.ids);
        checkQuantity(term, owners);
      }
    }
  },

  /** Keeps the limits of the blocks that the periods touch, and where those blocks end. */
  beforeSlice: ({ constraints }, from, to) => ({
    constraints: constraints?.map((constraint) => {
      const { blockPeriods = 1, firstBlockPeriods = blockPeriods } = constraint;
      const first = blockOf(constraint, from);
      const cut = (limits?: Series): Series | undefined =>
        Array.isArray(limits) ? limits.slice(first, blockOf(constraint, to - 1) + 1) : limits;
      const restOfFirst = firstBlockPeriods + first * blockPeriods - from;
      return { ...constraint, min: cut(constraint.min), max: cut(constraint.max), firstBlockPeriods: restOfFirst };
    }),
  }),

  /** A block that goes on later may still be met. */
  unfinished: ({ constraints }, periodCount) => ({
    constraints: constraints?.map((constraint) => {
      if (endsABlock(constraint, periodCount)) return constraint;
      const blocks = blocksOf(constraint, periodCount);
      const min = blocks.map((block) => block.min).with(-1, -Infinity);
      return { ...constraint, min, max: blocks.map((block) => block.max).with(-1, Infinity) };
    }),
  }),
};

/** The index of the block that holds a period. */
export function blockOf({ blockPeriods = 1, firstBlockPeriods = blockPeriods }: ScenarioConstraint, t: number): number {
  return t < firstBlockPeriods ? 0 : 1 + Math.floor((t - firstBlockPeriods) / blockPeriods);
}

/** Whether a new block starts after this many periods. */
export function endsABlock(constraint: ScenarioConstraint, periodCount: number): boolean {
  return blockOf(constraint, periodCount) > blockOf(constraint, periodCount - 1);
}

function checkLimits(check: Checker<ScenarioConstraint>): void {
  const { min, max } = check.value;
  if (min === undefined && max === undefined) check.fault([], "Give min, max or both.");
  if (check.periodCount === 0 || !check.isSound("blockPeriods", "firstBlockPeriods")) return;
  const blockCount = blockOf(check.value, check.periodCount - 1) + 1;
  for (const field of ["min", "max"] as const) {
    const limits = check.value[field];
    if (!Array.isArray(limits) || limits.length === blockCount) continue;
    const blocks = `${blockCount} ${blockCount === 1 ? "block" : "blocks"}`;
    check.fault([field], `Has ${limits.length} values, but the ${check.periodCount} periods make ${blocks}.`);
  }
  if (min === undefined || max === undefined || !check.isSound("min", "max")) return;
  const blocks = blocksOf(check.value, check.periodCount);
  const index = blocks.findIndex((block) => clearlyExceeds(block.min, block.max));
  if (index < 0) return;
  const where = Array.isArray(min) || Array.isArray(max) ? ` in block ${index + 1}` : "";
  const message = `min (${blocks[index].min}) is above max (${blocks[index].max})${where}.`;
  check.fault(Array.isArray(min) ? ["min", index] : ["min"], message);
}

/** A line may have the id of a resource, and then the quantity tells which is meant. */
function checkQuantity(check: Checker<z.infer<typeof termSchema>>, owners: Catalogue): void {
  const { id, quantity } = check.value;
  const lists = owners.filter(({ ids }) => ids.has(id)).map(({ list }) => list);
  if (lists.length === 0 || lists.some(({ quantities }) => quantities?.includes(quantity))) return;
  if (!check.isSound("quantity")) return;
  const choices = oneOf(lists.flatMap(({ quantities = [] }) => quantities));
  check.fault(["quantity"], `The ${lists[0].noun} "${id}" has no quantity "${quantity}". Use ${choices}.`);
}
