import { evaluate, type Linear, minus, plus, sum, times } from "../../model/linear.js";
import type { Milp } from "../../model/milp.js";
import { readSeries } from "../../model/system/read.js";
import { total } from "../../scenario/fields.js";
import type { Problem, Provider, Reserve, SaleBlock, Unit } from "../../scenario/problem.js";
import { tidy } from "../../schedule/schedule.js";
import type { PartModel } from "../part.js";
import type { Shares } from "../units/model/reserve-shares.js";
import type { Supply } from "../units/model/unit.js";
import { isRequired, toReserves } from "./problem.js";

export const model: PartModel = {
  toProblem: (scenario, conversion) => ({ reserves: toReserves(scenario, conversion) }),

  addRules({ milp, problem, units, resources, reserves: rules }) {
    const { reserves, periodCount, periodHours } = problem;
    const holdings = reserves.map((reserve, product): Holding => {
      const shares = resources.map(({ reserveMw }) => reserveMw?.[product]).filter((mw) => mw !== undefined);
      const soldMw = reserve.sales && addSales(milp, reserve.sales, periodCount);
      return {
        soldMw,
        keptMw: reserve.requiredMw.map((_, t) => minus(sum(shares.map((mw) => mw[t])), soldMw?.[t] ?? 0)),
      };
    });
    for (const product of reserves.keys()) rules.push(new ReserveRule(milp, problem, product, units, holdings));
    return {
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

/** By period: what is sold of a product, and what is held less that. */
interface Holding {
  soldMw?: Linear[];
  keptMw: Linear[];
}

/** The shares of a provider with no commitment, by product and then period, at the cost of its offers. */
export function addShares(milp: Milp, reserves: Reserve[], provider: Provider, roomMw: number[]): Shares {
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
  shares: Shares,
  reserves: Reserve[],
  isUp: boolean,
  t: number,
  weightOf: (reserve: Reserve) => number = () => 1,
): Linear {
  return sum(reserves.map((reserve, k) => (reserve.isUp === isUp ? times(weightOf(reserve), shares[k]?.[t] ?? 0) : 0)));
}

function addSales(milp: Milp, sales: SaleBlock[], periodCount: number): Linear[] {
  const soldMw = new Array<Linear>(periodCount).fill(0);
  for (const { from, to, leastMw, mostMw, revenue, breachCost } of sales) {
    const undeliveredMw = breachCost === undefined ? 0 : milp.variable(0, leastMw, breachCost);
    soldMw.fill(minus(milp.variable(leastMw, mostMw, -revenue), undeliveredMw), from, to);
  }
  return soldMw;
}

/**
 * kept + shortfall ≥ need, for one product, where kept is what is held and not sold of it and of the products that count
 * toward it. To cover the largest unit, need is a variable that is at least each unit's output plus its own shares. Few
 * of those rows bind, so a model may add them as they are broken.
 */
export class ReserveRule {
  /** By period; absent where nothing is required. */
  readonly rows: (number | undefined)[];
  /** By period: sold ≤ held. Absent where nothing is sold, or where the requirement's row says as much. */
  readonly saleRows: (number | undefined)[];
  /** By period; absent for a product that is not for sale. */
  readonly soldMw?: Linear[];
  readonly #needMw: Linear[];
  /** By period, then unit: what is lost with each unit whose row is not yet in the model. */
  readonly #uncovered: Map<number, Linear>[];
  /** By period, then unit: the rows that were added as they were broken. */
  readonly #coverRows: Map<number, number>[];

  constructor(
    readonly milp: Milp,
    problem: Problem,
    product: number,
    units: Supply[],
    holdings: Holding[],
  ) {
    const { reserves } = problem;
    const reserve = reserves[product];
    const { requiredMw, shortfallCost } = reserve;
    const serving = [...reserves.keys()].filter((k) => k === product || reserves[k].countsToward.includes(product));
    const covered = reserve.coversLargestUnit ? problem.units : [];
    const mostLostMw = ({ maxMw, offlineReserveMw }: Unit, t: number): number =>
      Math.max(maxMw[t], offlineReserveMw?.[t] ?? 0);
    const largestMw = requiredMw.map((mw, t) =>
      covered.reduce((most, unit) => Math.max(most, mostLostMw(unit, t)), mw),
    );
    this.#needMw = requiredMw.map((mw, t) => milp.variable(mw, largestMw[t]));
    const lostMw = ({ mw, reserveMw }: Supply, t: number): Linear =>
      plus(mw[t], ...serving.map((k) => reserveMw[k]?.[t] ?? 0));
    this.#uncovered = requiredMw.map(
      (mw, t) => new Map(covered.flatMap((unit, k) => (mostLostMw(unit, t) > mw ? [[k, lostMw(units[k], t)]] : []))),
    );
    this.#coverRows = requiredMw.map(() => new Map());
    this.rows = this.#needMw.map((needMw, t) => {
      if (!isRequired(reserve, t)) return undefined;
      // A shortfall never reaches its bound, where the reserve's price could rise above the shortfall's cost.
      const shortfallMw = shortfallCost ? milp.variable(0, largestMw[t] + 1, shortfallCost[t]) : 0;
      return milp.row(0, minus(plus(...serving.map((k) => holdings[k].keptMw[t]), shortfallMw), needMw), Infinity);
    });
    const { soldMw, keptMw } = holdings[product];
    this.soldMw = soldMw;
    this.saleRows = keptMw.map((mw, t) => {
      const isImplied = this.rows[t] !== undefined && !shortfallCost && serving.length === 1;
      return !soldMw?.[t] || isImplied ? undefined : milp.row(0, mw, Infinity);
    });
  }

  coverEveryUnit(): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      for (const lostMw of losses.values()) this.milp.atMost(lostMw, this.#needMw[t]);
      losses.clear();
    }
  }

  /** Adds the worst broken row of each period. */
  coverLargestIn(values: ArrayLike<number>): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      let worst = -1;
      let worstMw = evaluate(this.#needMw[t], values) + 1e-6;
      for (const [unit, lostMw] of losses) {
        const mw = evaluate(lostMw, values);
        if (mw <= worstMw) continue;
        worst = unit;
        worstMw = mw;
      }
      this.#cover(t, worst);
    }
  }

  get coverRows(): number[] {
    return this.#coverRows.flatMap((rows) => [...rows.values()]);
  }

  #cover(t: number, unit: number): void {
    const lostMw = this.#uncovered[t].get(unit);
    if (lostMw === undefined) return;
    this.#uncovered[t].delete(unit);
    this.#coverRows[t].set(unit, this.milp.row(0, minus(this.#needMw[t], lostMw), Infinity));
  }
}
