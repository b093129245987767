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
    (bus, id, path) => ({ id, demandMw: steps.expand(bus["Load (MW)"], [...path, "Load (MW)"]) }),
  );
  const given = Object.entries(file["Transmission lines"] ?? {});
  const idle = new Set(given.filter(([, line]) => carriesNothing(line)).map(([id]) => id));
  for (const id of idle) notes.warn("The line has no susceptance or joins a bus to itself, so it is left out.", id);
  const entries = Object.fromEntries(given.filter(([id]) => !idle.has(id)));
  const contingencies = toContingencies(file, idle, steps);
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
        emergencyLimitMw: emergencyLimitMw ?? (contingencies.length > 0 ? NO_LIMIT_MW : undefined),
        overloadCost: steps.perHour(penalty),
      };
    },
  );
  if (buses.length > 1 && given.length === 0) {
    notes.warn("There are no transmission lines, so the buses are joined by links with no limit.");
    const links = buses.slice(1).map(({ id }) => ({ id: `link to ${id}`, from: buses[0].id, to: id }));
    return { buses, lines: links, contingencies };
  }
  return { buses, lines, contingencies };
}

function carriesNothing(line: unknown): boolean {
  if (!isObject(line) || line["Source bus"] === undefined) return false;
  return line["Susceptance (S)"] === 0 || line["Source bus"] === line["Target bus"];
}

function toContingencies(file: Instance, idleLines: Set<string>, { notes }: Steps): string[] {
  const lostLines = new Set<string>();
  notes.section(
    { path: ["Contingencies"], entries: file.Contingencies, schema: contingencySchema },
    (lost, id, path) => {
      const lines = lost["Affected lines"] ?? [];
      if (lost["Affected generators"]?.length || lost["Affected units"]?.length) {
        notes.fault(path, "Generator contingencies are not supported.");
      } else if (lines.length > 1) notes.fault(path, "The loss of several lines at once is not supported.");
      else if (lines.length === 0) notes.warn("The contingency affects nothing.", id);
      else if (!lostLines.has(lines[0]) && !idleLines.has(lines[0])) {
        notes.setOrigin(["network", "contingencies", lostLines.size], [...path, "Affected lines", 0]);
        lostLines.add(lines[0]);
      }
    },
  );
  return [...lostLines];
}
