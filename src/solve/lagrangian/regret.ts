import { FREE } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Restriction } from "../../parts/units/model/unit.js";
import type { GroupPricer } from "./group-pricer.js";
import { commitmentOf, type Group, restrictionsOf } from "./groups.js";

/** What the Lagrangian bound says about each commitment: a schedule that departs from the best plan pays for it. */
export class Regrets {
  /** The bound at these duals. */
  readonly bound: number;
  /** By group, then cell: the best plan's status, and how much the bound rises with the other one. */
  readonly #cells: { on: Uint8Array; regret: number[] }[] = [];
  readonly #groups: Group[];

  constructor(program: GroupPricer, duals: Float64Array) {
    const { coupling } = program;
    this.#groups = coupling.groups;
    this.bound = coupling.boundWithoutUnits(duals);
    for (const group of coupling.groups) {
      const least = program.load(group, duals).leastNetCost();
      const { on } = program.plan();
      const status = group.asset.status.slice();
      const regret = Array.from(on, (isOn, t) => {
        if (status[t] !== FREE) return Infinity;
        status[t] = 1 - isOn;
        const netCost = program.leastNetCost(status);
        status[t] = FREE;
        return netCost - least;
      });
      this.bound += group.members.length * least;
      this.#cells.push({ on, regret });
    }
  }

  /** The regret up to which a number of commitments are cheap to change. Identical units count once. */
  thresholdFor(count: number): number {
    const regrets = Float64Array.from(this.#cells.flatMap(({ regret }) => regret)).sort();
    return regrets[count] ?? Infinity;
  }

  /**
   * Fixes each commitment whose change would cost more than the threshold, unless the guide has changed it. Also gives
   * the least that a schedule can cost if it does not keep to that.
   */
  fixAbove(threshold: number, guide?: Schedule[]): { restrictions: Restriction[][]; outsideBound: number } {
    let leastRegret = Infinity;
    const restrictions = restrictionsOf(this.#groups, ({ index, asset, members, futures }) => {
      const { on, regret } = this.#cells[index];
      const guides = guide ? members.map((member) => commitmentOf(guide[futures[0]], member)) : [];
      return asset.status.map((given, t) => {
        const isKept = regret[t] > threshold || regret[t] === Infinity;
        if (given !== FREE || !isKept || guides.some((guided) => guided[t] !== on[t])) return given;
        leastRegret = Math.min(leastRegret, regret[t]);
        return on[t];
      });
    });
    return { restrictions, outsideBound: this.bound + leastRegret };
  }
}
