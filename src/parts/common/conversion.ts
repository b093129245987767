import type { Calendar } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { overPeriods, total } from "../../core/fields.js";
import type { LinearRule, ScenarioRule, Term } from "../../core/linear-rule.js";
import { blocksOf } from "../../core/linear-rule.js";
import type { List } from "../../core/lists.js";
import { itemsOf, POWER_OF_ENERGY, rulesOf } from "../../core/lists.js";
import { ruleSizeOf } from "../../core/rule-size.js";
import { busFinder, periodHoursOf } from "./demand.js";
import type { Scenario } from "./scenario.js";
import { periodCountOf } from "./scenario.js";

/** What every kind needs to put its fields into the solver's terms. */
export class Conversion implements Calendar {
  readonly periodCount: number;
  readonly periodHours: number;
  readonly startTime?: string;
  readonly timeZone?: string;
  readonly busOf: (busId: string | undefined) => number;
  readonly linearRules: ScenarioRule[];
  /** Those that any linear rule has a term for. */
  readonly namedQuantities = new Set<string>();
  readonly #named = new Set<string>();
  readonly #termsKeys = new Map<string, string>();
  readonly #indexes = new Map<List, Map<string, number>>();

  constructor(
    private readonly scenario: Scenario,
    private readonly lists: List[],
  ) {
    this.periodCount = periodCountOf(scenario);
    this.periodHours = periodHoursOf(scenario);
    this.startTime = scenario.startTime;
    this.timeZone = scenario.timeZone;
    this.busOf = busFinder(scenario);
    this.linearRules = lists.flatMap((list) => rulesOf(scenario, list));
    for (const [rule, { terms }] of this.linearRules.entries()) {
      for (const { id, quantity, factor = 1 } of terms) {
        this.namedQuantities.add(quantity);
        this.#named.add(`${quantity} ${id}`);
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
    return total(
      this.lists.flatMap((list) =>
        itemsOf(this.scenario, list).map((item) => (providerIds.has(item.id) && list.mostReserveMw?.(item)) || 0),
      ),
    );
  }

  /** Whether a linear rule has a term for this quantity. */
  isNamed(id: string, quantity: string): boolean {
    return this.#named.has(`${quantity} ${id}`);
  }

  termsKeyOf(id: string): string {
    return this.#termsKeys.get(id) ?? "";
  }

  linearRule(rule: ScenarioRule): LinearRule {
    const terms = rule.terms.filter(({ factor }) => factor !== 0).map((term) => this.#term(term));
    return {
      terms,
      blocks: blocksOf(rule, this),
      size: ruleSizeOf(rule, this.scenario, this.lists),
      violationCost: rule.violationCost,
    };
  }

  #term({ id, quantity, factor = 1 }: ScenarioRule["terms"][number]): Term {
    for (const list of this.lists) {
      const index = list.quantities?.includes(quantity) ? this.#indexesIn(list).get(id) : undefined;
      if (index === undefined) continue;
      const power = POWER_OF_ENERGY.get(quantity);
      if (!power) return { list: list.name, index, quantity, factor };
      const perMw = typeof factor === "number" ? factor * this.periodHours : this.eachPeriod(factor);
      return { list: list.name, index, quantity: power, factor: perMw };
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
