import type { Chain, ColumnBounds, Outlook, WeightedRow } from "../../core/integer-rules.js";
import { evaluate, type Linear, Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import { boundsToRun, type Switches, type Ways } from "../../core/one-way.js";
import type { Store } from "./problem.js";

/** Of the paths that end a period in the same slice of the store, only the cheapest goes on. */
const SLICE_COUNT = 60;
/** The powers that are tried go from a way's least to its most in this many steps. */
const STEP_COUNT = 4;
/** An edge is a period that ends with the store full or empty. A cut over more of them gains little. */
const MOST_EDGES_A_STRETCH = 3;
const ROUNDING_MW = 1e-6;

/** A store's columns, all by period. The ways are charging and discharging. */
export interface StoreColumns {
  ways: Ways[];
  switches: Switches[];
  levelMwh: Linear[];
  levelRows: (number | undefined)[];
}

/** One thing to do in a period. */
interface Action {
  bounds: ColumnBounds[];
  cost: number;
  /** What it gives, and what it stores, beyond the relaxed solution. */
  movedMw: number;
  gainedMwh: number;
}

interface Path {
  before?: Path;
  action?: Action;
  cost: number;
  /** Its level above the relaxed solution's. */
  extraMwh: number;
}

/**
 * Rounds all of a store's directions at once, by a dynamic program over its level. It looks for the course that is
 * cheapest at the relaxation's prices, and that stays near the relaxation's.
 */
export class StoreProgram implements Chain {
  readonly columns: number[];

  constructor(
    readonly milp: Milp,
    readonly store: Store,
    readonly terms: StoreColumns,
  ) {
    this.columns = terms.switches.flat().flatMap((term) => (term instanceof Variable ? [term.column] : []));
  }

  round(outlook: Outlook): ColumnBounds[] {
    const { store } = this;
    const sliceMwh = Math.max(...store.capacityMwh, ROUNDING_MW) / SLICE_COUNT;
    // Far above any price, so that a level outside the store is taken only where there is no other.
    const breachCost = 1000 * outlook.typicalPrice;
    let paths: Path[] = [{ cost: 0, extraMwh: 0 }];
    for (const [t, level] of this.terms.levelMwh.entries()) {
      const levelMwh = evaluate(level, outlook.values);
      const levelCost = reducedCostOf(level, outlook);
      const [leastMwh, mostMwh] = [store.leastMwh[t] - levelMwh, store.mostMwh[t] - levelMwh];
      const bySlice = new Map<number, Path>();
      const extend = (before: Path, action: Action): void => {
        const reachedMwh = store.keptShare * before.extraMwh + action.gainedMwh;
        const extraMwh = Math.max(leastMwh, Math.min(mostMwh, reachedMwh));
        const breachMwh = Math.max(0, extraMwh - reachedMwh, reachedMwh - extraMwh - store.mostInflowMwh[t]);
        const cost = before.cost + action.cost + levelCost * extraMwh + breachCost * breachMwh;
        const slice = Math.round(extraMwh / sliceMwh);
        if (cost < (bySlice.get(slice)?.cost ?? Infinity)) bySlice.set(slice, { before, action, cost, extraMwh });
      };
      for (const { leastMw, mostMw, relaxedMw, actionAt, mwhPerMw } of this.#choicesIn(t, outlook)) {
        const within = (mw: number): number => Math.max(leastMw, Math.min(mostMw, mw));
        const steps = Array.from({ length: STEP_COUNT + 1 }, (_, k) => leastMw + (k * (mostMw - leastMw)) / STEP_COUNT);
        const actions = [...new Set([...steps, within(relaxedMw)])].map(actionAt);
        for (const before of paths) {
          for (const action of actions) extend(before, action);
          // It may also go just far enough to be back at the relaxation's level.
          const mw = leastMw - (store.keptShare * before.extraMwh + actions[0].gainedMwh) / mwhPerMw;
          if (mw > leastMw && mw < mostMw) extend(before, actionAt(mw));
        }
      }
      if (bySlice.size === 0) return [];
      paths = [...bySlice.values()];
    }
    const bounds: ColumnBounds[] = [];
    let path = paths.reduce((a, b) => (b.cost < a.cost ? b : a));
    for (let t = this.terms.ways.length - 1; path.before && path.action; t--, path = path.before) {
      bounds.push(...path.action.bounds);
      outlook.movedMw[t] += path.action.movedMw;
    }
    return bounds;
  }

  /** The level's equations over each stretch that begins and ends with the store full or empty. */
  tightSums(values: ArrayLike<number>): WeightedRow[][] {
    const { leastMwh, mostMwh, keptShare, minChargeMw, minDischargeMw } = this.store;
    if (![...minChargeMw, ...minDischargeMw].some(Boolean)) return [];
    const { levelMwh, levelRows } = this.terms;
    const levels = levelMwh.map((level) => evaluate(level, values));
    const isEdge = (t: number): boolean => Math.min(levels[t] - leastMwh[t], mostMwh[t] - levels[t]) < ROUNDING_MW;
    const rests = (t: number): boolean => Math.abs(levels[t] - levels[t - 1]) < ROUNDING_MW;
    const edges = [-1, ...[...levels.keys()].filter((t) => isEdge(t) && !(rests(t) && rests(t + 1)))];
    return edges.flatMap((before, k) =>
      edges
        .slice(k + 1, k + 1 + MOST_EDGES_A_STRETCH)
        .map((last) =>
          levelRows
            .slice(before + 1, last + 1)
            .flatMap((row, at, { length }) =>
              row === undefined ? [] : [{ row, factor: keptShare ** (length - 1 - at) }],
            ),
        ),
    );
  }

  /** To charge, to discharge and to rest, as far as the fixings so far allow. */
  #choicesIn(t: number, outlook: Outlook): Choice[] {
    const { store, milp } = this;
    const ways = this.terms.ways[t];
    const relaxedMw = ways.map(({ mw }) => evaluate(mw, outlook.values));
    const costs = ways.map(({ mw }) => reducedCostOf(mw, outlook));
    const mwhPerMw = [store.storedMwhPerMw, -store.drawnMwhPerMw];
    return [0, 1, undefined].flatMap((running) => {
      const bounds = boundsToRun(ways, this.terms.switches[t], running);
      if (bounds.some(({ column, lower, upper }) => lower < milp.lower[column] || upper > milp.upper[column]))
        return [];
      if (running !== undefined && ways[running].mw === 0) return [];
      const actionAt = (mw: number): Action => {
        const charged = (running === 0 ? mw : 0) - relaxedMw[0];
        const discharged = (running === 1 ? mw : 0) - relaxedMw[1];
        const movedMw = discharged - charged;
        const impact = outlook.impactPerMw * movedMw * (outlook.movedMw[t] + movedMw / 2);
        const cost = costs[0] * charged + costs[1] * discharged + impact;
        return { bounds, cost, movedMw, gainedMwh: mwhPerMw[0] * charged + mwhPerMw[1] * discharged };
      };
      if (running === undefined) return [{ leastMw: 0, mostMw: 0, relaxedMw: 0, mwhPerMw: 1, actionAt }];
      const { minMw: leastMw, maxMw: mostMw } = ways[running];
      return [{ leastMw, mostMw, relaxedMw: relaxedMw[running], mwhPerMw: mwhPerMw[running], actionAt }];
    });
  }
}

/** One direction in one period. */
interface Choice {
  leastMw: number;
  mostMw: number;
  relaxedMw: number;
  mwhPerMw: number;
  actionAt(mw: number): Action;
}

function reducedCostOf(term: Linear, outlook: Outlook): number {
  return term instanceof Variable ? outlook.reducedCostOf(term.column) : 0;
}
