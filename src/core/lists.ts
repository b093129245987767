import type { ScenarioRule } from "./linear-rule.js";
import { valueAtPath } from "./shape.js";

/** A scenario's list of things with ids. */
export interface List {
  /** Its field, which is also its name in a `Problem` and a result. */
  name: string;
  /** The field that holds it, if that is not the scenario itself. */
  within?: string;
  /** What messages call an item. */
  noun: string;
  /** Singular and plural, for a list that a report's header counts. */
  counted?: [string, string];
  /** For resources, which stand at a bus and share one name space. A scenario needs at least one supplier. */
  resource?: "supplier" | "consumer";
  /** The field that names its bus, if that is not `bus`. */
  busField?: string;
  /** For providers of reserve: no schedule has this item hold more. */
  mostReserveMw?(item: object): number;
  /** For a list of linear rules. `Prices` has their shadow prices by period under the list's name. */
  ruleOf?(item: object): ScenarioRule;
  /** Whether an item carries a level from one period to the next, with a rule `balance` of its own. */
  hasLevel?: boolean;
  /** Whether a result holds decisions for each item, and so must list the same items as its scenario. */
  isScheduled?: boolean;
  /** What a linear rule may take from an item. */
  quantities?: string[];
  /** For items that may have a `bidding`: the quantities whose sum is the net sale. A result has them by the same names. */
  netSale?: { quantity: string; factor: number }[];
  /** For quantities in a unit of the user's own: about how much of one goes with one MW. Default 1. */
  sizePerMw?(scenario: object, id: string, quantity: string): number;
  /** What an item counts for in the size limits; a unit is 1, the default. Both arguments may have any shape. */
  weight?(item: unknown, scenario: Record<string, unknown>): number;
}

/** Each list of a scenario that is being checked, with its ids. */
export type Catalogue = { list: List; ids: Set<string> }[];

export function pathOf({ name, within }: List): string[] {
  return within ? [within, name] : [name];
}

/** A list's items in a scenario of any shape. */
export function itemsOf<Item = { id: string }>(scenario: object, list: List): Item[] {
  const items = valueAtPath(scenario, pathOf(list));
  return Array.isArray(items) ? items : [];
}

export function lengthOf(list: unknown): number {
  return Array.isArray(list) ? list.length : 0;
}

/** The ids in the wanted lists, and a name for them such as "unit or storage". */
export function idsAmong(catalogue: Catalogue, isWanted: (list: List) => unknown): { noun: string; ids: Set<string> } {
  const wanted = catalogue.filter(({ list }) => isWanted(list));
  return { noun: oneOf(wanted.map(({ list }) => list.noun)), ids: new Set(wanted.flatMap(({ ids }) => [...ids])) };
}

/** Such as "a, b or c". */
export function oneOf(words: string[]): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;
}

export function rulesOf(scenario: object, list: List): ScenarioRule[] {
  return list.ruleOf ? itemsOf(scenario, list).map(list.ruleOf) : [];
}

/** Each of these quantities is another times the period's hours, so no kind has to give it. */
export const POWER_OF_ENERGY = new Map([
  ["mwh", "mw"],
  ["chargeMwh", "chargeMw"],
  ["dischargeMwh", "dischargeMw"],
]);
