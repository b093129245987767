// Decisions that other tools have and a scenario has no field for. Each is a converter or a unit that gives nothing to
// any bus, and rules tie it to the rest.
import { highest, lowest, type Series } from "../../core/fields.js";
import type { Place } from "../notes.js";
import type { ItemOf, ScenarioBuilder } from "./builder.js";
import { combine, unlessZero } from "./series.js";
import { type LaggedTerm, NO_LIMIT } from "./terms.js";

type Unit = ItemOf<"units">;

const LARGEST_QUANTITY = 1e9;

/** What each unit of a flow gives to a bus, or takes below 0. */
export interface HelperPort {
  bus: string;
  factor: Series;
}

export interface Flow {
  name: string;
  min: Series;
  max: Series;
  /** $ for each unit and hour. */
  cost?: Series;
  /** None for a number that only rules use. */
  ports?: HelperPort[];
}

/** A continuous decision of either sign. Gives its term. */
export function addFlow(builder: ScenarioBuilder, flow: Flow, place: Place): LaggedTerm[] {
  const [first, ...others] = flow.ports?.length ? flow.ports : [{ bus: builder.helperBus, factor: 0 }];
  // A converter takes all of its flow at its first bus, so what that bus should keep is given back.
  const outputs = [{ ...first, factor: combine([first.factor], (factor) => factor + 1) }, ...others];
  const [minMw, maxMw] = [flow.min, flow.max].map((limits) =>
    combine(
      [limits],
      (mw) => Math.sign(mw) * Math.min(Math.abs(mw), Number.isFinite(mw) ? LARGEST_QUANTITY : NO_LIMIT),
    ),
  );
  const id = builder.ids.free(flow.name, "converter");
  const converter = { id, from: first.bus, minMw: unlessZero(minMw), maxMw, marginalCost: unlessZero(flow.cost) };
  builder.add(
    "converters",
    { ...converter, outputs: outputs.flatMap(({ bus, factor }) => (factor === 0 ? [] : { bus, factor })) },
    place,
  );
  return [{ id, quantity: "mw" }];
}

/** A unit whose output goes nowhere. It lends its status, or the cost or fuel of its output. Gives its id. */
export function addHelperUnit(builder: ScenarioBuilder, name: string, fields: Partial<Unit>, place: Place): string {
  const id = builder.ids.free(name, "unit");
  const bus = builder.helperBus;
  builder.add("units", { id, bus, maxMw: 1, byproducts: [{ bus, factor: -1 }], ...fields }, place);
  return id;
}

/** A yes or no in each period. Gives its term. */
export function addSwitch(builder: ScenarioBuilder, name: string, fields: Partial<Unit>, place: Place): LaggedTerm[] {
  return [{ id: addHelperUnit(builder, name, fields, place), quantity: "on" }];
}

/**
 * In other tools a unit may stay on while its maximum is 0, where here that stops it. Gives a `maxMw` that is never 0,
 * and adds the rule that holds its output and reserve to 0 then.
 */
export function maxMwThatStaysOn(builder: ScenarioBuilder, id: string, maxMw: Series, place: Place): Series {
  if (lowest(maxMw) > 0) return maxMw;
  const limitMw = combine([maxMw], (mw) => (mw > 0 ? Infinity : 0));
  builder.addRange(
    `${id} without capacity`,
    ["mw", "upReserveMw"].map((quantity) => ({ id, quantity })),
    -Infinity,
    limitMw,
    place,
  );
  const mostMw = highest(maxMw) > 0 ? highest(maxMw) : 1;
  return combine([maxMw], (mw) => (mw > 0 ? mw : mostMw));
}
