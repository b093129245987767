import type { Restriction } from "../../model/unit/unit.js";
import { FREE } from "../../scenario/problem.js";
import type { Schedule } from "../../schedule/schedule.js";
import type { UnitProgram } from "../unit-program/unit-program.js";
import type { Coupling } from "./coupling.js";

/** What the Lagrangian bound says about each commitment: a schedule that departs from the best plan pays for it. */
export class Regrets {
  /** The bound at these duals. */
  readonly bound: number;
  /** By unit, then period: the best plan's status, and how much the bound rises with the other one. */
  readonly #units: { status: Int8Array; on: Uint8Array; regret: number[]; members: number[] }[] = [];

  constructor(coupling: Coupling, program: UnitProgram, duals: Float64Array) {
    this.bound = coupling.boundWithoutUnits(duals);
    for (const group of coupling.groups) {
      const least = program.load(group.unit, coupling.pricesFor(group, duals)).leastNetCost();
      const { on } = program.plan();
      const status = group.unit.status.slice();
      const regret = Array.from(on, (isOn, t) => {
        if (status[t] !== FREE) return Infinity;
        status[t] = 1 - isOn;
        const netCost = program.leastNetCost(status);
        status[t] = FREE;
        return netCost - least;
      });
      this.bound += group.members.length * least;
      for (const member of group.members) this.#units[member] = { status, on, regret, members: group.members };
    }
  }

  /** The regret up to which a number of commitments are cheap to change. Identical units count once. */
  thresholdFor(count: number): number {
    const regrets = Float64Array.from(
      this.#units.flatMap(({ regret, members }, unit) => (unit === members[0] ? regret : [])),
    ).sort();
    return regrets[count] ?? Infinity;
  }

  /**
   * Fixes each commitment whose change would cost more than the threshold, unless the guide has changed it. Also gives
   * the least that a schedule can cost if it does not keep to that.
   */
  fixAbove(threshold: number, guide?: Schedule): { restrictions: Restriction[]; outsideBound: number } {
    let leastRegret = Infinity;
    const restrictions = this.#units.map(({ status, on, regret, members }) => ({
      status: status.map((given, t) => {
        const isKept = regret[t] > threshold || regret[t] === Infinity;
        if (given !== FREE || !isKept || (guide && members.some((unit) => guide.units[unit].on[t] !== on[t])))
          return given;
        leastRegret = Math.min(leastRegret, regret[t]);
        return on[t];
      }),
    }));
    return { restrictions, outsideBound: this.bound + leastRegret };
  }
}
