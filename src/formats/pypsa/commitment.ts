import { clearlyExceeds, highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { ItemOf } from "../foreign/builder.js";
import { addSwitch } from "../foreign/helpers.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { type LaggedTerm, lagged, NO_LIMIT, scaled } from "../foreign/terms.js";
import type { Quantity } from "./costs.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

type Unit = ItemOf<"units">;

/** The fields of a committable component that do not depend on its output. PyPSA counts times in snapshots. */
export function statusFieldsOf(component: Component, network: PypsaNetwork): Partial<Unit> {
  const { periodCount, periodHours, notes } = network.builder;
  if (component.number("p_nom_mod", 0) > 0 && network.isSince("1.1")) {
    component.inexact("p_nom_mod", "Modular commitment is not supported.", "all modules start and stop together");
  }
  const hours = (snapshots: number): number => tidy(snapshots * periodHours);
  const upBefore = component.number("up_time_before", 1);
  const downBefore = component.number("down_time_before", 0);
  const minDown = component.number("min_down_time", 0);
  // up_time_before is 1 by default, so a unit with only down_time_before is on, and yet must stay down.
  const heldOff = upBefore > 0 && downBefore > 0 ? minDown - downBefore : 0;
  if (upBefore > 0 && downBefore > 0) {
    const cause = "up_time_before (1 by default) and down_time_before are both above 0.";
    notes.warn(`${cause} As in PyPSA, it starts on.`, component.name);
  }
  const [startupCost, shutdownCost] = ["start_up_cost", "shut_down_cost"].map((attribute) => {
    const cost = component.number(attribute, 0);
    if (cost < 0)
      component.inexact(attribute, "PyPSA pays a cost below 0 in any snapshot.", "only a real switch earns it");
    return unlessZero(cost);
  });
  return {
    noLoadCost: unlessZero(network.cost(component, "stand_by_cost")),
    startupCost,
    shutdownCost,
    minUpHours: unlessZero(hours(component.number("min_up_time", 0))),
    minDownHours: unlessZero(hours(minDown)),
    initialStatusHours: upBefore > 0 ? hours(upBefore) : unlessZero(hours(-downBefore)),
    commitment: heldOff > 0 ? overPeriods(0, periodCount).map((_, t) => (t < heldOff ? 0 : null)) : undefined,
  };
}

/**
 * PyPSA's two ramp rows. Going up: p − p' ≤ ramp·on' + switching·(on − on'), where ' marks the snapshot before. That
 * caps a start, and also puts a floor of `switching − ramp` under the last output before a stop. Going down mirrors it.
 */
export class Ramps {
  readonly #sides: { name: string; ramp: Series; switching: number }[];
  readonly #wasOn: boolean;
  /** Not known to a PyPSA before 1.1, and otherwise NaN where the first snapshot is free. */
  readonly #initial: number;

  constructor(
    private readonly component: Component,
    nominal: number,
    private readonly network: PypsaNetwork,
  ) {
    const isRecent = network.isSince("1.1");
    this.#sides = [
      ["up", "start_up"],
      ["down", "shut_down"],
    ].map(([name, switchName]) => {
      const switching = component.number(`ramp_limit_${switchName}`, Number.NaN);
      const unset = isRecent && !Number.isNaN(switching) ? 1 : Infinity;
      const ramp = combine([component.series(`ramp_limit_${name}`, Infinity)], (given) => {
        const share = given === Infinity ? unset : given;
        return share === Infinity || nominal === Infinity ? Infinity : share * nominal;
      });
      return { name, ramp, switching: tidy(nominal * (Number.isNaN(switching) ? 1 : switching)) };
    });
    this.#wasOn = component.number("up_time_before", 1) > 0;
    this.#initial = !isRecent ? Number.NaN : this.#wasOn ? component.number("p_init", Number.NaN) : 0;
  }

  get exist(): boolean {
    return this.#sides.some(({ ramp }) => ramp !== Infinity);
  }

  /** As much of the rows as a unit's own fields can say, for one whose output is `mwPerUnit` times the quantity. */
  unitFields({ min, max, on }: Quantity, mwPerUnit: number): Partial<Unit> {
    if (!this.exist) return {};
    const [up, down] = this.#sides.map(({ ramp, switching }, side) => ({
      rampMwPerHour:
        ramp === Infinity
          ? undefined
          : combine([ramp], (value) => Math.min(NO_LIMIT, (value * mwPerUnit) / this.network.builder.periodHours)),
      limitMw: on && this.#isCapPlain(side, min) && switching < highest(max) ? tidy(switching * mwPerUnit) : undefined,
    }));
    return {
      rampUpMwPerHour: up.rampMwPerHour,
      rampDownMwPerHour: down.rampMwPerHour,
      startupLimitMw: up.limitMw,
      shutdownLimitMw: down.limitMw,
      initialMw: this.#wasOn && this.#isInitialPlain(min, max) ? tidy(this.#initial * mwPerUnit) : undefined,
    };
  }

  /** Adds each row, unless the fields of a unit already say all that it does. */
  addRows(quantity: Quantity, hasUnitFields: boolean, anyIsCommittable: boolean): void {
    const { terms, on, min, max } = quantity;
    const { name: owner, place } = this.component;
    const { builder, notes } = this.network;
    const hasPast = !Number.isNaN(this.#initial);
    for (const [side, { name, ramp, switching }] of this.#sides.entries()) {
      if (ramp === Infinity) continue;
      if (on && highest(ramp) < Infinity && clearlyExceeds(lowest(min), switching)) {
        const effect =
          side === 0
            ? "start_up is below p_min_pu, so it never starts"
            : "shut_down is below p_min_pu, so it never stops";
        notes.warn(`ramp_limit_${effect}.`, owner);
      }
      const hasFloor = switching - lowest(ramp) > lowest(min);
      const isPastPlain = !hasPast || (this.#wasOn ? this.#isInitialPlain(min, max) : on !== undefined);
      if (hasUnitFields && isPastPlain && (!on || (this.#isCapPlain(side, min) && !hasFloor))) continue;
      const finiteRamp = combine([ramp], (value) => (value === Infinity ? 0 : value));
      // Without a committable component in its table, PyPSA leaves the terms of switching out.
      const cap = anyIsCommittable ? switching : 0;
      const rest = combine([finiteRamp], (value) => cap - value);
      const [onFactor, wasOnFactor] = side === 0 ? [-cap, rest] : [rest, -cap];
      const sign = side === 0 ? 1 : -1;
      const statuses = on ? [...scaled(on, onFactor), ...scaled(lagged(on), wasOnFactor)] : [];
      const limits = overPeriods(ramp, builder.periodCount).map((value, t) => {
        if (value === Infinity || (t === 0 && !hasPast)) return Infinity;
        const past =
          t > 0
            ? on
              ? 0
              : valueAt(wasOnFactor, t)
            : Number(this.#wasOn) * valueAt(wasOnFactor, 0) - sign * this.#initial;
        return -past - (on ? 0 : valueAt(onFactor, t));
      });
      const change = scaled([...terms, ...scaled(lagged(terms), -1)], sign);
      builder.addRange(`${owner} ramp ${name}`, [...change, ...statuses], -Infinity, limits, place);
    }
  }

  /** Whether the cap on a start, or on a stop, holds in every period as a unit's own would. */
  #isCapPlain(side: number, min: Series): boolean {
    const { ramp, switching } = this.#sides[side];
    const missesFirstStart = side === 0 && !this.#wasOn && Number.isNaN(this.#initial);
    return highest(ramp) < Infinity && switching >= lowest(min) && !missesFirstStart;
  }

  #isInitialPlain(min: Series, max: Series): boolean {
    return this.#initial >= lowest(min) && this.#initial <= highest(max);
  }
}

/** Each event is a switch that is on for the event's length. Gives the terms of the share of capacity that is lost. */
export function addMaintenance(component: Component, network: PypsaNetwork): LaggedTerm[] {
  const { builder, generatorHours } = network;
  const { name, place } = component;
  const { periodCount, periodHours } = builder;
  if (typeof generatorHours !== "number") {
    const cause = "Maintenance over snapshots of different lengths is not supported.";
    component.inexact("maintainable", cause, "each event lasts as many snapshots as it would of the longest");
  }
  const length = Math.max(
    1,
    Math.ceil((component.number("maintenance_duration", 0) * (1 - 1e-6)) / highest(generatorHours)),
  );
  const eventCount = component.number("maintenance_events", 1);
  if (!(eventCount * length <= periodCount)) {
    component.fault("maintenance_duration", `${eventCount} events of ${length} snapshots do not fit into the horizon.`);
    return [];
  }
  const events = Array.from({ length: eventCount }, (_, event) => {
    const fields = { minUpHours: tidy(length * periodHours), maxStarts: 1 };
    const isOn = addSwitch(builder, `${name} maintenance ${event + 1}`, fields, place);
    builder.addTotal(isOn[0].id, isOn, length, length, place);
    return isOn;
  }).flat();
  if (eventCount > 1) builder.addRange(`${name} maintenance`, events, -Infinity, 1, place);
  return scaled(events, component.number("maintenance_pu", 1));
}

/** Holds a quantity within its limits, times its status and times the share of capacity that maintenance leaves. */
export function addLimitRows(
  { name, place }: Component,
  quantity: Quantity,
  lostShare: LaggedTerm[],
  { builder }: PypsaNetwork,
): void {
  const { terms, on } = quantity;
  for (const [side, sign, limit] of [
    ["minimum", -1, quantity.min],
    ["maximum", 1, quantity.max],
  ] as const) {
    const upper = combine([limit], (value) => Math.min(NO_LIMIT, sign * value));
    const output = scaled(terms, sign);
    const [above, below] = [Math.max, Math.min].map((pick) => combine([upper], (value) => pick(0, value)));
    // The product of status and maintenance takes a row for each. Where the limit is below 0, only one of them holds.
    const statusLimit = combine([upper], (value) => (value < 0 && lostShare.length > 0 ? Infinity : 0));
    if (on)
      builder.addRange(
        `${name} ${side}`,
        [...output, ...scaled(on, product(upper, -1))],
        -Infinity,
        statusLimit,
        place,
      );
    if (lostShare.length === 0) continue;
    const row = [...output, ...scaled(lostShare, upper), ...scaled(on ?? [], product(below, -1))];
    builder.addRange(`${name} ${side} in maintenance`, row, -Infinity, on ? above : upper, place);
  }
}
