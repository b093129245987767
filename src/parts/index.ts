import type { List } from "../core/lists.js";
import { budgets } from "./budgets/index.js";
import { constraints } from "./constraints/index.js";
import { converters } from "./converters/index.js";
import { flexibleLoads } from "./flexible-loads/index.js";
import { fuels } from "./fuels/index.js";
import { markets } from "./markets/index.js";
import { network } from "./network/index.js";
import type { Part } from "./part.js";
import { plants } from "./plants/index.js";
import { renewables } from "./renewables/index.js";
import { reserves } from "./reserves/index.js";
import { storage } from "./storage/index.js";
import { units } from "./units/index.js";

/** Every kind. One that reads another's terms or state comes after it. Writers list them in this order. */
export const PARTS: Part[] = [
  units,
  plants,
  fuels,
  renewables,
  storage,
  flexibleLoads,
  markets,
  converters,
  network,
  reserves,
  budgets,
  constraints,
];

export const LISTS: List[] = PARTS.flatMap(({ input }) => input.lists);

/** `base` with the fields that each kind gives. */
export function withEachPart<Whole extends object>(
  base: Partial<Whole>,
  fieldsOf: (part: Part) => Partial<Whole> | undefined,
): Whole {
  return Object.assign({}, base, ...PARTS.map(fieldsOf));
}
