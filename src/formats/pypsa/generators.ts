import { clearlyExceeds, highest, lowest, overPeriods, type Series } from "../../core/fields.js";
import { type ItemOf, NO_LIMIT, type Term } from "../foreign/builder.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { neverStopHours } from "../foreign/switching.js";
import type { PypsaNetwork } from "./network.js";
import type { Component } from "./tables.js";

type Unit = ItemOf<"units">;

/** A generator, with the terms of its `p` for the limits that count it. */
export interface Generator {
  component: Component;
  terms: Term[];
}

export function scaledTerms(terms: Term[], scale: Series): Term[] {
  return terms.map((term) => ({ ...term, factor: product(term.factor ?? 1, scale) }));
}

/** A committable generator is a unit. A plain one is a renewable, or a must-run unit if it has a unit's rules. */
export function addGenerator(generator: Component, network: PypsaNetwork): Generator {
  const { builder } = network;
  const id = builder.ids.free(generator.name, "generator");
  // Besides -1 for a load, sign is used to count p in kW.
  const sign = generator.number("sign", 1);
  const nominalMw = Math.min(NO_LIMIT, network.capacity(generator, "p_nom") * Math.abs(sign));
  const [lowMw, highMw] = [generator.series("p_min_pu", 0), generator.series("p_max_pu", 1)].map((perUnit) =>
    product(perUnit, nominalMw, Math.sign(sign)),
  );
  const source = {
    id,
    bus: generator.text("bus"),
    group: generator.text("carrier") || undefined,
    minMw: sign > 0 ? lowMw : highMw,
    maxMw: sign > 0 ? highMw : lowMw,
    marginalCost: product(network.cost(generator, "marginal_cost"), 1 / sign),
  };
  const quadraticCost = product(network.cost(generator, "marginal_cost_quadratic"), 1 / sign ** 2);
  if (typeof quadraticCost !== "number") {
    generator.fault("marginal_cost_quadratic", "A quadratic cost that varies over time is not supported.");
  }
  const [rampUpMwPerHour, rampDownMwPerHour] = ["ramp_limit_up", "ramp_limit_down"].map((attribute) => {
    const perUnit = generator.series(attribute, Infinity);
    const rampMw = combine([perUnit], (share) => Math.min(NO_LIMIT, (share * nominalMw || 0) / builder.periodHours));
    return perUnit === Infinity ? undefined : rampMw;
  });
  const isCommittable = generator.flag("committable");
  const hasRamps = rampUpMwPerHour !== undefined || rampDownMwPerHour !== undefined;
  let terms: Term[] = [{ id, quantity: "mw" }];
  if (!isCommittable && !hasRamps && quadraticCost === 0) terms = builder.addSource(source, generator.place);
  else if (lowest(source.minMw) < 0) {
    generator.fault("p_min_pu", "Negative output is not supported with commitment, ramps or a quadratic cost.");
  } else {
    const initialMw = generator.number("p_init", Number.NaN) * sign;
    const unit: Unit = {
      ...source,
      quadraticCost: unlessZero(highest(quadraticCost)),
      rampUpMwPerHour,
      rampDownMwPerHour,
      initialMw: Number.isNaN(initialMw) || generator.number("up_time_before", 1) <= 0 ? undefined : initialMw,
    };
    const rules = isCommittable
      ? toCommitment(generator, unit, nominalMw, network)
      : { mustRun: true, initialStatusHours: 1 };
    const hasZeros = lowest(combine([source.minMw, source.maxMw], Math.max)) === 0 && highest(source.maxMw) > 0;
    if (hasZeros) builder.notes.warn("Where p_max_pu is 0, the unit is off here. In PyPSA it may stay on.", id);
    builder.add("units", { ...unit, ...rules }, generator.place);
  }
  network.addSetPoint(generator, "p_set", terms, sign);
  return { component: generator, terms: scaledTerms(terms, 1 / sign) };
}

/** PyPSA counts times in snapshots, and limits in shares of `p_nom`. */
function toCommitment(generator: Component, unit: Unit, nominalMw: number, network: PypsaNetwork): Partial<Unit> {
  const { periodCount, periodHours, notes } = network.builder;
  const { id, minMw = 0 } = unit;
  if (generator.number("p_nom_mod", 0) > 0) generator.fault("p_nom_mod", "Modular commitment is not supported.");
  const hours = (snapshots: number): number => tidy(snapshots * periodHours);
  const upBefore = generator.number("up_time_before", 1);
  const downBefore = generator.number("down_time_before", 0);
  const minDown = generator.number("min_down_time", 0);
  const initialStatusHours = upBefore > 0 ? hours(upBefore) : unlessZero(hours(-downBefore));
  const [startMw, stopMw] = ["ramp_limit_start_up", "ramp_limit_shut_down"].map((attribute) =>
    tidy(nominalMw * Math.min(1, generator.number(attribute, 1))),
  );
  const neverStarts = clearlyExceeds(lowest(minMw), startMw);
  const neverStops = clearlyExceeds(lowest(minMw), stopMw);
  if (neverStarts) notes.warn("ramp_limit_start_up is below p_min_pu, so the unit never starts.", id);
  if (neverStops) notes.warn("ramp_limit_shut_down is below p_min_pu, so once on, the unit never stops.", id);
  if (neverStops && upBefore > 0 && unit.initialMw === undefined) {
    notes.warn("With no p_init, PyPSA lets the unit stop in the first snapshot, so its cost may be lower.", id);
  }
  // PyPSA's ramp-up row also binds at a stop, and its ramp-down row at a start.
  const floorMw = (limitMw: number, rampMwPerHour: Series = Infinity): number =>
    limitMw - lowest(rampMwPerHour) * periodHours;
  if (
    clearlyExceeds(
      Math.max(floorMw(startMw, unit.rampUpMwPerHour), floorMw(stopMw, unit.rampDownMwPerHour)),
      lowest(minMw),
    )
  ) {
    const rule = "its start-up or shutdown limit less its ramp, which is not asked here, so the cost may be lower";
    notes.warn(`Next to a start or stop, PyPSA keeps the unit's output above ${rule}.`, id);
  }
  // up_time_before is 1 by default, so a unit with only down_time_before is on, and yet must stay down.
  const heldOff = upBefore > 0 && downBefore > 0 ? minDown - downBefore : 0;
  if (upBefore > 0 && downBefore > 0) {
    notes.warn("up_time_before (1 by default) and down_time_before are both above 0. As in PyPSA, it starts on.", id);
  }
  return {
    maxMw: combine([minMw, unit.maxMw], (min, max) => (clearlyExceeds(min, max) ? 0 : max)),
    noLoadCost: unlessZero(network.cost(generator, "stand_by_cost")),
    startupCost: unlessZero(generator.number("start_up_cost", 0)),
    shutdownCost: unlessZero(generator.number("shut_down_cost", 0)),
    minUpHours: neverStops ? neverStopHours(initialStatusHours) : unlessZero(hours(generator.number("min_up_time", 0))),
    minDownHours: unlessZero(hours(minDown)),
    initialStatusHours,
    startupLimitMw: startMw < nominalMw && !neverStarts ? startMw : undefined,
    shutdownLimitMw: stopMw < nominalMw && !neverStops ? stopMw : undefined,
    maxStarts: neverStarts ? 0 : undefined,
    commitment: heldOff > 0 ? overPeriods(0, periodCount).map((_, t) => (t < heldOff ? 0 : null)) : undefined,
  };
}
