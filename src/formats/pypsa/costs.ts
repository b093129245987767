// Costs and conversions that are not linear, for a quantity that is no unit's output. Each is a helper unit's.
import { highest, lowest, type Series } from "../../core/fields.js";
import type { ItemOf } from "../foreign/builder.js";
import { addHelperUnit } from "../foreign/helpers.js";
import { combine, product, tidy } from "../foreign/series.js";
import { type LaggedTerm, NO_LIMIT, scaled } from "../foreign/terms.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

/** A quantity of a component, such as its `p`, with its limits. */
export interface Quantity {
  terms: LaggedTerm[];
  min: Series;
  max: Series;
  /** The capacity that breakpoints are shares of. */
  nominal: number;
  /** The status of a committable component. */
  on?: LaggedTerm[];
}

type CostCurve = { mw: number; cost: Series }[];

/** A piecewise `marginal_cost` gives each segment's price at the segment's end. */
export function costCurveOf(component: Component, nominal: number, { costScale }: PypsaNetwork): CostCurve | undefined {
  let cost = 0;
  return component.curve("marginal_cost")?.map(([share, price], k, points) => {
    if (k > 0) cost += price * (share - points[k - 1][0]) * nominal;
    return { mw: tidy(share * nominal), cost: product(cost, costScale) };
  });
}

export function addCostCurve(component: Component, quantity: Quantity, network: PypsaNetwork): void {
  const costCurve = costCurveOf(component, quantity.nominal, network);
  if (costCurve) addFollower(component, "cost", quantity, costCurve, { costCurve }, network);
}

/** Gives the terms of `toFactor(breakpoint's value) × quantity`, joined by straight lines between the breakpoints. */
export function addConversionCurve(
  component: Component,
  attribute: string,
  quantity: Quantity,
  network: PypsaNetwork,
  toFactor = (value: number): number => value,
): LaggedTerm[] | undefined {
  const { builder } = network;
  const points = component.curve(attribute)?.map(([share, value]) => {
    const mw = tidy(share * quantity.nominal);
    return { mw, amount: mw && mw * toFactor(value) };
  });
  if (!points) return undefined;
  // Fuel is never below 0, so a line that keeps it above is added, and taken off again.
  const slope = Math.max(0, ...points.map(({ mw, amount }) => (mw > 0 ? -amount / mw : 0)));
  const fuel = builder.ids.free(`${component.name} ${attribute}`, "curve", "fuels");
  const fuelCurve = points.map(({ mw, amount }) => ({ mw, fuel: Math.max(0, tidy(amount + slope * mw)) }));
  builder.add("fuels", { id: fuel }, component.place);
  addFollower(component, attribute, quantity, points, { fuel, fuelCurve }, network);
  return [{ id: fuel, quantity: "used", factor: 1 / builder.periodHours }, ...scaled(quantity.terms, -slope)];
}

/** A unit whose output and status are the quantity's, which holds that between the curve's ends. */
function addFollower(
  { name, place }: Component,
  purpose: string,
  { terms, on }: Quantity,
  points: { mw: number }[],
  fields: Partial<ItemOf<"units">>,
  { builder }: PypsaNetwork,
): void {
  const limits = { minMw: points[0].mw, maxMw: points.at(-1)?.mw, mustRun: on ? undefined : true };
  const id = addHelperUnit(builder, `${name} ${purpose} curve`, { ...limits, ...fields }, place);
  builder.addRange(id, [{ id, quantity: "mw", factor: -1 }, ...terms], 0, 0, place);
  if (on) builder.addRange(`${id} status`, [{ id, quantity: "on", factor: -1 }, ...on], 0, 0, place);
}

/** A unit's quadratic cost is constant and its output positive, so there is one for each sign, with output scaled. */
export function addQuadraticCost(component: Component, { terms, min, max }: Quantity, network: PypsaNetwork): void {
  const { builder } = network;
  const costs = network.cost(component, "marginal_cost_quadratic");
  if (costs === 0) return;
  if (lowest(costs) < 0) component.fault("marginal_cost_quadratic", "Must not be negative.");
  const quadraticCost = highest(costs);
  const outputs = [highest(max), lowest(min)].flatMap((limit, side): LaggedTerm[] => {
    const sign = side === 0 ? 1 : -1;
    if (sign * limit <= 0) return [];
    const fields = { maxMw: Math.min(NO_LIMIT, sign * limit), mustRun: true, quadraticCost };
    const name = `${component.name} quadratic cost${side === 0 ? "" : " in reverse"}`;
    return [{ id: addHelperUnit(builder, name, fields, component.place), quantity: "mw", factor: -sign }];
  });
  const scale = combine([costs], (cost) => Math.sqrt(cost / quadraticCost));
  builder.addRange(`${component.name} quadratic cost`, [...outputs, ...scaled(terms, scale)], 0, 0, component.place);
}
