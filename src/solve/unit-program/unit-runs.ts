import { costOn } from "../../core/curve.js";
import { type Problem, topMwOf } from "../../core/problem.js";
import { fuelAlong, netCurvesOf } from "./fuel-curves.js";
import { OfflineRoom } from "./offline-room.js";
import type { UnitAtPrices } from "./period.js";
import type { PricedUnit } from "./priced-unit.js";
import type { Draft, Plan, UnitPrices } from "./pricer.js";
import { Room } from "./room.js";
import { RunCosts } from "./run-costs.js";
import { SwitchCosts } from "./switch-costs.js";

/** On from `start` until just before `end`. */
export interface Run {
  start: number;
  end: number;
}

/** A draft with room for every quantity. */
export interface FullDraft extends Draft {
  reserveMw: Float64Array[];
  fuel: Float64Array;
}

export function emptyDraft(cellCount: number, productCount: number): FullDraft {
  const series = (): Float64Array => new Float64Array(cellCount);
  const reserveMw = Array.from({ length: productCount }, series);
  return { on: new Uint8Array(cellCount), startCells: [], mw: series(), reserveMw, fuel: series() };
}

/** A copy of the quantities that these units have. */
export function toPlan({ on, startCells, mw, reserveMw, fuel }: FullDraft, units: PricedUnit[], cost: number): Plan {
  return {
    on: on.slice(),
    startCells,
    mw: mw.slice(),
    reserveMw: reserveMw.map((held, k) => (units.some((unit) => unit.providesReserve[k]) ? held.slice() : undefined)),
    fuel: units.some(({ meteredFuel }) => meteredFuel) ? fuel.slice() : undefined,
    cost,
  };
}

/** The dispatch side of pricing: what each run of one unit earns at given prices, and its outputs in that run. */
export class UnitRuns {
  readonly costs: RunCosts;
  readonly switchCosts: SwitchCosts;
  priced!: UnitAtPrices;
  readonly #up: Room;
  readonly #down: Room;
  readonly #offline: OfflineRoom;
  readonly #scratchMw: Float64Array;
  readonly #noPrice: Float64Array;
  #fuelPrice: Float64Array;

  constructor({ periodCount, reserves }: Pick<Problem, "periodCount" | "reserves">) {
    this.costs = new RunCosts(periodCount);
    this.switchCosts = new SwitchCosts(periodCount);
    this.#up = new Room(reserves, true, periodCount);
    this.#down = new Room(reserves, false, periodCount);
    this.#offline = new OfflineRoom(reserves);
    this.#scratchMw = new Float64Array(periodCount);
    this.#noPrice = new Float64Array(periodCount);
    this.#fuelPrice = this.#noPrice;
  }

  load(unit: PricedUnit, prices: UnitPrices): void {
    this.#up.load(unit, prices.reserves);
    this.#down.load(unit, prices.reserves);
    this.#offline.load(unit, prices.reserves);
    this.#fuelPrice = prices.fuel ?? this.#noPrice;
    const { meteredFuel } = unit;
    const curves = meteredFuel ? netCurvesOf(unit.trueCurves, meteredFuel.curves, this.#fuelPrice) : unit.curves;
    this.priced = { unit, curves, energyPrice: prices.energy, up: this.#up, down: this.#down };
    this.costs.load(this.priced);
    this.switchCosts.load(unit, prices, this.#offline);
  }

  /** Tells whether a run's cost is exact. If it left out a ramp that binds, it is exact from now on. */
  confirm({ start, end }: Run): boolean {
    const { costs, priced } = this;
    if (!(priced.unit.isRampBound || priced.unit.shutdownLimitWithReserveMw) || costs.isExact[start + 1]) return true;
    if (costs.writeFreeOutputs(priced, start, end, this.#scratchMw)) return true;
    costs.makeExact(priced, start);
    return false;
  }

  /** Writes all but the starts. The unit holds all its room as reserve, wherever that costs nothing. */
  write(runs: Run[], { on, mw, reserveMw, fuel }: FullDraft): void {
    const { priced, costs } = this;
    const { unit } = priced;
    on.fill(0);
    mw.fill(0);
    for (const heldMw of reserveMw) heldMw.fill(0);
    for (const { start, end } of runs) {
      on.fill(1, Math.max(0, start), end);
      if (!costs.writeFreeOutputs(priced, start, end, mw)) costs.ramped.writeOutputs(priced, start, end, mw);
      for (let t = Math.max(0, start); t < end && reserveMw.length > 0; t++) {
        const isTied = t !== start && (t > 0 || unit.initialMw !== undefined);
        const riseMw = mw[t] - (t > 0 ? mw[t - 1] : (unit.initialMw ?? 0));
        const topMw = topMwOf(unit, t, t === start, t === end - 1 && end < costs.periodCount);
        // Paid reserve is priced without this rule, and a plan must earn what it was priced at.
        const keepsFall = unit.rampDownCountsUpReserve && t + 1 < end && this.#up.price[t] === 0;
        const roomMw = Math.min(topMw, keepsFall ? mw[t + 1] + unit.rampDownMw[t + 1] : Infinity) - mw[t];
        this.#up.fill(reserveMw, t, roomMw, isTied ? unit.rampUpMw[t] - riseMw : Infinity);
        this.#down.fill(reserveMw, t, mw[t] - unit.minMw[t], isTied ? unit.rampDownMw[t] + riseMw : Infinity);
      }
    }
    for (let t = 0; unit.offlineReserveMw && t < on.length; t++) if (!on[t]) this.#offline.fill(reserveMw, t);
    for (let t = 0; unit.meteredFuel && t < on.length; t++) {
      fuel[t] = on[t] ? fuelAlong(priced.curves[t], unit.meteredFuel.curves[t], mw[t]) : 0;
    }
  }

  /** Of what `write` wrote: output and reserve offers, before any revenue. */
  runningCost({ on, mw, reserveMw, fuel }: FullDraft): number {
    const { unit, curves } = this.priced;
    let cost = 0;
    for (let t = 0; t < on.length; t++) if (on[t]) cost += costOn(curves[t], mw[t]);
    for (let t = 0; unit.meteredFuel && t < on.length; t++) cost += this.#fuelPrice[t] * fuel[t];
    for (let product = 0; unit.offers && product < reserveMw.length; product++) {
      const offer = unit.offers[product];
      for (let t = 0; offer && t < on.length; t++) cost += offer.cost[t] * reserveMw[product][t];
    }
    return cost;
  }
}
