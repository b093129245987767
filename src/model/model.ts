import type { Problem } from "../scenario/problem.js";
import type { Schedule } from "../schedule/schedule.js";
import { evaluate, Variable } from "./linear.js";
import { Milp } from "./milp.js";
import type { Grid } from "./system/grid.js";
import { readReserve, readSeries, System } from "./system/system.js";
import { addUnit, type Restriction, type UnitTerms } from "./unit/unit.js";

/** The MILP of a problem. It starts with the line limits that the grid knows to matter, and with two-way storage. */
export class Model {
  readonly units: UnitTerms[];
  readonly system: System;

  constructor(problem: Problem, grid: Grid, restrictions: (Restriction | undefined)[] = [], readonly milp = new Milp()) {
    this.units = problem.units.map((unit, index) => addUnit(this.milp, unit, problem.reserves, restrictions[index]));
    this.system = new System(this.milp, problem, grid, this.units);
    this.system.lineLimits.addKnown();
  }

  /** Adds the rules that an LP is better off meeting only once they are broken. */
  completeForBranching(): this {
    this.system.addOneWayStorage();
    for (const reserve of this.system.reserves) reserve.coverEveryUnit();
    return this;
  }

  scheduleFrom(values: ArrayLike<number>): Schedule {
    const units = this.units.map((terms) => {
      const on = terms.on.map((status) => Number(evaluate(status, values) > 0.5));
      const whileOn = (series: number[]): number[] => series.map((mw, t) => (on[t] ? mw : 0));
      const reserveMw = readReserve(terms.reserveMw, values).map((mw) => mw && whileOn(mw));
      return { on, mw: whileOn(readSeries(terms.mw, values)), reserveMw };
    });
    return this.system.scheduleWith(units, values);
  }

  /** A schedule's commitment, as a start for the solver. */
  startFrom(schedule: Schedule): { indices: number[]; values: number[] } {
    const start = { indices: [] as number[], values: [] as number[] };
    for (const [index, { on }] of this.units.entries()) {
      for (const [t, status] of on.entries()) {
        if (!(status instanceof Variable)) continue;
        start.indices.push(status.column);
        start.values.push(schedule.units[index].on[t]);
      }
    }
    return start;
  }
}
