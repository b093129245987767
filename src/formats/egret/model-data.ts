import type { z } from "zod";
import { isObject } from "../../core/checker.js";
import type { Path } from "../../core/faults.js";
import type { Series } from "../../core/fields.js";
import type { ScenarioBuilder } from "../foreign/builder.js";
import { compact } from "../foreign/series.js";
import type { Notes } from "../notes.js";
import type { EgretSystem, Timed } from "./schema.js";

/** Labels, results, and what only an AC model uses. None changes Egret's unit commitment. */
const IDLE_FIELDS = new RegExp(
  `^(${[
    "in_service|id|name|area|zone|owner|unit_type|mbase|base_kv|matpower_bustype|failure_rate|quickstart_capable",
    "v[amg]|v_m(in|ax)|[pq]g|[pq][lft]|q_.*|initial_q_output|ramp_(q|10|30)|[pq]c[12].*|power_factor|bs",
    "resistance|charging_susceptance|angle_diff_m(in|ax)|rating_(short_term|emergency)|lazy|violation_penalty|monitored_branches",
    "reference_bus(_angle)?|(transmission|interface)_flow_violation_cost|model_name|total_cost|lmp|headroom|commitment(_cost)?",
    "aux_fuel(_status)?|.*fuel_consumed|regulation_provider|p_load_shed|payment_revenue|p_(dis)?charge|state_of_charge",
    "operational_cost|qlmp|latitude|longitude|(bs|gs)_m(in|ax)|step_count|loss(0|_factor)|p_setpoint|.*_outage_rate",
    "production_cost|.*_(supplied|violation|shortfall)|(?!p_price).*(?<!penalty)_price",
  ].join("|")})$`,
);

export interface Element<Source> {
  name: string;
  source: Source;
  path: Path;
}

export function withoutIdleFields(entry: unknown, schema: z.ZodObject): unknown {
  if (!isObject(entry)) return entry;
  return Object.fromEntries(Object.entries(entry).filter(([key]) => key in schema.shape || !IDLE_FIELDS.test(key)));
}

/** An Egret file's elements, and the scenario that they go into. */
export class ModelData {
  readonly notes: Notes;
  readonly #readTypes = new Set<string>();

  constructor(
    readonly system: EgretSystem,
    private readonly byType: Record<string, Record<string, unknown>>,
    readonly builder: ScenarioBuilder,
  ) {
    this.notes = builder.notes;
  }

  /** $/MWh of demand that is shed, or of surplus. */
  get mismatchCost(): number {
    return this.system.load_mismatch_cost ?? 1e6;
  }

  /** A penalty that the system does not name is a share of the cost of shedding. */
  penalty(field: keyof EgretSystem, divisor: number): number {
    return Number(this.system[field] ?? this.mismatchCost / divisor);
  }

  /** Egret forgets to scale a few fields, so it takes them as per unit. */
  perUnitAsMw(name: string, field: string, value: number): number {
    const { baseMVA = 1 } = this.system;
    if (baseMVA !== 1 && value !== 0)
      this.notes.warn(`${field} is taken as per unit of baseMVA, as Egret takes it.`, name);
    return value * baseMVA;
  }

  /** The elements of a type that are in service and that `isWanted`. */
  elements<Schema extends z.ZodObject>(
    type: string,
    schema: Schema,
    isWanted: (entry: Record<string, unknown>) => boolean = () => true,
  ): Element<z.infer<Schema>>[] {
    this.#readTypes.add(type);
    return Object.entries(this.byType[type] ?? {}).flatMap(([name, entry]) => {
      if (isObject(entry) && !isWanted(entry)) return [];
      if (this.isOutOfService(type, name)) {
        this.notes.warn("Out of service, and left out.", name);
        return [];
      }
      const path = ["elements", type, name];
      const source = this.notes.record(schema, withoutIdleFields(entry, schema), path, true);
      return source ? [{ name, source, path }] : [];
    });
  }

  isOutOfService(type: string, name: string): boolean {
    const entry = this.byType[type]?.[name];
    return isObject(entry) && (entry.in_service === false || entry.in_service === 0);
  }

  /** One value a period, or a single one for all. */
  values<Value>(timed: Timed<Value>, path: Path): Value[] {
    if (!isObject(timed) || timed.data_type !== "time_series") return [timed as Value];
    const values = timed.values as Value[];
    const { periodCount } = this.builder;
    if (values.length === periodCount) return values;
    this.notes.fault(path, `Has ${values.length} values, but there are ${periodCount} time keys.`);
    this.notes.throwFaults();
    return values;
  }

  series<Source>(
    { source, path }: Omit<Element<Source>, "name">,
    field: keyof Source & string,
    fallback: number,
  ): Series {
    const values = this.values(source[field] as Timed<number | null | undefined>, [...path, field]);
    return compact(values.map((value) => Number(value ?? fallback)));
  }

  reportUnread(): void {
    for (const [type, entries] of Object.entries(this.byType)) {
      if (this.#readTypes.has(type) || Object.keys(entries).length === 0) continue;
      this.notes.warn("Elements of these types are not read, as Egret's unit commitment does not read them.", type);
    }
  }
}
