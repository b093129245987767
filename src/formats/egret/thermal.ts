import { clearlyExceeds, highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { ItemOf } from "../foreign/builder.js";
import { maxMwThatStaysOn } from "../foreign/helpers.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, lagged, NO_LIMIT, scaled, unlessUnlimited } from "../foreign/terms.js";
import { toPoints } from "./curves.js";
import type { Element, ModelData } from "./model-data.js";
import type { EgretThermal } from "./schema.js";

type Unit = ItemOf<"units">;

const LONG_AGO_PERIODS = 100_000;

/** A thermal generator, with the terms and limits that rules about it need. */
export class ThermalUnit implements Element<EgretThermal> {
  readonly name: string;
  readonly source: EgretThermal;
  readonly path: Element<EgretThermal>["path"];
  readonly id: string;
  readonly mw: LaggedTerm[];
  readonly on: LaggedTerm[];
  readonly starts: LaggedTerm[];
  readonly reserve: LaggedTerm[];
  /** In the first period, this lacks the status before the horizon. */
  readonly stops: LaggedTerm[];
  readonly minMw: Series;
  readonly maxMw: Series;
  readonly wasOn: boolean;
  readonly initialMw: number;
  /** The caps on output and reserve in the period of a start, in the last before a stop, and before the horizon. */
  readonly startMw: Series;
  readonly stopMw: Series;
  readonly firstStopMw: number;

  constructor(
    element: Element<EgretThermal>,
    private readonly data: ModelData,
  ) {
    const { name, source } = element;
    const { periodHours, ids } = data.builder;
    ({ name: this.name, source: this.source, path: this.path } = element);
    const id = ids.free(name, "generator");
    this.id = id;
    [this.mw, this.on, this.starts, this.reserve] = ["mw", "on", "starts", "upReserveMw"].map((quantity) => [
      { id, quantity },
    ]);
    this.stops = [...this.starts, ...scaled(this.on, -1), ...lagged(this.on)];
    this.minMw = data.series(element, "p_min", 0);
    this.maxMw = combine([data.series(element, "p_max", 0), NO_LIMIT], Math.min);
    this.wasOn = source.initial_status > 0;
    this.initialMw = this.wasOn ? (source.initial_p_output ?? valueAt(this.minMw, 0)) : 0;
    // The default is half an hour's ramp above the minimum, and what lies above the minimum is scaled to the period.
    const givenMw = (field: "startup_capacity" | "shutdown_capacity", rampMw = Infinity): Series =>
      source[field] === undefined ? combine([this.minMw], (min) => min + rampMw / 2) : data.series(element, field, 0);
    const inPeriod = (limit: number, min: number): number => min + (limit - min) * periodHours;
    const stopMw = givenMw("shutdown_capacity", source.ramp_down_60min);
    this.startMw = combine([givenMw("startup_capacity", source.ramp_up_60min), this.minMw], inPeriod);
    this.stopMw = combine([stopMw, this.minMw], inPeriod);
    const initially = (field: "initial_shutdown_capacity" | "initial_p_min", fallback: Series): number =>
      source[field] === undefined ? valueAt(fallback, 0) : data.perUnitAsMw(name, field, source[field]);
    this.firstStopMw = inPeriod(initially("initial_shutdown_capacity", stopMw), initially("initial_p_min", this.minMw));
  }

  /** Whether its fuel is counted, which makes it a fuel of its own, as each unit has its own price. */
  get countsFuel(): boolean {
    const { fuel_supply, aux_fuel_capable, p_fuel } = this.source;
    return p_fuel !== undefined && (fuel_supply !== undefined || Boolean(aux_fuel_capable));
  }

  get fuelId(): string {
    return `${this.name} fuel`;
  }

  /** Whole periods off before the horizon, as the start-up costs count them. Where that rounds to 0, every start is cold. */
  get periodsOffBefore(): number {
    return this.wasOn
      ? 0
      : roundToEven(-this.source.initial_status / this.data.builder.periodHours) || LONG_AGO_PERIODS;
  }

  /** Each kind of start, from the hottest: the whole periods off that it needs, and its entry of `amounts`. */
  tiersOf(amounts: EgretThermal["startup_cost"] = 0): { periodsOff: number; amount: number }[] {
    if (typeof amounts === "number") return [{ periodsOff: 1, amount: amounts }];
    const given = this.source.startup_cost ?? amounts;
    const hoursOff = typeof given === "number" ? [0] : given.map(([hours]) => hours);
    const lags = [...new Set(hoursOff.map((hours) => Math.max(1, roundToEven(hours / this.data.builder.periodHours))))];
    const amountOf = (tier: number): number => amounts[Math.min(tier, amounts.length - 1)]?.[1] ?? 0;
    return lags.map((periodsOff, tier) => ({
      periodsOff,
      amount: amountOf(tier === lags.length - 1 ? Infinity : tier),
    }));
  }

  add(): void {
    const { id, name, source, data, minMw, path } = this;
    const { builder, notes } = data;
    if (source.must_run) notes.warn("must_run is not read, as Egret reads only fixed_commitment.", name);
    if (lowest(minMw) < 0) notes.fault([...path, "p_min"], "Must not be negative.");
    const maxMw = maxMwThatStaysOn(builder, id, this.maxMw, path);
    const roundedOffHours = this.periodsOffBefore * builder.periodHours;
    const unit: Unit = {
      ...{ id, bus: source.bus, group: source.fuel?.toString(), minMw, maxMw },
      ...this.#costs(maxMw),
      shutdownCost: unlessZero(source.shutdown_cost),
      minUpHours: source.min_up_time,
      minDownHours: source.min_down_time,
      initialStatusHours:
        roundedOffHours > -source.initial_status && !this.wasOn ? -roundedOffHours : source.initial_status,
      initialMw: this.wasOn ? source.initial_p_output : undefined,
      rampUpMwPerHour: unlessUnlimited(source.ramp_up_60min),
      rampDownMwPerHour: unlessUnlimited(source.ramp_down_60min),
      startupLimitMw: lowest(this.startMw) < NO_LIMIT ? combine([this.startMw, NO_LIMIT], Math.min) : undefined,
      ...this.#stopLimits(),
      ...this.#commitment(),
    };
    builder.add("units", unit, path);
  }

  /** Egret's cap is by the last period on, and ours by the first one off. `#commitment` holds the first period's. */
  #stopLimits(): Pick<Unit, "shutdownLimitMw" | "shutdownLimitWithReserveMw"> {
    if (this.#isStopPlain) return { shutdownLimitMw: unlessUnlimited(highest(this.stopMw)) };
    const capsMw = overPeriods(combine([this.stopMw, NO_LIMIT], Math.min), this.data.builder.periodCount);
    return { shutdownLimitWithReserveMw: [Math.max(this.initialMw, highest(this.minMw)), ...capsMw.slice(0, -1)] };
  }

  get #mayStopAtOnce(): boolean {
    const { initialMw, source, data } = this;
    const rampMw = (source.ramp_down_60min ?? Infinity) * data.builder.periodHours;
    const hasNoRow =
      rampMw >= initialMw - valueAt(this.minMw, 0) &&
      Math.min(valueAt(this.stopMw, 0), valueAt(this.maxMw, 0)) >= initialMw;
    return hasNoRow || !clearlyExceeds(initialMw, this.firstStopMw);
  }

  get #isStopPlain(): boolean {
    return typeof this.stopMw === "number" && !(this.#mayStopAtOnce && clearlyExceeds(this.initialMw, this.stopMw));
  }

  /** A fuel curve wins over a cost curve, but a start-up cost over start-up fuel. A dual-fuel unit pays for fuel apart. */
  #costs(maxMw: Series): Partial<Unit> {
    const { name, source, path, data } = this;
    const { builder, notes } = data;
    const isDual = this.countsFuel && Boolean(source.aux_fuel_capable);
    const paysStartFuel = source.startup_cost === undefined && source.startup_fuel !== undefined;
    if ((source.p_fuel || paysStartFuel) && source.fuel_cost === undefined) {
      notes.fault([...path, "fuel_cost"], "Required with p_fuel or startup_fuel.");
    }
    if (source.p_fuel && source.p_cost) notes.warn("p_cost is not read beside p_fuel, as in Egret.", name);
    const price = isDual ? 0 : data.series(this, "fuel_cost", 0);
    const startPrice = paysStartFuel ? overPeriods(price, 1).reduce((a, b, _, all) => a + b / all.length, 0) : 1;
    if (paysStartFuel && typeof price !== "number") {
      notes.inexact(
        [...path, "fuel_cost"],
        "Egret cannot price start-up fuel at a cost that varies.",
        "its mean is used",
      );
    }
    const startupTiers = this.tiersOf(isDual ? 0 : (source.startup_cost ?? source.startup_fuel)).map((tier) => ({
      hoursOff: tidy(tier.periodsOff * builder.periodHours),
      cost: tidy((source.non_fuel_startup_cost ?? 0) + tier.amount * startPrice),
    }));
    const fixed = {
      // Egret charges a dual-fuel unit's by the period.
      noLoadCost: unlessZero(
        product(data.series(this, "non_fuel_no_load_cost", 0), isDual ? 1 / builder.periodHours : 1),
      ),
      ...(startupTiers.length > 1 ? { startupTiers } : { startupCost: unlessZero(startupTiers[0]?.cost) }),
    };
    const points = toPoints(this, source.p_fuel ? "p_fuel" : "p_cost", maxMw, data);
    if (!this.countsFuel) {
      return {
        ...fixed,
        costCurve: points.map(({ mw, amount }) => ({ mw, cost: product(amount, source.p_fuel ? price : 1) })),
      };
    }
    builder.add("fuels", { id: this.fuelId, price }, [...path, "fuel_cost"]);
    return { ...fixed, fuel: this.fuelId, fuelCurve: points.map(({ mw, amount }) => ({ mw, fuel: amount })) };
  }

  #commitment(): Pick<Unit, "mustRun" | "commitment"> {
    const { source, data } = this;
    const { periodCount, periodHours } = data.builder;
    const fixed = data.series(this, "fixed_commitment", -1);
    const statuses = overPeriods(fixed, periodCount).map((status) => (status < 0 ? null : status));
    const { wasOn, initialMw } = this;
    const hoursLeft = (wasOn ? source.min_up_time : source.min_down_time) ?? 0;
    const mustStayOn = wasOn && !this.#mayStopAtOnce;
    const heldCount = Math.max(
      Number(mustStayOn),
      Math.ceil(tidy((hoursLeft - Math.abs(source.initial_status)) / periodHours)),
    );
    if (statuses.slice(0, heldCount).includes(Number(!wasOn))) {
      data.notes.fault(
        [...this.path, "fixed_commitment"],
        `Contradicts the initial state, which holds for ${heldCount} periods.`,
      );
    }
    if (mustStayOn && !(this.#isStopPlain && clearlyExceeds(initialMw, highest(this.stopMw)))) statuses[0] = 1;
    // The hours off are rounded up for the start-up costs, but not for the minimum down time.
    if (!wasOn && this.periodsOffBefore * periodHours > -source.initial_status) statuses.fill(0, 0, heldCount);
    if (statuses.every((status) => status === 1)) return { mustRun: true };
    return statuses.some((status) => status !== null) ? { commitment: statuses } : {};
  }
}

/** As Python rounds. */
function roundToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}
