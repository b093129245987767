// To PyPSA's optimiser, generators, links and processes are alike: one flow `p`, of which buses each get a multiple.
import { clearlyExceeds, highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import { addFlow, addSwitch, type HelperPort, maxMwThatStaysOn } from "../foreign/helpers.js";
import { combine, product, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, lagged, NO_LIMIT, scaled } from "../foreign/terms.js";
import { addLimitRows, addMaintenance, Ramps, statusFieldsOf } from "./commitment.js";
import { addConversionCurve, addCostCurve, addQuadraticCost, costCurveOf, type Quantity } from "./costs.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

const MOST_PORTS = 20;

export interface Device {
  component: Component;
  p: Quantity;
  /** Whether its terms are the output of a unit or renewable, which a budget can count. */
  isOutput: boolean;
}

interface DeviceContext {
  network: PypsaNetwork;
  kind: "generator" | "link" | "process";
  anyIsCommittable: boolean;
}

/** A port of a link or process, with the attributes that may delay it or bend its factor. */
interface NamedPort extends HelperPort {
  attribute: string;
  suffix?: string;
}

export function addDevices(listName: string, kind: DeviceContext["kind"], network: PypsaNetwork): Device[] {
  const components = network.components(listName);
  const anyIsCommittable = components.some((component) => component.flag("committable"));
  return components.map((component) => addDevice(component, { network, kind, anyIsCommittable }));
}

function portsOf(component: Component, kind: DeviceContext["kind"]): NamedPort[] {
  // Besides -1 for a load, sign is used to count p in kW.
  if (kind === "generator") return [{ bus: component.text("bus"), factor: component.number("sign", 1), attribute: "" }];
  const ports: NamedPort[] = [];
  for (let port = 0; port < MOST_PORTS; port++) {
    const bus = component.text(`bus${port}`);
    if (!bus && port > 1) continue;
    const suffix = kind === "link" && port === 1 ? "" : String(port);
    const attribute = `${kind === "link" ? "efficiency" : "rate"}${suffix}`;
    if (kind === "link" && port === 0) ports.push({ bus, factor: -1, attribute: "" });
    else ports.push({ bus, factor: component.series(attribute, port === 0 ? -1 : 1), attribute, suffix });
  }
  return ports;
}

function addDevice(component: Component, context: DeviceContext): Device {
  const { network, kind, anyIsCommittable } = context;
  const nominal = network.capacity(component, "p_nom");
  const [min, max] = [component.series("p_min_pu", 0), component.series("p_max_pu", 1)].map((shares) =>
    combine([shares], (share) => share && share * nominal),
  );
  const allPorts = portsOf(component, kind);
  const isApart = ({ attribute, suffix }: NamedPort): boolean =>
    suffix !== undefined && (component.number(`delay${suffix}`, 0) >= 1 || component.curve(attribute) !== undefined);
  const ports = allPorts.filter((port) => !isApart(port));
  const ramps = new Ramps(component, nominal, network);
  const isCommittable = component.flag("committable");
  const lostShare = component.flag("maintainable") ? addMaintenance(component, network) : [];
  const limits = { min, max, nominal, terms: [] };

  const quadraticCost = network.cost(component, "marginal_cost_quadratic");
  const hasUnitRules = ramps.exist || quadraticCost !== 0 || component.curve("marginal_cost") !== undefined;
  const isUnit =
    (isCommittable || hasUnitRules) &&
    lowest(min) >= 0 &&
    lowest(max) >= 0 &&
    highest(max) > 0 &&
    lostShare.length === 0 &&
    highest(combine([min, max], (least, most) => Number(clearlyExceeds(least, most)))) === 0;
  let device: Omit<Device, "component">;
  if (isUnit) device = { p: addUnit(component, limits, ports, ramps, context), isOutput: true };
  else {
    // Status and maintenance only ever bring the limits nearer to 0.
    const mayShrink = isCommittable || lostShare.length > 0;
    const [least, most] = mayShrink ? [combine([min, 0], Math.min), combine([max, 0], Math.max)] : [min, max];
    const { terms, isOutput } = addLinear(component, least, most, ports, context);
    const status = isCommittable ? statusFieldsOf(component, network) : undefined;
    const on = status && addSwitch(network.builder, `${component.name} status`, status, component.place);
    device = { p: { ...limits, terms, on }, isOutput };
    addLimitRows(component, device.p, lostShare, network);
    addCostCurve(component, device.p, network);
  }
  if (!isUnit || typeof quadraticCost !== "number") addQuadraticCost(component, device.p, network);
  ramps.addRows(device.p, isUnit, anyIsCommittable);
  for (const port of allPorts.filter(isApart)) addPortApart(component, port, device.p, network);
  network.addSetPoint(component, "p_set", device.p.terms);
  return { component, ...device };
}

/** A piecewise cost takes the place of the plain one. */
export const marginalCostOf = (component: Component, network: PypsaNetwork): Series =>
  product(network.cost(component, "marginal_cost"), component.curve("marginal_cost") ? 0 : 1);

/** A generator is a renewable, a link that only moves power is a line, and anything else is a converter. */
function addLinear(
  component: Component,
  min: Series,
  max: Series,
  ports: HelperPort[],
  { network, kind }: DeviceContext,
): { terms: LaggedTerm[]; isOutput: boolean } {
  const { builder } = network;
  const { name, place } = component;
  const cost = marginalCostOf(component, network);
  const [from, to] = ports;
  if (kind === "generator" && typeof from.factor === "number" && from.factor !== 0) {
    const sign = from.factor;
    const [minMw, maxMw] = (sign > 0 ? [min, max] : [max, min]).map((limit) => product(limit, sign));
    const labels = { id: builder.ids.free(name, kind), bus: from.bus, group: component.text("carrier") || undefined };
    const terms = builder.addSource({ ...labels, minMw, maxMw, marginalCost: product(cost, 1 / sign) }, place);
    return { terms: scaled(terms, 1 / sign), isOutput: terms.length === 1 };
  }
  const isLine = ports.length === 2 && from.factor === -1 && to.factor === 1 && cost === 0 && from.bus !== to.bus;
  if (!isLine || builder.carrierOf(from.bus) !== builder.carrierOf(to.bus)) {
    const flow = { name, min, max, cost, ports };
    return { terms: addFlow(builder, flow, place), isOutput: false };
  }
  const id = builder.ids.free(name, kind, "lines");
  builder.addLineBetween({ id, from: from.bus, to: to.bus }, min, max, place);
  return { terms: [{ id, quantity: "flowMw" }], isOutput: false };
}

/** The unit's output is what its first steady outlet gets. What the other buses give or get are its byproducts. */
function addUnit(
  component: Component,
  limits: Quantity,
  ports: HelperPort[],
  ramps: Ramps,
  { network, kind }: DeviceContext,
): Quantity {
  const { builder } = network;
  const id = builder.ids.free(component.name, kind);
  const outlet = ports.find(({ factor }) => typeof factor === "number" && factor > 0);
  const bus = outlet?.bus ?? builder.helperBus;
  const mwPerUnit = Number(outlet?.factor ?? 1);
  const others = outlet ? ports.filter((port) => port !== outlet) : [...ports, { bus, factor: -1 }];
  const byproducts = others.map((port) => ({ bus: port.bus, factor: product(port.factor, 1 / mwPerUnit) }));
  const on = component.flag("committable") ? [{ id, quantity: "on" }] : undefined;
  const p = { ...limits, terms: scaled([{ id, quantity: "mw" }], 1 / mwPerUnit), on };
  const quadraticCost = product(network.cost(component, "marginal_cost_quadratic"), 1 / mwPerUnit ** 2);
  const [minMw, givenMaxMw] = [p.min, p.max].map((limit) =>
    combine([limit], (value) => Math.min(NO_LIMIT, value * mwPerUnit)),
  );
  const maxMw = maxMwThatStaysOn(builder, id, givenMaxMw, component.place);
  const curve = costCurveOf(component, p.nominal, network)?.map(({ mw, cost }) => ({ mw: mw * mwPerUnit, cost }));
  const isOwnCurve =
    curve && quadraticCost === 0 && curve[0].mw <= lowest(minMw) && curve[curve.length - 1].mw >= highest(maxMw);
  if (!isOwnCurve) addCostCurve(component, p, network);
  const costs = isOwnCurve
    ? { costCurve: curve }
    : {
        marginalCost: product(marginalCostOf(component, network), 1 / mwPerUnit),
        quadraticCost: typeof quadraticCost === "number" ? unlessZero(quadraticCost) : undefined,
      };
  const unit = {
    id,
    bus,
    group: component.text("carrier") || undefined,
    minMw,
    maxMw,
    byproducts: byproducts.length > 0 ? byproducts : undefined,
    ...costs,
    ...(on ? statusFieldsOf(component, network) : { mustRun: true, initialStatusHours: 1 }),
    ...ramps.unitFields(p, mwPerUnit),
  };
  builder.add("units", unit, component.place);
  return p;
}

/** A port that is delayed, or whose factor is a curve, has a flow of its own. */
function addPortApart(component: Component, port: NamedPort, p: Quantity, network: PypsaNetwork): void {
  const { builder, generatorHours } = network;
  const { periodCount } = builder;
  const curve = addConversionCurve(component, port.attribute, p, network);
  const factor = curve ? 1 : port.factor;
  const sent = curve ?? p.terms;
  const ports = [{ bus: port.bus, factor: 1 }];
  const name = `${component.name} at ${port.bus}`;
  const largest = (values: Series): number => Math.max(highest(values), -lowest(values));
  const mostFactor = largest(component.curve(port.attribute)?.map(([, value]) => value) ?? factor);
  const most = mostFactor && mostFactor * Math.max(largest(p.min), largest(p.max));
  const arrival = addFlow(builder, { name, min: -most, max: most, ports }, component.place);

  // Each snapshot gets what was sent in the one that was running a delay before its start.
  const delay = Math.trunc(component.number(`delay${port.suffix}`, 0));
  const starts = [0];
  for (const [t, hours] of overPeriods(generatorHours, periodCount).entries()) starts.push(starts[t] + hours);
  const total = starts.pop() ?? 0;
  const isCyclic = component.flag(`cyclic_delay${port.suffix}`, true);
  const sources = starts.map((start) => {
    const sentAt = isCyclic ? (((start - delay) % total) + total) % total : start - delay;
    return starts.findLastIndex((other) => other <= sentAt);
  });
  const lags = new Set(sources.flatMap((source, t) => (source >= 0 && source <= t ? [t - source] : [])));
  const wrapped = sources.flatMap((source, t) => (source > t ? [t] : []));
  const fromEarlier = [...lags].flatMap((lag) => {
    const factors = sources.map((source, t) => (source >= 0 && t - source === lag ? -valueAt(factor, t) : 0));
    return scaled(lagged(sent, lag), factors);
  });
  const [min, max] = [-Infinity, Infinity].map((free) => sources.map((source, t) => (source > t ? free : 0)));
  builder.addRange(name, [...arrival, ...fromEarlier], min, max, component.place);
  for (const t of wrapped) {
    const terms = [
      ...scaled(arrival, builder.onlyAt(t)),
      ...scaled(sent, builder.onlyAt(sources[t], -valueAt(factor, t))),
    ];
    builder.addTotal(`${name} in period ${t + 1}`, terms, 0, 0, component.place);
  }
}
