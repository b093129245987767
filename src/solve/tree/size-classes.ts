import { highest, lowest, total } from "../../core/fields.js";
import { minus, sum, Variable } from "../../core/linear.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { type Group, splitBy } from "../lagrangian/groups.js";
import type { Master } from "../master/master.js";
import type { Fixing } from "../master/mix.js";
import { TREE } from "../tuning.js";
import { type Fraction, stretchesOf } from "./fraction.js";

interface SizeClass {
  groups: Group[];
  mw: number;
  /** By period: the column that counts its members on, once a fixing has asked for it. */
  columns: Map<number, number>;
}

/**
 * Sister units stand in for each other, whatever their bus or cost: where one is turned off, the next takes over its
 * fraction. A decision on how many of them are on leaves no such way out.
 */
export class SizeClasses {
  readonly #classes: SizeClass[];

  constructor(readonly coupling: Coupling) {
    const { groups, futures } = coupling;
    const { islandOfBus } = futures[0].problem.topologies[0];
    const mwOf = ({ asset }: Group): number => highest(asset.maxMw);
    const fleetMw = total(groups.map((group) => group.members.length * mwOf(group)));
    const large = groups
      .filter((group) => !group.asset.plant && group.futures.length === futures.length)
      // A unit with a limit of its own cannot stand in for another.
      .filter((group) => mwOf(group) > TREE.leastClassShare * fleetMw && coupling.ownRowsOf(group).length === 0);
    this.#classes = splitBy(large, (group) => `${highest(group.asset.units[0].minMw)} ${mwOf(group)}`)
      .flatMap((same) => {
        const byIsland = splitBy(same, ({ asset }) => islandOfBus[asset.units[0].bus]);
        return byIsland.length > 1 ? [same, ...byIsland] : [same];
      })
      .filter((same) => same.length > 1 || same[0].members.length > 1)
      .map((same) => ({ groups: same, mw: mwOf(same[0]), columns: new Map() }));
  }

  /** One for each class whose count is not whole in some periods. */
  fractionsIn(master: Master, endPeriod = Infinity): Fraction[] {
    const { coupling } = this;
    const prices = coupling.systems[0].balance.rows.map((rows) => total(rows.map((row) => master.duals[row])));
    return this.#classes.flatMap((sizeClass, index) => {
      const counts = prices.map(() => 0);
      for (const group of sizeClass.groups)
        for (const [t, count] of coupling.onCountsOf(group, master.values).entries()) counts[t] += count;
      return this.#fractionOf(index, counts.slice(0, endPeriod), prices) ?? [];
    });
  }

  #fractionOf(index: number, counts: number[], prices: number[]): Fraction | undefined {
    const sizeClass = this.#classes[index];
    const shareIn = (t: number): number => counts[t] - Math.floor(counts[t]);
    const periods = [...counts.keys()].filter((t) => Math.min(shareIn(t), 1 - shareIn(t)) > TREE.leastClassFraction);
    if (periods.length === 0) return undefined;
    /** Up from a share on, and down below it. */
    const rounded = (some: number[], leastShare: number): Fixing =>
      some.map((t) => {
        const column = this.#columnOf(sizeClass, t);
        return shareIn(t) >= leastShare
          ? { column, lower: Math.ceil(counts[t]), upper: Infinity }
          : { column, lower: 0, upper: Math.floor(counts[t]) };
      });
    const shares = periods.map(shareIn);
    const leastShares = [0.5, ...(lowest(shares) < 0.5 ? [0] : []), ...(highest(shares) >= 0.5 ? [1] : [])];
    // It counts double, so that it comes before its members.
    const mw = 2 * sizeClass.mw;
    return {
      isOfStatus: true,
      mw: mw * periods.length,
      largestShare: highest(shares),
      likeliest: () => rounded(periods, 0.5),
      roundings: () => leastShares.map((leastShare) => rounded(periods, leastShare)),
      roundedUp: () => rounded(periods, 0),
      branches: () =>
        stretchesOf(new Map(periods.map((t) => [t, counts[t]]))).map((stretch) => {
          const t = stretch.reduce((a, b) => (prices[b] > prices[a] ? b : a));
          const sides = [
            { fixings: () => [rounded([t], 1)], distance: shareIn(t) },
            { fixings: () => [rounded([t], 0)], distance: 1 - shareIn(t) },
          ];
          return { key: `class ${index} ${t}`, mw: mw * Math.sqrt(stretch.length), sides };
        }),
    };
  }

  #columnOf({ groups, columns }: SizeClass, t: number): number {
    const { coupling } = this;
    const known = columns.get(t);
    if (known !== undefined) return known;
    const count = coupling.addBranchColumn(total(groups.map(({ members }) => members.length)));
    coupling.addRow(0, 0, minus(sum(groups.map((group) => new Variable(coupling.firstColumnOf(group) + t))), count), 0);
    columns.set(t, count.column);
    return count.column;
  }
}
