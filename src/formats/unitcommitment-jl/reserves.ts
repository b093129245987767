import type { Path } from "../../core/faults.js";
import { highest, lowest, type Series } from "../../core/fields.js";
import { didYouMean } from "../../core/suggest.js";
import type { ScenarioReserve } from "../../parts/reserves/schema.js";
import { quote } from "../notes.js";
import { type Instance, type InstanceParameters, oldReservesSchema, reserveSchema, type Thermal } from "./schema.js";
import type { Steps } from "./steps.js";

const OLD_PENALTY = "Reserve shortfall penalty ($/MW)";
const OLD_ELIGIBILITY = "Provides spinning reserves?";
const NO_FLEXIRAMP = "Flexiramp reserves are not supported.";

export function toReserves(
  file: Instance,
  parameters: InstanceParameters,
  thermals: Map<string, Thermal>,
  steps: Steps,
): ScenarioReserve[] {
  const { notes } = steps;
  const entries = file.Reserves ?? {};
  if (Object.keys(oldReservesSchema.shape).some((field) => field in entries)) {
    return toOldReserves(entries, parameters, thermals, steps);
  }
  if (parameters[OLD_PENALTY] !== undefined) notes.warn(`"${OLD_PENALTY}" is not read: each reserve has its own.`);
  const providers = new Map(Object.keys(entries).map((id): [string, string[]] => [id, []]));
  for (const [id, thermal] of thermals) {
    if (thermal[OLD_ELIGIBILITY] !== undefined && providers.size > 0) {
      notes.warn(`"${OLD_ELIGIBILITY}" is not read: "Reserve eligibility" replaces it.`, id);
    }
    for (const name of new Set(thermal["Reserve eligibility"])) {
      if (providers.get(name)?.push(id)) continue;
      const message = `There is no reserve ${quote(name)}.${didYouMean(name, providers.keys())}`;
      notes.fault(["Generators", id, "Reserve eligibility"], message);
    }
  }
  return notes.section(
    { path: ["Reserves"], entries, schema: reserveSchema, listPath: ["reserves"] },
    (source, id, path) => {
      const type = source.Type.toLowerCase();
      if (type !== "spinning") {
        notes.fault(
          [...path, "Type"],
          type.includes("flexiramp") ? NO_FLEXIRAMP : `${quote(type)} reserves are not supported.`,
        );
      }
      const shortfallCost = toShortfallCost(
        source["Shortfall penalty ($/MW)"],
        [...path, "Shortfall penalty ($/MW)"],
        steps,
      );
      return { id, mw: source["Amount (MW)"], providers: providers.get(id), shortfallCost };
    },
  );
}

/** Version 0.2 has one spinning reserve, which later versions read under the name "r1". */
function toOldReserves(
  entries: unknown,
  parameters: InstanceParameters,
  thermals: Map<string, Thermal>,
  steps: Steps,
): ScenarioReserve[] {
  const { notes } = steps;
  const source = notes.record(oldReservesSchema, entries, ["Reserves"]);
  for (const field of ["Up-flexiramp (MW)", "Down-flexiramp (MW)"] as const) {
    if (highest(source?.[field] ?? 0) > 0) notes.fault(["Reserves", field], NO_FLEXIRAMP);
  }
  if (source?.["Spinning (MW)"] === undefined) return [];
  const providers: string[] = [];
  for (const [id, thermal] of thermals) {
    const provides = thermal[OLD_ELIGIBILITY] ?? true;
    const flags = Array.isArray(provides) ? provides.map(Number) : Number(provides);
    if (steps.constant(flags, ["Generators", id, OLD_ELIGIBILITY]) === 1) providers.push(id);
  }
  notes.setOrigin(["reserves", 0], ["Reserves", "Spinning (MW)"]);
  const shortfallCost = toShortfallCost(parameters[OLD_PENALTY], ["Parameters", OLD_PENALTY], steps);
  return [{ id: "r1", mw: source["Spinning (MW)"], providers, shortfallCost }];
}

/** A negative penalty makes the requirement hard. */
function toShortfallCost(penalty: Series | undefined, path: Path, steps: Steps): Series | undefined {
  if (penalty !== undefined && lowest(penalty) >= 0) return steps.perHour(penalty);
  const perStep = steps.constant(penalty ?? -1, path);
  return perStep < 0 ? undefined : steps.perHour(perStep);
}
