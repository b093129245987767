import type { Series } from "../../core/fields.js";
import { DisjointSets } from "../../network/topology.js";
import { shiftedFlowMw } from "../foreign/builder.js";
import { addFlow } from "../foreign/helpers.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, scaled } from "../foreign/terms.js";
import { quote } from "../notes.js";
import type { PypsaNetwork } from "./network.js";
import { LINE_TYPES, TRANSFORMER_TYPES } from "./standard-types.js";
import type { Component } from "./tables.js";

/** PyPSA's per-unit values have a base of 1 MVA. The usual base gives numbers of the usual size. */
const BASE_MVA = 100;
/** In radians times the base, far beyond any real angle. */
const LARGEST_ANGLE = 1e7;

/** A line or transformer, with its impedance per unit. */
interface PypsaBranch {
  component: Component;
  kind: "line" | "transformer";
  resistance: number;
  reactance: number;
  ratingMva: number;
  /** The least and the most of its phase shift. */
  shiftDegrees: Series[];
}

/** Lines and transformers, whose flows follow their impedances. */
export function addPassiveBranches(buses: Map<string, Component>, network: PypsaNetwork): void {
  const { builder } = network;
  const typesIn = (listName: string): Map<string, Component> =>
    new Map(network.components(listName).map((type) => [type.name, type]));
  const [lineTypes, transformerTypes] = ["line_types", "transformer_types"].map(typesIn);
  const branches = [
    ...network.components("lines").map((line) => toLine(line, buses, lineTypes, network)),
    ...network.components("transformers").map((transformer) => toTransformer(transformer, transformerTypes, network)),
  ];
  const indexes = new Map([...buses.keys()].map((name, index) => [name, index]));
  const endsOf = ({ component }: PypsaBranch): number[] =>
    ["bus0", "bus1"].map((end) => indexes.get(component.text(end)) ?? 0);
  const islands = new DisjointSets(buses.size + 1);
  for (const [from, to] of branches.map(endsOf)) islands.join(from, to);
  const islandOf = (branch: PypsaBranch): number => islands.rootOf(endsOf(branch)[0]);
  // An island's first bus tells its kind. Where that is not AC, resistance takes the place of reactance.
  const isAc = new Map(
    [...buses.values()].map((bus, k) => [islands.rootOf(k), bus.text("carrier", "AC") === "AC"] as const).reverse(),
  );
  const impedanceOf = (branch: PypsaBranch): number =>
    tidy(BASE_MVA * (isAc.get(islandOf(branch)) ? branch.reactance : branch.resistance));
  const shorted = new Set(branches.filter((branch) => impedanceOf(branch) === 0).map(islandOf));
  const impeded = new Set(branches.filter((branch) => impedanceOf(branch) !== 0).map(islandOf));
  const angles = new Map<string, LaggedTerm[]>();
  const angleAt = (bus: string): LaggedTerm[] => {
    const limits = { min: -LARGEST_ANGLE, max: LARGEST_ANGLE };
    if (!angles.has(bus)) angles.set(bus, addFlow(builder, { name: `${bus} angle`, ...limits }, `buses ${quote(bus)}`));
    return angles.get(bus) ?? [];
  };

  for (const branch of branches) {
    const { component, kind, shiftDegrees } = branch;
    const { name, place } = component;
    const line = {
      id: builder.ids.free(name, kind, "lines"),
      from: component.text("bus0"),
      to: component.text("bus1"),
    };
    const limitMw = combine([component.series("s_max_pu", 1)], (share) => share && share * branch.ratingMva);
    const reactance = impedanceOf(branch);
    if (!shorted.has(islandOf(branch))) {
      const shiftsMw = shiftDegrees.map((degrees) => shiftedFlowMw(degrees, reactance, BASE_MVA));
      const [minShiftMw, maxShiftMw] = [Math.min, Math.max].map((pick) => unlessZero(combine(shiftsMw, pick)));
      builder.addLineBetween({ ...line, reactance, minShiftMw, maxShiftMw }, product(limitMw, -1), limitMw, place);
      continue;
    }
    // A reactance here is never 0, so in an island with such a branch all are links, and rules tie them to angles.
    builder.addLineBetween(line, product(limitMw, -1), limitMw, place);
    if (!impeded.has(islandOf(branch))) continue;
    const terms = [
      ...angleAt(line.from),
      ...scaled(angleAt(line.to), -1),
      { id: line.id, quantity: "flowMw", factor: -reactance },
    ];
    const [min, max] = shiftDegrees.map((degrees) => shiftedFlowMw(degrees, -1, BASE_MVA));
    builder.addRange(`${line.id} angles`, terms, min, max, place);
  }
}

function toLine(
  component: Component,
  buses: Map<string, Component>,
  types: Map<string, Component>,
  network: PypsaNetwork,
): PypsaBranch {
  const ohmsPerKm = typeOf(component, types, LINE_TYPES, ["r_per_length", "x_per_length"]);
  const km = component.number("length", 0) / component.number("num_parallel", 1);
  const ohms = ohmsPerKm?.map((value) => value * km) ?? [component.number("r", 0), component.number("x", 0)];
  const [resistance, reactance] = ohms.map(
    (value) => value / (buses.get(component.text("bus0"))?.number("v_nom", 1) ?? 1) ** 2,
  );
  return {
    component,
    kind: "line",
    resistance,
    reactance,
    ratingMva: network.capacity(component, "s_nom"),
    shiftDegrees: [0, 0],
  };
}

/** A transformer's impedance is per unit of its own rating. */
function toTransformer(component: Component, types: Map<string, Component>, network: PypsaNetwork): PypsaBranch {
  const type = typeOf(component, types, TRANSFORMER_TYPES, [
    "s_nom",
    "vsc",
    "vscr",
    "phase_shift",
    "tap_step",
    "tap_neutral",
  ]);
  let ratingMva = network.capacity(component, "s_nom");
  let perUnit = [component.number("r", 0), component.number("x", 0)];
  let tapRatio = component.number("tap_ratio", 1);
  let shift = component.series("phase_shift", 0);
  if (type) {
    const [mva, vsc, vscr, degrees, tapStep, tapNeutral = 0] = type;
    ratingMva = mva;
    perUnit = [vscr, Math.sqrt(vsc ** 2 - vscr ** 2)].map(
      (percent) => percent / 100 / component.number("num_parallel", 1),
    );
    tapRatio = 1 + ((component.number("tap_position", 0) - tapNeutral) * tapStep) / 100;
    if (!component.hasSeries("phase_shift")) shift = degrees;
  }
  if (ratingMva === 0) component.fault("s_nom", "Must be above 0, as the impedance is per unit of it.");
  const [resistance, reactance] = perUnit.map((value) => (value * tapRatio) / (ratingMva || 1));
  const [least, most] = [component.number("phase_shift_min", 0), component.number("phase_shift_max", 0)];
  if (!network.isSince("1.3") && shift !== 0) network.warnOfOldVersion(component, "The phase shift");
  const shiftDegrees = !network.isSince("1.3") ? [0, 0] : least < most ? [least, most] : [shift, shift];
  return { component, kind: "transformer", resistance, reactance, ratingMva, shiftDegrees };
}

/** The attributes of a branch's type: one of the file's own, or a standard one. Nothing for a branch with no type. */
function typeOf(
  component: Component,
  own: Map<string, Component>,
  standard: Map<string, number[]>,
  attributes: string[],
): number[] | undefined {
  const name = component.text("type");
  const type = own.get(name);
  const values = type ? attributes.map((attribute) => type.number(attribute, 0)) : standard.get(name);
  if (name && !values) component.fault("type", `${quote(name)} is no standard type, and none of the file's own.`);
  return values;
}
