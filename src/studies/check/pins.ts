import { type Linear, minus, plus } from "../../core/linear.js";
import { itemsOf } from "../../core/lists.js";
import type { Problem, Provider } from "../../core/problem.js";
import type { System } from "../../model/system.js";
import type { GivenSeries } from "../../parts/common/given.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import type { Given } from "../../schedule/given.js";

/** Given values, and where a model has them. */
export interface Pin {
  values: GivenSeries;
  termsIn(system: System): Linear[] | undefined;
  /** What a miss counts for. Power holds before the reserve and the levels that go with it. */
  weight: number;
}

const WEIGHTS = { power: 1, other: 0.3 };

export function pinsOf(scenario: Scenario, given: Given): Pin[] {
  const pins: Pin[] = [];
  // As in `System.resources`.
  let resourceCount = 0;
  for (const list of LISTS) {
    for (const [index, item] of (given.items.get(list) ?? []).entries()) {
      const resource = list.resource ? resourceCount++ : -1;
      if (!item) continue;
      const isFlowGiven = list.name !== "lines" || scenario.network?.lines?.[index].reactance === undefined;
      for (const quantity of list.isScheduled ? (list.quantities ?? []) : []) {
        // The flow on a line with a reactance follows from the injections.
        const values = quantity === "flowMw" && !isFlowGiven ? undefined : item.series.get(quantity);
        const term = { list: list.name, index, quantity, factor: 1 };
        const weight = quantity.endsWith("Mwh") ? WEIGHTS.other : WEIGHTS.power;
        if (values) pins.push({ values, termsIn: (system) => system.quantity(term), weight });
      }
      for (const [product, values] of item.reserveMw.entries()) {
        const termsIn = (system: System): Linear[] | undefined => system.resources[resource].reserveMw?.[product];
        if (values) pins.push({ values, termsIn, weight: WEIGHTS.other });
      }
      const soldMw = item.series.get("soldMw");
      if (soldMw)
        pins.push({ values: soldMw, termsIn: (system) => system.reserves[index].soldMw, weight: WEIGHTS.other });
    }
  }
  return pins;
}

/** Sources that nothing tells apart share a variable, which could not take the values given for each. */
export function tellApart(problem: Problem, given: Given): void {
  for (const [list, items] of given.items) {
    for (const [index, item] of itemsOf<{ termsKey?: string }>(problem, list).entries()) {
      if (items[index] && item.termsKey !== undefined) item.termsKey += ` given ${index}`;
    }
  }
}

/** A model may take a share with no offer to be all of the room, or none. A given share needs a variable of its own. */
export function freeGivenShares(problem: Problem, given: Given): void {
  const each = (value: number): number[] => new Array<number>(problem.periodCount).fill(value);
  for (const [list, items] of given.items) {
    for (const [index, provider] of itemsOf<Provider>(problem, list).entries()) {
      for (const [product, shareMw] of items[index]?.reserveMw.entries() ?? []) {
        if (!shareMw) continue;
        problem.reserves[product].isWanted.fill(true);
        provider.offers ??= problem.reserves.map(() => undefined);
        provider.offers[product] ??= { cost: each(0), maxMw: each(Infinity) };
      }
    }
  }
}

/** Holds a model to the given values. With `missCost`, it may miss one at that price for each MW. */
export function addPins(system: System, pins: Pin[], missCost?: number): void {
  const { milp } = system;
  for (const { values, termsIn, weight } of pins) {
    for (const [t, term] of (termsIn(system) ?? []).entries()) {
      const value = values[t];
      if (value === null) continue;
      if (missCost === undefined) {
        milp.atMost(term, value);
        milp.atMost(value, term);
      } else if (typeof term !== "number") {
        const miss = (): Linear => milp.column(0, Infinity, weight * missCost);
        milp.equal(minus(plus(term, miss()), miss()), value);
      }
    }
  }
}
