import { isObject } from "../../core/checker.js";
import { highest, total } from "../../core/fields.js";
import { valueAtPath } from "../../core/shape.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { naming } from "../input.js";
import { refusal } from "../notes.js";
import { checkSize, countCurvePoints, hasAnyKey, type Input, isJsonFile, type Reader } from "../reader.js";
import { toNetwork } from "./network.js";
import { withRampMeaning } from "./ramps.js";
import { toReserves } from "./reserves.js";
import {
  fileSchema,
  type Instance,
  type InstanceParameters,
  loadSchema,
  parametersSchema,
  profiledSchema,
  storageSchema,
  type Thermal,
  thermalSchema,
} from "./schema.js";
import { cutToHorizon, Steps } from "./steps.js";
import { withFutures } from "./stochastic.js";
import { toStorage } from "./storage.js";
import { toUnit } from "./thermal.js";

const BALANCE_PENALTY = "Power balance penalty ($/MW)";

const KEYS = ["Parameters", "Generators", "Buses"];

/** The JSON of UnitCommitment.jl, versions 0.2 to 0.4. Several files, or an array, make a stochastic instance. */
export const unitCommitmentJlReader: Reader<"unitcommitment-jl"> = {
  name: "unitcommitment-jl",
  claims: (json) => hasAnyKey(json, KEYS),
  detects: (input) => input.files.every(isJsonFile) && hasAnyKey(input.json(input.files[0]), KEYS),
  read(input) {
    const { files, notes } = input;
    const json = files.length === 1 ? input.json() : undefined;
    if (isObject(json)) {
      if (valueAtPath(json, ["Parameters", "Scenario weight"]) !== undefined) {
        notes.warn('The file has a "Scenario weight", but is solved alone. Give all scenarios to solve them together.');
      }
      return { scenario: toScenario(json, input) };
    }
    const documents = Array.isArray(json)
      ? json.map((document, index) => ({ place: `Scenario ${index + 1}`, document }))
      : files.map((file) => ({ place: file.name, document: input.json(file) }));
    const scenarios = documents.map(({ place, document }) =>
      naming(place, () => {
        const scenario = toScenario(document, input);
        notes.throwFaults();
        const weight = Number(valueAtPath(document, ["Parameters", "Scenario weight"]) ?? 1);
        return { place, weight, scenario: scenario as Scenario };
      }),
    );
    return { scenario: withFutures(scenarios, notes) };
  },
};

function toScenario(json: unknown, input: Input): Scenario | undefined {
  const { notes } = input;
  const file = notes.record(fileSchema, json, []);
  const parameters = file && notes.record(parametersSchema, file.Parameters, ["Parameters"]);
  if (!file || !parameters) return undefined;
  checkVersion(parameters);
  const steps = toSteps(file, parameters, input);
  cutToHorizon(file, parameters, steps);
  const { builder } = steps;
  const { ids } = builder;
  notes.setOrigin(["units"], ["Generators"]);
  notes.setOrigin(["network", "buses"], ["Buses"]);
  notes.setOrigin(["unservedEnergyCost"], ["Parameters", BALANCE_PENALTY]);

  const generators = (profiled: boolean): Record<string, unknown> =>
    Object.fromEntries(Object.entries(file.Generators).filter(([, entry]) => isProfiled(entry) === profiled));
  const network = toNetwork(file, steps);
  const thermals = new Map<string, Thermal>();
  const units = notes.section(
    { path: ["Generators"], entries: generators(false), schema: thermalSchema },
    (source, id, path) => {
      thermals.set(id, source);
      return { source, path, unit: toUnit(source, ids.free(id, "generator"), path, steps) };
    },
  );
  const reserves = toReserves(file, parameters, thermals, steps);
  const providers = new Set(reserves.flatMap(({ mw = 0, providers = [] }) => (highest(mw) > 0 ? providers : [])));
  // The tool has no ramp for a start in the first step. It no longer loads a file without a version.
  const setting = { periodCount: steps.count, rampsFirstStart: parameters.Version === undefined };
  for (const { source, path, unit } of units)
    builder.add("units", withRampMeaning(unit, source, { ...setting, holdsReserve: providers.has(unit.id) }), path);
  const renewables = notes.section(
    { path: ["Generators"], entries: generators(true), schema: profiledSchema, listPath: ["renewables"] },
    (source, id) => ({
      id: ids.free(id, "generator"),
      bus: source.Bus,
      minMw: source["Minimum power (MW)"],
      maxMw: source["Maximum power (MW)"],
      marginalCost: steps.perHour(source["Cost ($/MW)"]),
    }),
  );
  const storage = notes.section(
    { path: ["Storage units"], entries: file["Storage units"], schema: storageSchema, listPath: ["storage"] },
    (source, id, path) => toStorage(source, ids.free(id, "storage"), path, steps),
  );
  const loads = file["Price-sensitive loads"];
  const flexibleLoads = notes.section(
    { path: ["Price-sensitive loads"], entries: loads, schema: loadSchema, listPath: ["flexibleLoads"] },
    (load, id) => ({
      id: ids.free(id, "load"),
      bus: load.Bus,
      maxMw: load["Demand (MW)"],
      value: steps.perHour(load["Revenue ($/MW)"]),
    }),
  );
  const penalty = steps.constant(parameters[BALANCE_PENALTY] ?? 1000, ["Parameters", BALANCE_PENALTY]);
  return {
    name: parameters["Scenario name"],
    periodMinutes: steps.minutes,
    units: [],
    ...builder.lists,
    ...{ renewables, reserves, storage, flexibleLoads },
    network: { ...network, buses: [...network.buses, ...builder.buses.slice(network.buses.length)] },
    // Its guide also speaks of surplus, but its model only sheds load.
    unservedEnergyCost: steps.perHour(penalty),
  };
}

function isProfiled(generator: unknown): boolean {
  return isObject(generator) && typeof generator.Type === "string" && generator.Type.toLowerCase() === "profiled";
}

function checkVersion({ Version: version = "0.2" }: InstanceParameters): void {
  if (/^v?0\.[1-4](\.|$)/.test(String(version))) return;
  throw refusal("Only versions 0.2 to 0.4 of the format are supported.", ["Parameters", "Version"]);
}

function toSteps(file: Instance, parameters: InstanceParameters, input: Input): Steps {
  const hours = [parameters["Time horizon (h)"], parameters["Time (h)"]].map((h) => h && h * 60);
  const horizons = new Set([parameters["Time horizon (min)"], ...hours].filter((minutes) => minutes !== undefined));
  if (horizons.size !== 1) throw refusal('Give one of "Time horizon (h)" and "Time horizon (min)".', ["Parameters"]);
  const [horizonMinutes] = horizons;
  const stepMinutes = parameters["Time step (min)"] ?? 60;
  const count = Math.round(horizonMinutes / stepMinutes);
  if (count < 1 || Math.abs(count - horizonMinutes / stepMinutes) > 1e-6) {
    throw refusal(`${horizonMinutes} minutes are not a whole number of ${stepMinutes}-minute steps.`, ["Parameters"]);
  }
  const lists = [file.Generators, file["Storage units"] ?? {}, file.Buses];
  const pointCount = countCurvePoints(file.Generators, (generator) => [generator["Production cost curve (MW)"]]);
  checkSize(Math.max(pointCount, total(lists.map((entries) => Object.keys(entries).length))), count, input.sizeLimits);
  return new Steps(count, stepMinutes, input);
}
