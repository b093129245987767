import type { Calendar } from "../../core/blocks.js";
import type { Checker } from "../../core/checker.js";
import { blocksOf } from "../../core/linear-rule.js";
import type { Catalogue } from "../../core/lists.js";
import { idsAmong, lengthOf, oneOf } from "../../core/lists.js";
import { valueAtPath } from "../../core/shape.js";
import { soundCalendarOf } from "../common/demand.js";
import type { PartInput } from "../part.js";
import type { ScenarioConstraint } from "./schema.js";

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
      checkLimits(constraint, soundCalendarOf(check));
      for (const term of constraint.items("terms")) {
        term.checkReference(["id"], known.noun, known.ids);
        checkQuantity(term, owners);
      }
    }
  },
};

function checkLimits(check: Checker<ScenarioConstraint>, calendar: Calendar | undefined): void {
  const { min, max } = check.value;
  if (min === undefined && max === undefined) check.fault([], "Give min, max or both.");
  const { blockHours, firstBlockHours, blockPeriods, firstBlockPeriods } = check.value;
  if (blockHours !== undefined && (blockPeriods ?? firstBlockPeriods) !== undefined)
    check.fault(["blockHours"], "Give the blocks either in hours or in periods, not both.");
  if (blockHours === undefined && firstBlockHours !== undefined) check.fault(["firstBlockHours"], "Needs blockHours.");
  if (!calendar) return;
  check.checkWholePeriods(["blockHours", "firstBlockHours"], calendar.periodHours);
  if (!check.isSound("blockPeriods", "firstBlockPeriods", "blockHours", "firstBlockHours")) return;
  const blockCount = blocksOf({ ...check.value, min: undefined, max: undefined }, calendar).length;
  for (const field of ["min", "max"] as const) {
    const limits = check.value[field];
    if (!Array.isArray(limits) || limits.length === blockCount) continue;
    const blocks = `${blockCount} ${blockCount === 1 ? "block" : "blocks"}`;
    check.fault([field], `Has ${limits.length} values, but the ${check.periodCount} periods make ${blocks}.`);
  }
  if (min === undefined || max === undefined || !check.isSound("min", "max")) return;
  const blocks = blocksOf(check.value, calendar);
  const index = blocks.findIndex((block) => block.min - block.max > 1e-6 * Math.abs(block.max));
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
