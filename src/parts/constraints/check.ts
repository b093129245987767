import type { Checker } from "../../core/checker.js";
import type { Series } from "../../core/fields.js";
import { clearlyExceeds } from "../../core/fields.js";
import { blocksOf } from "../../core/linear-rule.js";
import type { Catalogue } from "../../core/lists.js";
import { idsAmong, lengthOf, oneOf } from "../../core/lists.js";
import { valueAtPath } from "../../core/shape.js";
import type { PartInput } from "../part.js";
import type { ScenarioConstraint } from "./schema.js";
import { blockOf, endsABlock } from "./schema.js";

export const input: PartInput = {
  lists: [
    {
      name: "constraints",
      noun: "constraint",
      ruleOf: (constraint: ScenarioConstraint) => constraint,
      weight: (item) => 1 + lengthOf(valueAtPath(item, ["terms"])) / 10,
    },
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
function checkQuantity(check: Checker<ScenarioConstraint["terms"][number]>, owners: Catalogue): void {
  const { id, quantity } = check.value;
  const lists = owners.filter(({ ids }) => ids.has(id)).map(({ list }) => list);
  if (lists.length === 0 || lists.some(({ quantities }) => quantities?.includes(quantity))) return;
  if (!check.isSound("quantity")) return;
  const choices = oneOf(lists.flatMap(({ quantities = [] }) => quantities));
  check.fault(["quantity"], `The ${lists[0].noun} "${id}" has no quantity "${quantity}". Use ${choices}.`);
}
