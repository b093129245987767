import { highest, lowest, type Series } from "../../core/fields.js";
import { type ScenarioLine, shiftedFlowMw } from "../foreign/builder.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, NO_LIMIT } from "../foreign/terms.js";
import { quote } from "../notes.js";
import { flowsAfterLoss } from "./losses.js";
import type { Element, ModelData } from "./model-data.js";
import { branchSchema, contingencySchema, dcBranchSchema, interfaceSchema } from "./schema.js";

/** Rules, unlike the network's own limits, are all in the model from the start. Many more make it too slow to solve. */
const MOST_ROWS_AFTER_LOSSES = 3000;

interface EgretBranch extends ScenarioLine {
  limitMw: number;
  emergencyLimitMw: number;
  path: Element<unknown>["path"];
}

/** Adds branches, DC branches, interfaces and contingencies. Gives the contingencies that the network itself must hold. */
export function addNetwork(data: ModelData): string[] {
  const { builder, system, notes } = data;
  const branches = data.elements("branch", branchSchema).map((branch): EgretBranch => {
    const { name, source, path } = branch;
    const isTransformer = source.branch_type === "transformer";
    const reactance = tidy(source.reactance * ((isTransformer && source.transformer_tap_ratio) || 1));
    const shiftMw = shiftedFlowMw(
      (isTransformer && source.transformer_phase_shift) || 0,
      reactance,
      system.baseMVA ?? 100,
    );
    const inService = combine([data.series(branch, "planned_outage", 0)], (isOut) => 1 - isOut);
    return {
      ...{ id: builder.ids.free(name, "branch", "lines"), from: source.from_bus, to: source.to_bus, reactance, path },
      ...{
        minShiftMw: unlessZero(shiftMw),
        maxShiftMw: unlessZero(shiftMw),
        inService: inService === 1 ? undefined : inService,
      },
      limitMw: source.rating_long_term ?? Infinity,
      emergencyLimitMw: source.rating_emergency ?? Infinity,
      overloadCost: source.violation_penalty,
    };
  });
  const lossCost = data.penalty("contingency_flow_violation_cost", 2);
  const leftToNetwork = addContingencies(branches, lossCost, data);
  for (const { path, limitMw, emergencyLimitMw, ...line } of branches) {
    if (leftToNetwork.length === 0) {
      builder.addLineBetween(line, -limitMw, limitMw, path);
      continue;
    }
    // A line has one price for all of its overloads, so that of its normal limit is a rule's.
    const { id, overloadCost } = line;
    const afterLoss = { emergencyLimitMw: Math.min(NO_LIMIT, emergencyLimitMw), overloadCost: lossCost };
    builder.addLine({ ...line, ...afterLoss }, path);
    const cost = overloadCost && tidy(overloadCost * builder.periodHours);
    builder.addRange(`${id} rating`, [{ id, quantity: "flowMw" }], -limitMw, limitMw, path, cost);
  }
  for (const branch of data.elements("dc_branch", dcBranchSchema)) {
    const { name, source, path } = branch;
    const limitMw = combine([data.series(branch, "planned_outage", 0)], (isOut) =>
      isOut ? 0 : (source.rating_long_term ?? Infinity),
    );
    const ends = { id: builder.ids.free(name, "DC", "lines"), from: source.from_bus, to: source.to_bus };
    builder.addLineBetween(ends, product(limitMw, -1), limitMw, path);
  }
  for (const element of data.elements("interface", interfaceSchema)) {
    const { name, source, path } = element;
    if (source.lines.length !== source.line_orientation.length) notes.fault(path, "Each line needs one orientation.");
    const terms = source.lines
      .map((id, k): LaggedTerm => ({ id, quantity: "flowMw", factor: source.line_orientation[k] }))
      .filter(({ id }) => !data.isOutOfService("branch", id));
    const [min, max] = [
      data.series(element, "minimum_limit", -Infinity),
      data.series(element, "maximum_limit", Infinity),
    ];
    // Egret's penalties are per hour, and a constraint's is per period.
    const cost =
      source.violation_penalty === undefined ? undefined : tidy(source.violation_penalty * builder.periodHours);
    builder.addRange(name, terms, min, max, path, cost);
  }
  return leftToNetwork;
}

/** Egret prices each branch's excess after each loss apart, so each pair that could bind is a rule. */
function addContingencies(branches: EgretBranch[], lossCost: number, data: ModelData): string[] {
  const { builder, notes } = data;
  const byId = new Map(branches.map((branch) => [branch.id, branch]));
  const contingencies = data.elements("contingency", contingencySchema).filter(({ source, path }) => {
    const id = source.branch_contingency;
    if (!byId.has(id) && !data.isOutOfService("branch", id))
      notes.fault([...path, "branch_contingency"], `There is no branch ${quote(id)}.`);
    return byId.has(id);
  });
  const largest = (values: Series): number => Math.max(highest(values), -lowest(values));
  const mostMw = ({ id, factor = 1 }: LaggedTerm): number => {
    const { limitMw = Infinity, overloadCost } = byId.get(id) ?? {};
    return largest(factor) * (overloadCost === undefined ? limitMw : Infinity);
  };
  const rules: [name: string, terms: LaggedTerm[], branch: EgretBranch][] = [];
  for (const { name, source } of contingencies) {
    for (const [{ id }, terms] of flowsAfterLoss(branches, [source.branch_contingency], builder.periodCount)) {
      const branch = byId.get(id) as EgretBranch;
      if (terms.reduce((sum, term) => sum + mostMw(term), 0) > branch.emergencyLimitMw)
        rules.push([`${id} after ${name}`, terms, branch]);
    }
    if (rules.length * builder.periodCount <= MOST_ROWS_AFTER_LOSSES) continue;
    const rule = "a branch pays once a period for its worst overload after a loss, where Egret charges each loss's";
    notes.warn(`With this many contingencies, ${rule}. Only if several losses overload one branch, the cost differs.`);
    return [...new Set(contingencies.map((contingency) => contingency.source.branch_contingency))];
  }
  for (const [name, terms, { emergencyLimitMw, path }] of rules) {
    builder.addRange(name, terms, -emergencyLimitMw, emergencyLimitMw, path, tidy(lossCost * builder.periodHours));
  }
  return [];
}
