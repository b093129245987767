import { isObject } from "../../core/checker.js";
import type { ScenarioNetwork } from "../../parts/network/schema.js";
import { busSchema, contingencySchema, type Instance, lineSchema } from "./schema.js";
import type { Steps } from "./steps.js";

/** UnitCommitment.jl's own stand-in for no limit. Left out, an emergency limit would equal the normal one. */
const NO_LIMIT_MW = 1e8;

export function toNetwork(file: Instance, steps: Steps): ScenarioNetwork {
  const { notes } = steps;
  const buses = notes.section(
    { path: ["Buses"], entries: file.Buses, schema: busSchema, listPath: ["network", "buses"] },
    (bus, id, path) => {
      steps.builder.addBus(id, path);
      return { id, demandMw: steps.expand(bus["Load (MW)"], [...path, "Load (MW)"]) };
    },
  );
  const given = Object.entries(file["Transmission lines"] ?? {});
  const idle = new Set(given.filter(([, line]) => carriesNothing(line)).map(([id]) => id));
  for (const id of idle) notes.warn("The line has no susceptance or joins a bus to itself, so it is left out.", id);
  const entries = Object.fromEntries(given.filter(([id]) => !idle.has(id)));
  const losses = toContingencies(file, idle, steps);
  const hasLosses = Object.values(losses).some((list) => list?.length);
  const lines = notes.section(
    { path: ["Transmission lines"], entries, schema: lineSchema, listPath: ["network", "lines"] },
    (line, id, path) => {
      const ends = { id, from: line["Source bus"], to: line["Target bus"], reactance: 1 / line["Susceptance (S)"] };
      const limitMw = line["Normal flow limit (MW)"];
      const emergencyLimitMw = line["Emergency flow limit (MW)"];
      if (limitMw === undefined && emergencyLimitMw === undefined) return ends;
      const penalty = steps.constant(line["Flow limit penalty ($/MW)"] ?? 5000, [...path, "Flow limit penalty ($/MW)"]);
      return {
        ...ends,
        limitMw,
        emergencyLimitMw: emergencyLimitMw ?? (hasLosses ? NO_LIMIT_MW : undefined),
        overloadCost: steps.perHour(penalty),
      };
    },
  );
  if (buses.length > 1 && given.length === 0) {
    notes.warn("There are no transmission lines, so the buses are joined by links with no limit.");
    const links = buses.slice(1).map(({ id }) => ({ id: `link to ${id}`, from: buses[0].id, to: id }));
    return { buses, lines: links, ...losses };
  }
  return { buses, lines, ...losses };
}

function carriesNothing(line: unknown): boolean {
  if (!isObject(line) || line["Source bus"] === undefined) return false;
  return line["Susceptance (S)"] === 0 || line["Source bus"] === line["Target bus"];
}

type Losses = Pick<ScenarioNetwork, "contingencies" | "unitContingencies" | "jointContingencies">;

function toContingencies(file: Instance, idleLines: Set<string>, { notes }: Steps): Losses {
  const single = { contingencies: new Set<string>(), unitContingencies: new Set<string>() };
  const joint: NonNullable<Losses["jointContingencies"]> = [];
  notes.section(
    { path: ["Contingencies"], entries: file.Contingencies, schema: contingencySchema },
    (lost, id, path) => {
      const lines = [...new Set(lost["Affected lines"])].filter((line) => !idleLines.has(line));
      const units = [...new Set([...(lost["Affected generators"] ?? []), ...(lost["Affected units"] ?? [])])];
      const [first, second] = [...lines, ...units];
      if (units.length > 0 || second !== undefined) {
        notes.warn(
          "The loss is taken as the format describes it. UnitCommitment.jl's own solver heeds only a loss's first line.",
          id,
        );
      }
      if (second !== undefined) {
        notes.setOrigin(["network", "jointContingencies", joint.length], path);
        joint.push({ id: `loss ${id}`, lines, units });
      } else if (first !== undefined) {
        const list = lines.length > 0 ? "contingencies" : "unitContingencies";
        if (!single[list].has(first))
          notes.setOrigin(
            ["network", list, single[list].size],
            lines.length > 0 ? [...path, "Affected lines", 0] : path,
          );
        single[list].add(first);
      } else if (!lost["Affected lines"]?.length) notes.warn("The contingency affects nothing.", id);
    },
  );
  return {
    contingencies: [...single.contingencies],
    unitContingencies: single.unitContingencies.size > 0 ? [...single.unitContingencies] : undefined,
    jointContingencies: joint.length > 0 ? joint : undefined,
  };
}
