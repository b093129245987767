import { z } from "zod";

const number = z.number();
const series = z.union([number, z.array(number)]);
const flags = z.union([z.boolean(), z.array(z.boolean())]);
const names = z.array(z.string());
const byName = z.record(z.string(), z.unknown());

export const fileSchema = z.object({
  Parameters: byName,
  Buses: byName,
  Generators: byName,
  "Storage units": byName.optional(),
  "Price-sensitive loads": byName.optional(),
  "Transmission lines": byName.optional(),
  Reserves: byName.optional(),
  Contingencies: byName.optional(),
  // Credits, which say nothing about the system.
  SOURCE: z.unknown().optional(),
  LICENSE: z.unknown().optional(),
});

export const parametersSchema = z.object({
  Version: z.union([z.string(), number]).optional(),
  "Time horizon (h)": number.gt(0).optional(),
  "Time horizon (min)": number.gt(0).optional(),
  "Time (h)": number.gt(0).optional(),
  "Time step (min)": number.gt(0).optional(),
  "Power balance penalty ($/MW)": series.optional(),
  "Reserve shortfall penalty ($/MW)": series.optional(),
  "Scenario name": z.string().optional(),
  "Scenario weight": number.gt(0).optional(),
});

export const busSchema = z.object({ "Load (MW)": series });

export const thermalSchema = z.object({
  Bus: z.string(),
  Type: z.string().optional(),
  "Production cost curve (MW)": z.array(series).min(1),
  "Production cost curve ($)": z.array(series).min(1),
  "Startup costs ($)": z.array(number).min(1).optional(),
  "Startup delays (h)": z.array(number).min(1).optional(),
  "Minimum uptime (h)": number.optional(),
  "Minimum downtime (h)": number.optional(),
  "Ramp up limit (MW)": number.optional(),
  "Ramp down limit (MW)": number.optional(),
  "Startup limit (MW)": number.optional(),
  "Shutdown limit (MW)": number.optional(),
  "Initial status (h)": number.optional(),
  "Initial power (MW)": number.optional(),
  "Must run?": flags.optional(),
  "Commitment status": z.array(z.boolean().nullable()).optional(),
  "Reserve eligibility": names.optional(),
  // Early files have this, but no version reads it.
  "Provides non-spinning reserves?": z.unknown().optional(),
  "Provides spinning reserves?": flags.optional(),
});

export const profiledSchema = z.object({
  Bus: z.string(),
  Type: z.string(),
  "Cost ($/MW)": series,
  "Minimum power (MW)": series.optional(),
  "Maximum power (MW)": series,
});

export const storageSchema = z.object({
  Bus: z.string(),
  "Minimum level (MWh)": series.optional(),
  "Maximum level (MWh)": series,
  "Allow simultaneous charging and discharging": flags.optional(),
  "Charge cost ($/MW)": series,
  "Discharge cost ($/MW)": series,
  "Charge efficiency": series.optional(),
  "Discharge efficiency": series.optional(),
  "Loss factor": series.optional(),
  "Minimum charge rate (MW)": series.optional(),
  "Maximum charge rate (MW)": series,
  "Minimum discharge rate (MW)": series.optional(),
  "Maximum discharge rate (MW)": series,
  "Initial level (MWh)": number.optional(),
  "Last period minimum level (MWh)": number.optional(),
  "Last period maximum level (MWh)": number.optional(),
});

export const loadSchema = z.object({ Bus: z.string(), "Revenue ($/MW)": series, "Demand (MW)": series });

export const lineSchema = z.object({
  "Source bus": z.string(),
  "Target bus": z.string(),
  "Susceptance (S)": number,
  "Reactance (ohms)": number.optional(),
  "Normal flow limit (MW)": series.optional(),
  "Emergency flow limit (MW)": series.optional(),
  "Flow limit penalty ($/MW)": series.optional(),
});

export const reserveSchema = z.object({
  Type: z.string(),
  "Amount (MW)": series,
  "Shortfall penalty ($/MW)": series.optional(),
});

/** The "Reserves" section up to version 0.2. */
export const oldReservesSchema = z.object({
  "Spinning (MW)": series.optional(),
  "Up-flexiramp (MW)": series.optional(),
  "Down-flexiramp (MW)": series.optional(),
});

export const contingencySchema = z.object({
  "Affected lines": names.optional(),
  "Affected generators": names.optional(),
  "Affected units": names.optional(),
});

export type Instance = z.infer<typeof fileSchema>;
export type InstanceParameters = z.infer<typeof parametersSchema>;
export type Thermal = z.infer<typeof thermalSchema>;
