import { LISTS, PARTS, withEachPart } from "../parts/index.js";
import { highest, lowest, overPeriods, type Series, total } from "./fields.js";
import { blocksOf, type LinearRule, type ScenarioRule, type Term } from "./linear-rule.js";
import { itemsOf, type List } from "./lists.js";
import type { Problem } from "./problem.js";
import { periodCountOf, type Scenario } from "./schema.js";
import { busFinder, periodHoursOf } from "./system.js";

/** Takes a scenario that has passed `parseScenario`. */
export function toProblem(scenario: Scenario): Problem {
  const conversion = new Conversion(scenario);
  const { periodCount, periodHours } = conversion;
  const base = { periodCount, periodHours, ampleMw: 0 };
  const problem = withEachPart<Problem>(base, ({ model }) => model.toProblem(scenario, conversion));
  problem.ampleMw = ampleMwOf(scenario, problem);
  return problem;
}

/** What every kind needs to put its fields into the solver's terms. */
export class Conversion {
  readonly periodCount: number;
  readonly periodHours: number;
  readonly busOf: (busId: string | undefined) => number;
  readonly linearRules: ScenarioRule[];
  /** Those that any linear rule has a term for. */
  readonly namedQuantities = new Set<string>();
  readonly #termsKeys = new Map<string, string>();
  readonly #indexes = new Map<List, Map<string, number>>();

  constructor(private readonly scenario: Scenario) {
    this.periodCount = periodCountOf(scenario);
    this.periodHours = periodHoursOf(scenario);
    this.busOf = busFinder(scenario);
    this.linearRules = PARTS.flatMap(({ model }) => model.linearRules?.(scenario) ?? []);
    for (const [rule, { terms }] of this.linearRules.entries()) {
      for (const { id, quantity, factor = 1 } of terms) {
        this.namedQuantities.add(quantity);
        if (factor !== 0) this.#termsKeys.set(id, `${this.termsKeyOf(id)}${rule} ${quantity} ${factor};`);
      }
    }
  }

  each(values: Series = 0): number[] {
    return overPeriods(values, this.periodCount);
  }

  /** An amount an hour, as an amount for each period. */
  eachPeriod(hourly?: Series): number[] {
    return this.each(hourly).map((amount) => amount * this.periodHours);
  }

  /** $/MWh as $ for one MW in one period. Absent stays absent. */
  penalty(hourly: number | undefined): number | undefined {
    return hourly && hourly * this.periodHours;
  }

  /** No schedule has these providers hold more reserve together. */
  mostReserveMw(providerIds: Set<string>): number {
    const providers = PARTS.flatMap(({ model }) => model.mostReserve?.(this.scenario) ?? []);
    return total(providers.filter(({ id }) => providerIds.has(id)).map(({ mw }) => mw));
  }

  termsKeyOf(id: string): string {
    return this.#termsKeys.get(id) ?? "";
  }

  linearRule(rule: ScenarioRule): LinearRule {
    const terms = rule.terms.filter(({ factor }) => factor !== 0).map((term) => this.#term(term));
    return { terms, blocks: blocksOf(rule, this.periodCount), violationCost: rule.violationCost };
  }

  #term({ id, quantity, factor = 1 }: ScenarioRule["terms"][number]): Term {
    for (const list of LISTS) {
      const index = list.quantities?.includes(quantity) ? this.#indexesIn(list).get(id) : undefined;
      if (index === undefined) continue;
      if (quantity !== "mwh") return { list: list.name, index, quantity, factor };
      const perMw = typeof factor === "number" ? factor * this.periodHours : this.eachPeriod(factor);
      return { list: list.name, index, quantity: "mw", factor: perMw };
    }
    throw new Error(`Nothing with the id "${id}" has the quantity ${quantity}.`);
  }

  #indexesIn(list: List): Map<string, number> {
    const indexes =
      this.#indexes.get(list) ?? new Map(itemsOf(this.scenario, list).map(({ id }, index) => [id, index]));
    this.#indexes.set(list, indexes);
    return indexes;
  }
}

function ampleMwOf(scenario: Scenario, problem: Problem): number {
  const sizesMw = [
    ...problem.units.map(({ maxMw }) => highest(maxMw)),
    ...PARTS.flatMap(({ model }) => model.reach?.(problem) ?? []).map(
      ({ mostMw, leastMw }) => Math.max(0, highest(mostMw)) + Math.max(0, -lowest(leastMw)),
    ),
    ...problem.demandMw.map((demandMw) => Math.max(highest(demandMw), -lowest(demandMw))),
  ];
  // A link may drive a flow round a loop that is larger than all that is generated.
  return (scenario.network ? 100 : 1) * (1 + total(sizesMw));
}
