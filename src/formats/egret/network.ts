import { type Losses, type ScenarioLine, shiftedFlowMw } from "../foreign/builder.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, NO_LIMIT } from "../foreign/terms.js";
import { quote } from "../notes.js";
import type { Element, ModelData } from "./model-data.js";
import { branchSchema, contingencySchema, dcBranchSchema, interfaceSchema } from "./schema.js";

interface EgretBranch extends ScenarioLine {
  limitMw: number;
  emergencyLimitMw: number;
  path: Element<unknown>["path"];
}

/** Adds branches, DC branches and interfaces, and gives the contingencies. */
export function addNetwork(data: ModelData): Losses {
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
  const losses = toLosses(new Set(branches.map(({ id }) => id)), data);
  for (const { path, limitMw, emergencyLimitMw, ...line } of branches) {
    const afterLoss = { emergencyLimitMw: Math.min(NO_LIMIT, emergencyLimitMw), emergencyOverloadCost: lossCost };
    builder.addLineBetween({ ...line, ...(losses.contingencies && afterLoss) }, -limitMw, limitMw, path);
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
  return losses;
}

/** Egret charges each contingency, so a branch that is named again is lost again under that name. */
function toLosses(branchIds: Set<string>, data: ModelData): Losses {
  const contingencies = new Set<string>();
  const jointContingencies: Losses["jointContingencies"] = [];
  for (const { name, source, path } of data.elements("contingency", contingencySchema)) {
    const [id] = [source.branch_contingency ?? []].flat();
    if (id === undefined || data.isOutOfService("branch", id)) continue;
    if (!branchIds.has(id)) data.notes.fault([...path, "branch_contingency"], `There is no branch ${quote(id)}.`);
    else if (!contingencies.has(id)) contingencies.add(id);
    else jointContingencies.push({ id: data.builder.ids.free(name, "contingency", "lines"), lines: [id] });
  }
  return {
    contingencies: contingencies.size > 0 ? [...contingencies] : undefined,
    jointContingencies: jointContingencies.length > 0 ? jointContingencies : undefined,
  };
}
