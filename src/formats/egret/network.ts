import { highest, lowest } from "../../core/fields.js";
import { NO_LIMIT, type Term, unlessUnlimited } from "../foreign/builder.js";
import { combine, product, tidy } from "../foreign/series.js";
import type { ModelData } from "./model-data.js";
import { branchSchema, contingencySchema, dcBranchSchema, interfaceSchema } from "./schema.js";

/** Adds branches, DC branches and interfaces. Gives the branches that may be lost. */
export function addNetwork(data: ModelData): string[] {
  const { builder, system, notes } = data;
  const contingencies = data.elements("contingency", contingencySchema);
  const lossCost = system.contingency_flow_violation_cost ?? data.mismatchCost / 2;
  if (contingencies.length > 0) {
    const egret = "Egret prices each loss's excess apart, and holds normal limits by their own penalty";
    notes.warn(`A branch pays once a period for its worst overload, before or after a loss. ${egret}.`);
  }
  /** By branch in service: the flow that its phase shift adds to the reported one. */
  const shiftedMw = new Map<string, number>();
  const leftOut = new Set<string>();
  for (const branch of data.elements("branch", branchSchema)) {
    const { name, source, path } = branch;
    const outage = data.series(branch, "planned_outage", 0);
    if (highest(outage) > 0) {
      if (lowest(outage) === 0)
        notes.fault([...path, "planned_outage"], "An outage for part of the horizon is not supported.");
      notes.warn("Out of service, and left out.", name);
      leftOut.add(name);
      continue;
    }
    const isTransformer = source.branch_type === "transformer";
    const reactance = tidy(source.reactance * ((isTransformer && source.transformer_tap_ratio) || 1));
    const isWatched = contingencies.length > 0 && source.rating_emergency !== undefined;
    const line = {
      id: builder.ids.free(name, "branch", "lines"),
      from: source.from_bus,
      to: source.to_bus,
      reactance,
      emergencyLimitMw: contingencies.length > 0 ? (unlessUnlimited(source.rating_emergency) ?? NO_LIMIT) : undefined,
      overloadCost:
        source.violation_penalty ?? system.transmission_flow_violation_cost ?? (isWatched ? lossCost : undefined),
    };
    const shift = (isTransformer && source.transformer_phase_shift) || 0;
    const offsetMw = builder.addPhaseShift(line, shift, system.baseMVA ?? 100, path);
    shiftedMw.set(name, offsetMw);
    const limitMw = source.rating_long_term ?? Infinity;
    if (offsetMw === 0) builder.addLineBetween(line, -limitMw, limitMw, path);
    else {
      if (contingencies.length > 0)
        notes.fault([...path, "transformer_phase_shift"], "Not supported with contingencies.");
      builder.addLine({ ...line, overloadCost: undefined }, path);
      const terms: Term[] = [{ id: line.id, quantity: "flowMw" }];
      builder.addRange(
        `${name} limits`,
        terms,
        -limitMw - offsetMw,
        limitMw - offsetMw,
        path,
        perPeriod(line.overloadCost, data),
      );
    }
  }
  for (const branch of data.elements("dc_branch", dcBranchSchema)) {
    const { name, source, path } = branch;
    const limitMw = combine([data.series(branch, "planned_outage", 0)], (out) =>
      out ? 0 : (source.rating_long_term ?? Infinity),
    );
    const ends = { id: builder.ids.free(name, "DC", "lines"), from: source.from_bus, to: source.to_bus };
    builder.addLineBetween(ends, product(limitMw, -1), limitMw, path);
  }

  const isGone = (name: string): boolean => leftOut.has(name) || data.isOutOfService("branch", name);
  for (const element of data.elements("interface", interfaceSchema)) {
    const { name, source, path } = element;
    if (source.lines.length !== source.line_orientation.length) notes.fault(path, "Each line needs one orientation.");
    const members = source.lines
      .map((id, k) => ({ id, factor: source.line_orientation[k] }))
      .filter(({ id }) => !isGone(id));
    const offsetMw = members.reduce((sum, { id, factor }) => sum + factor * (shiftedMw.get(id) ?? 0), 0);
    const min = combine([data.series(element, "minimum_limit", -Infinity)], (mw) => mw - offsetMw);
    const max = combine([data.series(element, "maximum_limit", Infinity)], (mw) => mw - offsetMw);
    const terms = members.map((member): Term => ({ ...member, quantity: "flowMw" }));
    const cost = perPeriod(source.violation_penalty ?? system.interface_flow_violation_cost, data);
    if (terms.length > 0) builder.addRange(name, terms, min, max, path, cost);
  }

  const lost = new Set<string>();
  for (const { name, source, path } of contingencies) {
    if (source.violation_penalty !== undefined) notes.warn("The contingency's own penalty is not read.", name);
    if (isGone(source.branch_contingency) || lost.has(source.branch_contingency)) continue;
    notes.setOrigin(["network", "contingencies", lost.size], [...path, "branch_contingency"]);
    lost.add(source.branch_contingency);
  }
  return [...lost];
}

/** Egret's penalties are per hour, and a constraint's is per period. */
export function perPeriod(costPerHour: number | undefined, { builder }: ModelData): number | undefined {
  return costPerHour === undefined ? undefined : tidy(costPerHour * builder.periodHours);
}
