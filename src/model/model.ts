import { total } from "../core/fields.js";
import { evaluate, type Linear, Variable } from "../core/linear.js";
import { Milp, ROUNDING } from "../core/milp.js";
import type { Problem, Unit } from "../core/problem.js";
import { readReserve, readSeries } from "../core/read-terms.js";
import type { Schedule, UnitSchedule } from "../core/schedule.js";
import type { Supply } from "../core/supply.js";
import type { Grid } from "../network/grid.js";
import { Copies } from "../parts/units/model/copies.js";
import { addPlant } from "../parts/units/model/plant.js";
import { addUnit, idleUnit, type Restriction, type UnitTerms } from "../parts/units/model/unit.js";
import { System } from "./system.js";

export interface ModelShape {
  /** By unit. */
  restrictions?: Restriction[];
  /** Lists of identical units, with one restriction, that enter only as a count. */
  copies?: number[][];
}

/** The MILP of a problem. It starts with the line limits that the grid knows to matter, and without the integer rules. */
export class Model {
  readonly milp: Milp;
  /** Those among the copies look idle here. */
  readonly units: UnitTerms[];
  readonly system: System;
  readonly #copies: Copies[];

  constructor(problem: Problem, grid: Grid, { restrictions = [], copies = [] }: ModelShape = {}) {
    const milp = new Milp();
    const counted = new Set(copies.flat());
    this.milp = milp;
    const modes: UnitTerms[] = [];
    for (const plant of problem.plants) {
      const units = plant.modes.map((unit) => problem.units[unit]);
      const terms = addPlant(
        milp,
        plant,
        units,
        problem.reserves,
        plant.modes.map((unit) => restrictions[unit]),
      );
      for (const [k, unit] of plant.modes.entries()) modes[unit] = terms[k];
    }
    this.units = problem.units.map((unit, index) => {
      if (modes[index]) return modes[index];
      const staysOff =
        !unit.isInitiallyOn && !unit.offlineReserveMw && restrictions[index]?.status.every((status) => status === 0);
      return staysOff || counted.has(index)
        ? idleUnit(problem, unit)
        : addUnit(milp, unit, problem.reserves, restrictions[index]);
    });
    this.#copies = copies.map(
      (members) => new Copies(milp, problem.units[members[0]], problem.reserves, members, restrictions[members[0]]),
    );
    const supplies: Supply[] = [...this.units];
    for (const { members, supply } of this.#copies) supplies[members[0]] = supply;
    this.system = new System(milp, problem, grid, supplies);
    this.system.lineLimits.addKnown();
  }

  /** Adds the rules that an LP is better off meeting only once they are broken. */
  completeForBranching(): this {
    this.system.addIntegerRules();
    for (const reserve of this.system.reserves) reserve.coverEveryUnit();
    return this;
  }

  scheduleFrom(values: ArrayLike<number>): Schedule {
    const units = this.units.map((terms, index) => readUnit(this.system.problem.units[index], terms, values));
    for (const copies of this.#copies) {
      for (const [k, schedule] of copies.schedulesFrom(values).entries()) units[copies.members[k]] = schedule;
    }
    return this.system.scheduleWith(units, values);
  }

  /** A schedule's commitment, as a start for the solver. */
  startFrom(schedule: Schedule): { indices: number[]; values: number[] } {
    const start = { indices: [] as number[], values: [] as number[] };
    const add = (onCount: Linear[], members: number[]): void => {
      for (const [t, count] of onCount.entries()) {
        if (!(count instanceof Variable)) continue;
        start.indices.push(count.column);
        start.values.push(total(members.map((member) => schedule.units[member].on[t])));
      }
    };
    for (const [index, { on }] of this.units.entries()) add(on, [index]);
    for (const { onCount, members } of this.#copies) add(onCount, members);
    return start;
  }
}

export function readUnit({ maxMw }: Unit, terms: UnitTerms, values: ArrayLike<number>): UnitSchedule {
  const share = terms.on.map((status) => evaluate(status, values));
  const on = share.map((value) => Number(value > 0.5));
  // A unit that is off only within the solver's tolerance may still show that share of its capacity.
  const withoutNoise = (series: number[]): number[] =>
    series.map((mw, t) => (on[t] || mw > share[t] * maxMw[t] + ROUNDING ? mw : 0));
  const reserveMw = readReserve(terms.reserveMw, values).map((mw) => mw && withoutNoise(mw));
  return { on, mw: withoutNoise(readSeries(terms.mw, values)), reserveMw };
}
