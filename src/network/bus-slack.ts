import { evaluate, type Linear, minus, sum, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import { tidy } from "../core/schedule.js";
import type { Grid } from "./grid.js";

const NO_SLACK_MW = 1e-9;
const FIRST_NAMED_COUNT = 4;

/** One period's slack. */
interface Pools {
  /** By island: all of its slack, and the part of that which no named bus has. */
  allMw: Linear[];
  pooledMw: Linear[];
  namedMw: Map<number, Linear>;
}

/**
 * Demand that is shed, or surplus that is dumped. Any bus may have some and hardly any does, so an island's buses share
 * one variable, which a line's limit counts as if it were at the best bus for that line. That is a relaxation, so bounds
 * hold. Where a solution leans on it, the best buses are named: they get variables of their own.
 */
export class BusSlack {
  /** Of what it injects. */
  readonly sign: number;
  readonly #periods: Pools[];

  /** Without a cost, there is no slack. */
  constructor(
    readonly milp: Milp,
    readonly grid: Grid,
    readonly kind: keyof Grid["namedBuses"],
    readonly cost: number | undefined,
  ) {
    this.sign = kind === "unserved" ? 1 : -1;
    this.#periods = grid.fixedInjectionMw.map((_, t) => {
      const allMw = this.#pooledCapacityMw(t).map((mw): Linear => milp.variable(0, mw, cost));
      return { allMw, pooledMw: [...allMw], namedMw: new Map() };
    });
  }

  islandInjectionMw(t: number, island: number): Linear {
    return times(this.sign, this.#periods[t].allMw[island]);
  }

  /** How many buses the grid has named in a period. A limit's row is exact for those that were named when it was added. */
  namedCount(t: number): number {
    return this.grid.namedBuses[this.kind][t].length;
  }

  /** The least that it adds to `direction` times a flow with these factors. */
  flowMw(t: number, factors: Float64Array, direction: number, island: number): Linear {
    if (this.cost === undefined) return 0;
    this.#addNamedBuses(t);
    const { pooledMw, namedMw } = this.#periods[t];
    const { islandOfBus } = this.grid.problem.topologies[t];
    const sign = direction * this.sign;
    let best = Infinity;
    for (let bus = 0; bus < factors.length; bus++) {
      if (sign * factors[bus] < best && islandOfBus[bus] === island && this.#isPooled(t, bus))
        best = sign * factors[bus];
    }
    const named = [...namedMw].map(([bus, mw]) => times(sign * factors[bus], mw));
    return sum([...named, best < Infinity ? times(best, pooledMw[island]) : 0]);
  }

  /** If the solution uses the island's pool, names the buses that would relieve a flow most. Each call doubles their number. */
  nameBusesFor(t: number, factors: Float64Array, direction: number, island: number, values: ArrayLike<number>): void {
    if (evaluate(this.#periods[t].pooledMw[island], values) <= NO_SLACK_MW) return;
    const { islandOfBus } = this.grid.problem.topologies[t];
    const named = this.grid.namedBuses[this.kind][t];
    const isNamed = new Set(named);
    const sign = direction * this.sign;
    const pooled = [...factors.keys()]
      .filter((bus) => islandOfBus[bus] === island && this.#capacityMw(t, bus) > 0 && !isNamed.has(bus))
      .sort((a, b) => sign * (factors[a] - factors[b]));
    for (const bus of pooled.slice(0, Math.max(FIRST_NAMED_COUNT, this.#periods[t].namedMw.size))) named.push(bus);
    this.grid.revision++;
  }

  /** What it adds to a flow with these factors. Every bus that has a factor is named for that. */
  exactFlowMw(t: number, factors: Float64Array): Linear {
    const named = this.grid.namedBuses[this.kind][t];
    const isNamed = new Set(named);
    for (const bus of this.grid.problem.demandMw.keys()) {
      if (factors[bus] !== 0 && this.#capacityMw(t, bus) > 0 && !isNamed.has(bus)) named.push(bus);
    }
    this.#addNamedBuses(t);
    return sum([...this.#periods[t].namedMw].map(([bus, mw]) => times(this.sign * factors[bus], mw)));
  }

  /** Tells each bus's amount in a solution. A pool is spread in proportion to what its buses can take. */
  forEachAmount(t: number, values: ArrayLike<number>, take: (bus: number, mw: number) => void): void {
    const { pooledMw, namedMw } = this.#periods[t];
    for (const [bus, mw] of namedMw) take(bus, evaluate(mw, values));
    const amountsMw = pooledMw.map((mw) => evaluate(mw, values));
    if (amountsMw.every((mw) => mw <= NO_SLACK_MW)) return;
    const capacityMw = this.#pooledCapacityMw(t, namedMw);
    for (const [bus, island] of this.grid.problem.topologies[t].islandOfBus.entries()) {
      if (this.#isPooled(t, bus)) take(bus, (amountsMw[island] * this.#capacityMw(t, bus)) / capacityMw[island]);
    }
  }

  /** By bus, then period. The buses without any share one array. */
  read(values: ArrayLike<number>): number[][] {
    const none = this.#periods.map(() => 0);
    const byBus = this.grid.problem.demandMw.map(() => none);
    for (const t of none.keys()) {
      this.forEachAmount(t, values, (bus, mw) => {
        if (mw < 2e-7) return;
        if (byBus[bus] === none) byBus[bus] = [...none];
        byBus[bus][t] = tidy(mw);
      });
    }
    return byBus;
  }

  /** Gives variables to the buses that the grid has named since the last call. */
  #addNamedBuses(t: number): void {
    const { allMw, pooledMw, namedMw } = this.#periods[t];
    const { islandOfBus } = this.grid.problem.topologies[t];
    const fresh = this.grid.namedBuses[this.kind][t].slice(namedMw.size);
    if (fresh.length === 0) return;
    for (const bus of fresh) namedMw.set(bus, this.milp.variable(0, this.#capacityMw(t, bus)));
    const capacityMw = this.#pooledCapacityMw(t, namedMw);
    for (const island of new Set(fresh.map((bus) => islandOfBus[bus]))) {
      const inIsland = [...namedMw].flatMap(([bus, mw]) => (islandOfBus[bus] === island ? [mw] : []));
      pooledMw[island] = this.milp.variable(0, capacityMw[island]);
      this.milp.equal(minus(allMw[island], sum(inIsland)), pooledMw[island]);
    }
  }

  #isPooled(t: number, bus: number): boolean {
    return this.#capacityMw(t, bus) > 0 && !this.#periods[t].namedMw.has(bus);
  }

  #capacityMw(t: number, bus: number): number {
    if (this.cost === undefined) return 0;
    return this.sign > 0 ? Math.max(0, -this.grid.fixedInjectionMw[t][bus]) : this.grid.problem.ampleMw;
  }

  /** By island. */
  #pooledCapacityMw(t: number, namedMw?: Pools["namedMw"]): number[] {
    const { islandOfBus, islandCount } = this.grid.problem.topologies[t];
    const capacityMw = new Array<number>(islandCount).fill(0);
    for (let bus = 0; bus < islandOfBus.length && this.cost !== undefined; bus++) {
      if (!namedMw?.has(bus)) capacityMw[islandOfBus[bus]] += this.#capacityMw(t, bus);
    }
    return capacityMw;
  }
}
