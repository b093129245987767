import { total } from "../../../core/fields.js";
import { evaluate, type Linear, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import { entryOrLast, type Reserve, topMwOf, type Unit } from "../../../core/problem.js";
import { tidy, type UnitSchedule } from "../../../core/schedule.js";
import type { Supply } from "../../../core/supply.js";
import { addUnit, type Restriction, type UnitTerms } from "./unit.js";

/**
 * Identical units as their average, with a whole number of them on in each period (Knueven, Ostrowski and Watson, 2018).
 * Branching then never tells them apart. Every schedule has an average, so bounds hold.
 */
export class Copies {
  readonly supply: Supply;
  /** By period: how many are on. */
  readonly onCount: Linear[];
  readonly #average: UnitTerms;

  constructor(
    milp: Milp,
    readonly unit: Unit,
    readonly reserves: Reserve[],
    readonly members: number[],
    restriction?: Restriction,
  ) {
    const count = members.length;
    this.#average = milp.averageOf(count, () => addUnit(milp, unit, reserves, restriction));
    const all = (series: Linear[]): Linear[] => series.map((value) => times(count, value));
    this.onCount = all(this.#average.on).map((on) => {
      if (typeof on === "number") return on;
      const whole = milp.integer(count);
      milp.equal(whole, on);
      return whole;
    });
    const { start, mw, reserveMw } = this.#average;
    this.supply = {
      on: this.onCount,
      start: all(start),
      mw: all(mw),
      reserveMw: reserveMw.map((held) => held && all(held)),
    };
  }

  /** A schedule for each member. Where ramps or reserve caps bind, it may need a dispatch to be valid. */
  schedulesFrom(values: ArrayLike<number>): UnitSchedule[] {
    const { unit, supply } = this;
    const schedules = this.#commitmentsFrom(values).map((on): UnitSchedule => {
      return { on, mw: on.map(() => 0), reserveMw: supply.reserveMw.map((held) => held?.map(() => 0)) };
    });
    for (const t of unit.maxMw.keys()) {
      const running = schedules
        .filter(({ on }) => on[t])
        .map(({ on, mw, reserveMw }) => {
          const isStart = !(t > 0 ? on[t - 1] : unit.isInitiallyOn);
          return { mw, reserveMw, topMw: topMwOf(unit, t, isStart, on[t + 1] === 0) };
        });
      let leftMw = evaluate(supply.mw[t], values);
      for (const [k, { mw, topMw }] of running.sort((a, b) => a.topMw - b.topMw).entries()) {
        mw[t] = tidy(Math.min(topMw, leftMw / (running.length - k)));
        leftMw -= mw[t];
      }
      for (const [product, held] of supply.reserveMw.entries()) {
        const roomMw = running.map(({ mw, topMw }) =>
          this.reserves[product].isUp ? topMw - mw[t] : mw[t] - unit.minMw[t],
        );
        const share = held && total(roomMw) > 0 ? Math.max(0, evaluate(held[t], values)) / total(roomMw) : 0;
        for (const [k, { reserveMw }] of running.entries()) reserveMw[product]?.fill(tidy(share * roomMw[k]), t, t + 1);
      }
    }
    return schedules;
  }

  /** Stops the unit that started last, and starts the one that is cheapest to start, among those that may. */
  #commitmentsFrom(values: ArrayLike<number>): number[][] {
    const { unit } = this;
    const members = this.members.map(() => ({ on: [] as number[], isOn: unit.isInitiallyOn, changedAt: -Infinity }));
    for (const t of unit.maxMw.keys()) {
      const startCostOf = ({ changedAt }: { changedAt: number }): number =>
        changedAt < 0 ? entryOrLast(unit.firstStartCost, t) : entryOrLast(unit.restartCost, t - changedAt);
      const stoppable = members.filter(({ isOn, changedAt }) => isOn && t - changedAt >= unit.minUpPeriods);
      const startable = members.filter(({ isOn, changedAt }) => !isOn && t - changedAt >= unit.minDownPeriods);
      stoppable.sort((a, b) => b.changedAt - a.changedAt || 0);
      startable.sort((a, b) => startCostOf(a) - startCostOf(b) || a.changedAt - b.changedAt || 0);

      const rise = Math.round(evaluate(this.onCount[t], values)) - members.filter(({ isOn }) => isOn).length;
      const startCount = Math.max(rise, Math.floor(members.length * evaluate(this.#average.start[t], values) + 1e-6));
      for (const member of [...startable.slice(0, startCount), ...stoppable.slice(0, startCount - rise)]) {
        member.isOn = !member.isOn;
        member.changedAt = t;
      }
      for (const { on, isOn } of members) on.push(Number(isOn));
    }
    return members.map(({ on }) => on);
  }
}
