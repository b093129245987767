import { overPeriods, type Series } from "../../core/fields.js";
import type { Term } from "../foreign/builder.js";
import { combine, product, tidy } from "../foreign/series.js";
import { type Generator, scaledTerms } from "./generators.js";
import type { PypsaNetwork } from "./network.js";
import type { Stock } from "./storage.js";
import type { Component } from "./tables.js";

/** These bound only what is extendable. */
const INVESTMENT_LIMITS = /^(transmission_(volume_expansion|expansion_cost)|tech_capacity_expansion)_limit$/;

/** Generators' limits on their own energy, and the global constraints. */
export function addLimits(generators: Generator[], stocks: Stock[], network: PypsaNetwork): void {
  for (const { component, terms } of generators) {
    const min = component.number("e_sum_min", -Infinity);
    const max = component.number("e_sum_max", Infinity);
    addLimit(`${component.name} energy`, scaledTerms(terms, network.generatorHours), min, max, component, network);
  }
  const carriers = new Map(network.components("carriers").map((carrier) => [carrier.name, carrier]));
  for (const limit of network.components("global_constraints")) {
    const type = limit.text("type", "primary_energy");
    const attribute = limit.text("carrier_attribute", "co2_emissions");
    const sense = limit.text("sense", "==");
    const constant = limit.number("constant", 0);
    if (INVESTMENT_LIMITS.test(type)) network.notes.warn("The limit is on investment, and has no effect.", limit.name);
    else if (type !== "primary_energy" && type !== "operational_limit")
      limit.fault("type", `${type} is not supported.`);
    else if (!["<=", "==", ">="].includes(sense)) limit.fault("sense", "Must be <=, == or >=.");
    else {
      const isPrimary = type === "primary_energy";
      const rateOf = (component: Component): number => {
        const carrier = component.text("carrier");
        return isPrimary ? (carriers.get(carrier)?.number(attribute, 0) ?? 0) : Number(carrier === attribute);
      };
      const terms = generators.flatMap(({ component, terms: ofOutput }) => {
        if (rateOf(component) === 0) return [];
        const perMwh = combine(
          [isPrimary ? component.series("efficiency", 1) : 1],
          (share) => rateOf(component) / share,
        );
        return scaledTerms(ofOutput, product(perMwh, network.generatorHours));
      });
      // Storage counts by how far it is drawn down over the horizon.
      let bound = constant;
      for (const { component, id, initialMwh, isCyclic } of stocks) {
        const rate = isCyclic ? 0 : rateOf(component);
        if (rate === 0) continue;
        terms.push({ id, quantity: "levelMwh", factor: overPeriods(0, network.builder.periodCount).with(-1, -rate) });
        bound -= rate * initialMwh;
      }
      if (terms.length === 0) network.notes.warn("Nothing counts toward the limit, so it has no effect.", limit.name);
      else
        addLimit(
          limit.name,
          terms,
          sense === "<=" ? -Infinity : bound,
          sense === ">=" ? Infinity : bound,
          limit,
          network,
        );
    }
  }
}

/** A rule over the whole horizon: a budget if it is a plain cap on output, or else a constraint. */
function addLimit(
  name: string,
  terms: Term[],
  min: number,
  max: number,
  source: Component,
  { builder }: PypsaNetwork,
): void {
  if (min === -Infinity && max === Infinity) return;
  const isRate = (factor: Series | undefined): factor is number => typeof factor === "number" && factor > 0;
  if (min === -Infinity && terms.every(({ quantity, factor }) => quantity === "mw" && isRate(factor))) {
    const rates = terms.map(({ id, factor }) => [id, tidy(Number(factor) / builder.periodHours)]);
    const budget = { id: builder.ids.free(name, "limit", "budgets"), max, ratesPerMwh: Object.fromEntries(rates) };
    builder.add("budgets", budget, source.place);
    return;
  }
  const sides = { min: min > -Infinity ? min : undefined, max: max < Infinity ? max : undefined };
  const id = builder.ids.free(name, "limit", "constraints");
  builder.add("constraints", { id, terms, ...sides, blockPeriods: builder.periodCount }, source.place);
}
