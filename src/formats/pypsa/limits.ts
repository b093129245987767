import type { Series } from "../../core/fields.js";
import { combine, product, tidy } from "../foreign/series.js";
import { type LaggedTerm, scaled } from "../foreign/terms.js";
import { addConversionCurve } from "./costs.js";
import type { Device } from "./devices.js";
import type { PypsaNetwork } from "./network.js";
import type { Stock } from "./storage.js";
import type { Component } from "./tables.js";

/** These bound only what is extendable. */
const INVESTMENT_LIMITS = /^(transmission_(volume_expansion|expansion_cost)|tech_capacity_expansion)_limit$/;

/** Generators' limits on their own energy, and the global constraints. */
export function addLimits(generators: Device[], stocks: Stock[], network: PypsaNetwork): void {
  const { builder, generatorHours, notes } = network;
  const outputs = new Set(generators.flatMap(({ p, isOutput }) => (isOutput ? p.terms.map(({ id }) => id) : [])));
  const isRate = (factor: Series | undefined): boolean => typeof factor === "number" && factor > 0;
  /** A budget if it is a plain cap on output, or else a constraint. */
  const addLimit = (name: string, terms: LaggedTerm[], min: number, max: number, { place }: Component): void => {
    const isBudget = terms.every(({ id, quantity, factor }) => quantity === "mw" && outputs.has(id) && isRate(factor));
    if (min > -Infinity || max === Infinity || !isBudget) {
      builder.addTotal(name, terms, min, max, place);
      return;
    }
    const ratesPerMwh = Object.fromEntries(
      terms.map(({ id, factor }) => [id, tidy(Number(factor) / builder.periodHours)]),
    );
    builder.add("budgets", { id: builder.ids.free(name, "limit", "budgets"), max, ratesPerMwh }, place);
  };
  for (const { component, p } of generators) {
    const [min, max] = [component.number("e_sum_min", -Infinity), component.number("e_sum_max", Infinity)];
    addLimit(`${component.name} energy`, scaled(p.terms, generatorHours), min, max, component);
  }

  const carriers = new Map(network.components("carriers").map((carrier) => [carrier.name, carrier]));
  const limits = network.components("global_constraints");
  const typeOf = (limit: Component): string => limit.text("type", "primary_energy");
  const countsFuel = limits.some((limit) => typeOf(limit) === "primary_energy");
  const fuelOf = new Map(
    countsFuel ? generators.map((generator) => [generator, primaryEnergyOf(generator, network)]) : [],
  );
  for (const limit of limits) {
    const type = typeOf(limit);
    const isPrimary = type === "primary_energy";
    const attribute = limit.text("carrier_attribute", "co2_emissions");
    const sense = limit.text("sense", "==");
    let bound = limit.number("constant", 0);
    if (INVESTMENT_LIMITS.test(type)) notes.warn("The limit is on investment, and has no effect.", limit.name);
    else if (!isPrimary && type !== "operational_limit") {
      notes.warn("n.optimize() knows no global constraint of this type, so it has no effect.", limit.name);
    } else if (!["<=", "==", ">="].includes(sense)) limit.fault("sense", "Must be <=, == or >=.");
    else {
      const rateOf = (carrier: string): number =>
        isPrimary ? (carriers.get(carrier)?.number(attribute, 0) ?? 0) : Number(carrier === attribute);
      const terms = generators.flatMap((generator) => {
        const rate = rateOf(generator.component.text("carrier"));
        if (rate === 0) return [];
        return scaled((isPrimary && fuelOf.get(generator)?.()) || generator.p.terms, product(rate, generatorHours));
      });
      // Storage counts by how far it is drawn down over the horizon.
      for (const { carrier, level, initialMwh, isCyclic } of stocks) {
        if (isCyclic || rateOf(carrier) === 0) continue;
        terms.push(...scaled(level, builder.onlyAt(-1, -rateOf(carrier))));
        bound -= rateOf(carrier) * initialMwh;
      }
      if (terms.length === 0) notes.warn("Nothing counts toward the limit, so it has no effect.", limit.name);
      else addLimit(limit.name, terms, sense === "<=" ? -Infinity : bound, sense === ">=" ? Infinity : bound, limit);
    }
  }
}

/** A curve of efficiency also limits the output, whether or not its carrier counts. */
function primaryEnergyOf({ component, p }: Device, network: PypsaNetwork): () => LaggedTerm[] {
  const curve = addConversionCurve(component, "efficiency", p, network, (efficiency) => 1 / efficiency);
  return () =>
    curve ??
    scaled(
      p.terms,
      combine([component.series("efficiency", 1)], (efficiency) => 1 / efficiency),
    );
}
