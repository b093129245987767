import { z } from "zod";
import type { Path } from "../core/faults.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { ScenarioUnit } from "../parts/units/schema.js";
import { switchingLimitMw } from "./foreign/switching.js";
import type { Notes } from "./notes.js";
import { jsonReader } from "./reader.js";

const flag = z.literal([0, 1, false, true]);
const amount = z.number().min(0);
const byName = z.record(z.string(), z.unknown());

const fileSchema = z.object({
  time_periods: z.int().min(1),
  demand: z.array(z.number()),
  reserves: z.array(z.number()).optional(),
  thermal_generators: byName,
  renewable_generators: byName.optional(),
});

const thermalSchema = z.object({
  name: z.unknown().optional(),
  must_run: flag,
  power_output_minimum: amount,
  power_output_maximum: amount,
  ramp_up_limit: amount,
  ramp_down_limit: amount,
  ramp_startup_limit: amount,
  ramp_shutdown_limit: amount,
  time_up_minimum: amount,
  time_down_minimum: amount,
  power_output_t0: amount,
  unit_on_t0: flag,
  time_up_t0: amount,
  time_down_t0: amount,
  startup: z.array(z.strictObject({ lag: amount, cost: z.number() })),
  piecewise_production: z.array(z.strictObject({ mw: amount, cost: z.number() })),
});

const renewableSchema = z.object({
  name: z.unknown().optional(),
  power_output_minimum: z.array(z.number()),
  power_output_maximum: z.array(z.number()),
});

/** Stands for a status that has only just begun, since initialStatusHours is never 0. */
const AN_INSTANT_HOURS = 1e-9;

/** The JSON of the IEEE PES benchmark library, power-grid-lib/pglib-uc. Its periods are hours. */
export const pglibUcReader = jsonReader("pglib-uc", ["thermal_generators", "time_periods"], (json, { notes }) =>
  readPglibUc(json, notes),
);

function readPglibUc(input: unknown, notes: Notes): Scenario | undefined {
  const file = notes.record(fileSchema, input, []);
  if (!file) return undefined;
  if (file.demand.length !== file.time_periods) {
    notes.fault(["demand"], `Has ${file.demand.length} values, but time_periods is ${file.time_periods}.`);
  }
  notes.setOrigin(["demandMw"], ["demand"]);
  notes.setOrigin(["reserves", 0, "mw"], ["reserves"]);
  notes.setOrigin(["units"], ["thermal_generators"]);
  const units = notes.section(
    { path: ["thermal_generators"], entries: file.thermal_generators, schema: thermalSchema, listPath: ["units"] },
    (source, id, path) => toUnit(source, id, path, notes),
  );
  const renewables = notes.section(
    {
      path: ["renewable_generators"],
      entries: file.renewable_generators,
      schema: renewableSchema,
      listPath: ["renewables"],
    },
    (source, id) => ({ id, minMw: source.power_output_minimum, maxMw: source.power_output_maximum }),
  );
  const reserves = file.reserves?.some((mw) => mw !== 0) ? [{ id: "spinning", mw: file.reserves }] : [];
  return { demandMw: file.demand, units, renewables, reserves };
}

function toUnit(source: z.infer<typeof thermalSchema>, id: string, path: Path, notes: Notes): ScenarioUnit {
  const minMw = source.power_output_minimum;
  const held = source.unit_on_t0 ? "time_up_t0" : "time_down_t0";
  const other = source.unit_on_t0 ? "time_down_t0" : "time_up_t0";
  if (source[held] === 0 && source[other] > 0) {
    notes.fault([...path, other], `Is ${source[other]}, which contradicts unit_on_t0 (${source.unit_on_t0}).`);
  }
  const statusHours = source[held] || AN_INSTANT_HOURS;
  return {
    id,
    minMw,
    maxMw: source.power_output_maximum,
    costCurve: source.piecewise_production,
    startupTiers: source.startup.length ? source.startup.map(({ lag, cost }) => ({ hoursOff: lag, cost })) : undefined,
    minUpHours: source.time_up_minimum,
    minDownHours: source.time_down_minimum,
    initialStatusHours: source.unit_on_t0 ? statusHours : -statusHours,
    initialMw: source.power_output_t0,
    rampUpMwPerHour: source.ramp_up_limit,
    rampDownMwPerHour: source.ramp_down_limit,
    startupLimitMw: switchingLimitMw(minMw, source.ramp_startup_limit, source.ramp_up_limit),
    shutdownLimitMw: switchingLimitMw(minMw, source.ramp_shutdown_limit, source.ramp_down_limit),
    mustRun: source.must_run ? true : undefined,
  };
}
