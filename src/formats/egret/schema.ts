import { z } from "zod";

const number = z.number();
const text = z.string();
const label = z.union([text, number]);
const flag = z.literal([true, false, 0, 1]);
const byName = z.record(text, z.unknown());
const pairs = z.array(z.tuple([number, number]));

export type Timed<Value> = Value | { data_type: "time_series"; values: Value[] };

function timed<Value>(value: z.ZodType<Value>): z.ZodType<Timed<Value>> {
  return z.union([value, z.object({ data_type: z.literal("time_series"), values: z.array(value) })]);
}

const series = timed(number);
const bound = timed(number.nullable());

const curveSchema = z.object({
  data_type: z.literal(["cost_curve", "fuel_curve"]),
  /** Points, or a polynomial's coefficients by power. */
  values: z.union([pairs, z.record(text, number)]),
});

export const fileSchema = z.object({ system: byName, elements: z.record(text, byName) });

/** What the system, an area or a zone may require. */
export const requirementsSchema = z
  .object({
    regulation_up_requirement: series,
    regulation_down_requirement: series,
    spinning_reserve_requirement: series,
    non_spinning_reserve_requirement: series,
    supplemental_reserve_requirement: series,
    flexible_ramp_up_requirement: series,
    flexible_ramp_down_requirement: series,
  })
  .partial();

export const systemSchema = z
  .object({
    ...requirementsSchema.shape,
    name: text,
    baseMVA: number.gt(0),
    time_period_length_minutes: number.gt(0),
    reserve_requirement: series,
    load_mismatch_cost: number,
    reserve_shortfall_cost: number,
    contingency_flow_violation_cost: number,
    reserve_ramping_constraints: flag,
    regulation_penalty_price: number,
    spinning_reserve_penalty_price: number,
    non_spinning_reserve_penalty_price: number,
    supplemental_reserve_penalty_price: number,
    flexible_ramp_penalty_price: number,
  })
  .partial()
  .extend({ time_keys: z.array(label).min(1) });

export const busSchema = z.object({});
export const shuntSchema = z.object({ bus: text, shunt_type: text.optional(), gs: number.optional() });

export const loadSchema = z.object({
  bus: z.union([text, z.object({ data_type: z.literal("load_distribution_factor"), values: z.record(text, number) })]),
  p_load: series,
  p_price: series.optional(),
});

export const renewableSchema = z.object({
  bus: text,
  generator_type: text,
  fuel: label.optional(),
  p_min: series.optional(),
  p_max: series.optional(),
  p_cost: series.optional(),
});

export const thermalSchema = z
  .object({
    fuel: label,
    area: label,
    zone: label,
    p_min: series,
    p_cost: timed(curveSchema),
    p_fuel: timed(curveSchema),
    fuel_cost: series,
    fuel_supply: text,
    non_fuel_no_load_cost: series,
    non_fuel_startup_cost: number,
    startup_cost: z.union([number, pairs]),
    startup_fuel: z.union([number, pairs]),
    shutdown_cost: number,
    min_up_time: number,
    min_down_time: number,
    ramp_up_60min: number,
    ramp_down_60min: number,
    startup_capacity: series,
    shutdown_capacity: series,
    startup_curve: z.array(number),
    shutdown_curve: z.array(number),
    initial_p_output: number,
    initial_p_min: number,
    initial_shutdown_capacity: number,
    future_status: number,
    fixed_commitment: timed(flag.nullable()),
    must_run: flag,
    aux_fuel_capable: flag,
    aux_fuel_blending: flag,
    aux_fuel_online_switching: flag,
    aux_fuel_cost: series,
    aux_fuel_supply: text,
    aux_fuel_supply_initial: flag,
    agc_capable: flag,
    ramp_agc: number,
    p_min_agc: series,
    p_max_agc: series,
    agc_marginal_cost: series,
    agc_fixed_cost: series,
    fixed_regulation: timed(flag.nullable()),
    spinning_capacity: series,
    spinning_cost: series,
    fast_start: flag,
    non_spinning_capacity: series,
    non_spinning_cost: series,
    supplemental_start: flag,
    supplemental_non_spinning_capacity: series,
    supplemental_spinning_capacity: series,
    supplemental_cost: series,
  })
  .partial()
  .extend({ bus: text, generator_type: z.literal("thermal"), p_max: series, initial_status: number });

export const storageSchema = z
  .object({
    fuel: label,
    energy_capacity: number,
    max_charge_rate: number,
    min_charge_rate: number,
    max_discharge_rate: number,
    min_discharge_rate: number,
    ramp_up_input_60min: number,
    ramp_down_input_60min: number,
    ramp_up_output_60min: number,
    ramp_down_output_60min: number,
    charge_efficiency: number,
    discharge_efficiency: number,
    // As Egret spells it.
    discharge_efficienty: number,
    retention_rate_60min: number,
    charge_cost: number,
    discharge_cost: number,
    minimum_state_of_charge: number,
    initial_state_of_charge: number,
    end_state_of_charge: number,
    initial_charge_rate: number,
    initial_discharge_rate: number,
  })
  .partial()
  .extend({ bus: text });

export const dcBranchSchema = z.object({
  from_bus: text,
  to_bus: text,
  rating_long_term: number.optional(),
  planned_outage: timed(flag).optional(),
});

export const branchSchema = dcBranchSchema.extend({
  reactance: number,
  branch_type: text.optional(),
  transformer_tap_ratio: number.optional(),
  transformer_phase_shift: number.optional(),
  rating_emergency: number.optional(),
  violation_penalty: number.optional(),
});

export const contingencySchema = z.object({ branch_contingency: z.union([text, z.array(text).max(1)]).optional() });

export const interfaceSchema = z.object({
  lines: z.array(text),
  line_orientation: z.array(z.literal([-1, 0, 1])),
  minimum_limit: bound.optional(),
  maximum_limit: bound.optional(),
  violation_penalty: number.optional(),
});

const factors = z.record(text, series).optional();

export const securityConstraintSchema = z.object({
  security_constraint_type: z.literal("pg"),
  coefs: z.object({ values: z.strictObject({ generator: factors, storage: factors }) }),
  lower_bound: bound.optional(),
  upper_bound: bound.optional(),
  violation_penalty: bound.optional(),
});

export const fuelSupplySchema = z.object({ fuel_supply_type: z.literal("instantaneous"), fuel_available: series });

export type EgretCurve = z.infer<typeof curveSchema>;
export type EgretSystem = z.infer<typeof systemSchema>;
export type EgretThermal = z.infer<typeof thermalSchema>;
export type Requirements = z.infer<typeof requirementsSchema>;
export type Storage = z.infer<typeof storageSchema>;
