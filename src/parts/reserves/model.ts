import { total } from "../../core/fields.js";
import { type Linear, minus, plus, sum, times } from "../../core/linear.js";
import { Lots } from "../../core/lots.js";
import type { Milp } from "../../core/milp.js";
import type { Provider, Reserve, SaleBlock } from "../../core/problem.js";
import { readSeries } from "../../core/read-terms.js";
import { tidy } from "../../core/schedule.js";
import type { PartModel } from "../part.js";
import { none } from "../part.js";
import type { ReserveShares } from "../units/model/reserve-shares.js";
import { toReserves } from "./problem.js";
import type { Holding } from "./rule.js";
import { ReserveRule } from "./rule.js";

export const model: PartModel = {
  ports: none,
  ranges: {
    heldMw: ({ reserves }, product) => ({ least: 0, most: reserves[product].mostHeldMw }),
    soldMw: ({ reserves }, product) => ({ least: 0, most: reserves[product].sales ? reserves[product].mostHeldMw : 0 }),
  },
  toProblem: (scenario, conversion) => ({ reserves: toReserves(scenario, conversion) }),

  add({ milp, problem, units, resources, reserves: rules }) {
    const { reserves, periodCount, periodHours } = problem;
    const lots = new Lots(milp);
    const holdings = reserves.map((reserve, product): Holding => {
      const shares = resources.map(({ reserveMw }) => reserveMw?.[product]).filter((mw) => mw !== undefined);
      const soldMw = reserve.sales && addSales(lots, product, reserve.sales, periodCount);
      return {
        soldMw,
        keptMw: reserve.requiredMw.map((_, t) => minus(sum(shares.map((mw) => mw[t])), soldMw?.[t] ?? 0)),
      };
    });
    for (const product of reserves.keys()) rules.push(new ReserveRule(milp, problem, product, units, holdings));
    const soldMw = (product: number): Linear[] => holdings[product].soldMw ?? holdings[product].keptMw.map(() => 0);
    return {
      resources: [],
      quantities: {
        heldMw: (product) => soldMw(product).map((mw, t) => plus(mw, holdings[product].keptMw[t])),
        soldMw,
      },
      integerRules: lots.rules((guide, { index, periodIndex }) => guide.reserveSoldMw?.[index]?.[periodIndex]),
      read: (values) => ({ reserveSoldMw: holdings.map(({ soldMw }) => soldMw && readSeries(soldMw, values)) }),
      // A share is paid for every requirement that it serves.
      prices: (duals) => ({
        reserves: rules.map(({ rows, saleRows }, product) =>
          rows.map((row, t) => {
            const served = [row, saleRows[t], ...reserves[product].countsToward.map((target) => rules[target].rows[t])];
            return tidy(total(served.map((index) => (index === undefined ? 0 : duals[index]))) / periodHours);
          }),
        ),
      }),
    };
  },
};

/** The shares of a provider with no commitment, by product and then period, at the cost of its offers. */
export function addShares(milp: Milp, reserves: Reserve[], provider: Provider, roomMw: number[]): ReserveShares {
  return reserves.map(({ isWanted }, product) => {
    if (!provider.providesReserve[product]) return undefined;
    const offer = provider.offers?.[product];
    return roomMw.map((mw, t) =>
      milp.variable(0, isWanted[t] ? Math.min(mw, offer?.maxMw[t] ?? mw) : 0, offer?.cost[t]),
    );
  });
}

/** A provider's shares of one direction in a period, each times a weight. */
export function heldIn(
  shares: ReserveShares,
  reserves: Reserve[],
  isUp: boolean,
  t: number,
  weightOf: (reserve: Reserve) => number = () => 1,
): Linear {
  return sum(reserves.map((reserve, k) => (reserve.isUp === isUp ? times(weightOf(reserve), shares[k]?.[t] ?? 0) : 0)));
}

function addSales(lots: Lots, index: number, sales: SaleBlock[], periodCount: number): Linear[] {
  const soldMw = new Array<Linear>(periodCount).fill(0);
  for (const { from, to, leastMw, mostMw, revenue, lotMw, breachCost } of sales) {
    const undeliveredMw = breachCost === undefined ? 0 : lots.milp.variable(0, leastMw, breachCost);
    soldMw.fill(
      minus(lots.amount({ index, periodIndex: from, lotMw }, leastMw, mostMw, -revenue), undeliveredMw),
      from,
      to,
    );
  }
  return soldMw;
}
