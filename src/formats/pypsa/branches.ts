import { highest, lowest } from "../../core/fields.js";
import { NO_LIMIT } from "../foreign/builder.js";
import { product, tidy } from "../foreign/series.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

/** PyPSA's per-unit values have a base of 1 MVA. The usual base gives numbers of the usual size. */
const BASE_MVA = 100;
/** A branch with no impedance gets this share of the least of the others'. */
const NEGLIGIBLE_SHARE = 1e-4;
const MOST_PORTS = 9;

/** Lines and transformers, whose flows follow their impedances. */
export function addPassiveBranches(buses: Map<string, Component>, network: PypsaNetwork): void {
  const { builder, notes } = network;
  const types = new Map(network.components("line_types").map((type) => [type.name, type]));
  const branches = [
    ...network
      .components("lines")
      .map((line) => ({ branch: line, kind: "line", perUnit: ofLine(line, buses, types, network) })),
    ...network
      .components("transformers")
      .map((branch) => ({ branch, kind: "transformer", perUnit: ofTransformer(branch, network) })),
  ];
  const least = branches.reduce((low, { perUnit }) => Math.min(low, Math.abs(perUnit) || Infinity), Infinity);
  for (const { branch, kind, perUnit } of branches) {
    const id = builder.ids.free(branch.name, kind, "lines");
    if (perUnit === 0) notes.warn("The branch has no impedance, so its flow is as good as free within its limits.", id);
    const reactance = least === Infinity ? undefined : tidy((perUnit || least * NEGLIGIBLE_SHARE) * BASE_MVA);
    const limitMw = product(Math.min(NO_LIMIT, network.capacity(branch, "s_nom")), branch.series("s_max_pu", 1));
    const line = { id, from: branch.text("bus0"), to: branch.text("bus1"), reactance };
    builder.addLineBetween(line, product(limitMw, -1), limitMw, branch.place);
  }
}

/** In a DC grid, resistance takes the place of reactance. */
function ofLine(
  line: Component,
  buses: Map<string, Component>,
  types: Map<string, Component>,
  network: PypsaNetwork,
): number {
  const bus = buses.get(line.text("bus0"));
  const attribute = bus?.text("carrier") === "DC" ? "r" : "x";
  const type = types.get(line.text("type"));
  if (!type) checkStandardType(line, attribute, network);
  const ohms = type
    ? (type.number(`${attribute}_per_length`, 0) * line.number("length", 0)) / line.number("num_parallel", 1)
    : line.number(attribute, 0);
  return ohms / (bus?.number("v_nom", 1) ?? 1) ** 2;
}

function ofTransformer(transformer: Component, network: PypsaNetwork): number {
  checkStandardType(transformer, "x", network);
  if (transformer.number("phase_shift", 0) !== 0) {
    network.notes.warn("The phase shift is left out, as PyPSA's optimiser leaves it.", transformer.name);
  }
  return (transformer.number("x", 0) / (transformer.number("s_nom", 0) || 1)) * transformer.number("tap_ratio", 1);
}

/** PyPSA's standard types are not in its files, but the impedance is, once PyPSA has worked it out. */
function checkStandardType(branch: Component, attribute: string, { notes }: PypsaNetwork): void {
  if (branch.text("type") === "") return;
  if (branch.number(attribute, 0) !== 0) {
    notes.warn("The branch's type is not in the file, so its stored impedance is used.", branch.name);
  } else
    branch.fault("type", "The type's data is not in the file. Call n.calculate_dependent_values() before the export.");
}

export function addLink(link: Component, network: PypsaNetwork): void {
  const { builder } = network;
  const id = builder.ids.free(link.name, "link", "lines");
  link.refuse("efficiency", 1, "A link with losses is not supported.");
  link.refuse("committable", 0, "A committable link is not supported.");
  link.refuse("marginal_cost_quadratic", 0, "A quadratic cost of a link is not supported.");
  link.refuse("delay", 0, "A link with a delay is not supported.");
  for (const ramp of ["ramp_limit_up", "ramp_limit_down"])
    link.refuse(ramp, Infinity, "Ramps of a link are not supported.");
  for (let port = 2; port <= MOST_PORTS; port++) {
    if (link.text(`bus${port}`)) link.fault(`bus${port}`, "A link between more than two buses is not supported.");
  }
  const nominalMw = Math.min(NO_LIMIT, network.capacity(link, "p_nom"));
  const minMw = product(link.series("p_min_pu", 0), nominalMw);
  const maxMw = product(link.series("p_max_pu", 1), nominalMw);
  builder.addLineBetween({ id, from: link.text("bus0"), to: link.text("bus1") }, minMw, maxMw, link.place);
  network.addSetPoint(link, "p_set", [{ id, quantity: "flowMw" }]);

  const cost = network.cost(link, "marginal_cost");
  if (cost === 0) return;
  if (lowest(minMw) < 0 || lowest(cost) < 0) {
    link.fault("marginal_cost", "Only a link that flows one way may have a cost, and not a negative one.");
    return;
  }
  // A priced rule that the flow be 0 charges for all of it.
  const terms = [{ id, quantity: "flowMw" as const, factor: product(cost, 1 / highest(cost)) }];
  builder.addRange(`${id} cost`, terms, -Infinity, 0, link.place, tidy(highest(cost) * builder.periodHours));
  builder.notes.warn("The link's marginal cost shows among the penalties, as a rule that its flow breaks.", id);
}
