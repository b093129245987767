import { highest, total } from "../../core/fields.js";
import type { ColumnBounds, Outlook } from "../../core/integer-rules.js";
import { portsOf } from "../../scenario/ports.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Master } from "../master/master.js";
import { WHOLE } from "../master/mix.js";
import { DIVE } from "../tuning.js";
import { type ColumnFraction, type Fraction, fractionOfChoice } from "./fraction.js";

/** The fractions among the system's integer columns. Those of one chain are one fraction. */
export function fractionsOfColumns(master: Master): Fraction[] {
  const { coupling, values } = master;
  const { integerColumns, lower, upper } = coupling.milp;
  const byColumn = new Map<number, ColumnFraction>();
  for (const column of integerColumns) {
    // Within its tolerance, the LP may leave a fixed column off its bound, and a dive would fix it for ever.
    const value = Math.min(upper[column], Math.max(lower[column], values[column]));
    if (Math.abs(value - Math.round(value)) >= WHOLE / 1000)
      byColumn.set(column, fractionOfColumn(coupling, column, value));
  }
  if (byColumn.size === 0) return [];
  const outlooks = outlooksOf(master);
  const ofChains = coupling.systems.flatMap(({ chains }, future) =>
    chains.flatMap((chain) => {
      const parts = chain.columns.flatMap((column) => byColumn.get(column) ?? []);
      for (const column of chain.columns) byColumn.delete(column);
      return parts.length > 0 ? [fractionOfChain(parts, () => chain.round(outlooks[future]))] : [];
    }),
  );
  return [...ofChains, ...byColumn.values()];
}

function fractionOfColumn(coupling: Coupling, column: number, value: number): ColumnFraction {
  const down = [{ column, lower: coupling.milp.lower[column], upper: Math.floor(value) }];
  const up = [{ column, lower: Math.ceil(value), upper: coupling.milp.upper[column] }];
  const share = value - Math.floor(value);
  return fractionOfChoice(`${column}`, coupling.sizeMwOf(column), share, (side) => (side ? up : down));
}

/** Its size is only that of its largest part, so that dives take it after the units, whose rounding it can make up for. */
function fractionOfChain(parts: ColumnFraction[], round: () => ColumnBounds[]): Fraction {
  let bounds: ColumnBounds[] | undefined;
  const whole = (): ColumnBounds[] => {
    bounds ??= round();
    // Any fraction that the rounding leaves free is fixed too, so that a dive always moves on.
    const fixed = new Set(bounds.map(({ column }) => column));
    return [...bounds, ...parts.flatMap((part) => part.likeliest()).filter(({ column }) => !fixed.has(column))];
  };
  return {
    mw: highest(parts.map(({ mw }) => mw)),
    isOfStatus: false,
    largestShare: 0,
    likeliest: whole,
    roundings: () => [whole()],
    roundedUp: whole,
    branches: () => parts.flatMap((part) => part.branches()),
  };
}

/** By future. They keep the master's present solution. */
function outlooksOf(master: Master): Outlook[] {
  const { coupling, scale } = master;
  const values = master.values.slice();
  const duals = master.duals.slice();
  // A rounding keeps the rules on the integer columns by itself.
  for (const rows of coupling.rowsOfIntegers.values()) for (const row of rows) duals[row] = 0;
  let reducedCosts: number[] | undefined;
  const reducedCostOf = (column: number): number => {
    reducedCosts ??= coupling.reducedCosts(duals);
    return reducedCosts[column - coupling.standInCount];
  };
  return coupling.futures.map(({ weight, problem }) => {
    const supplyMw = total(portsOf(problem).map(({ mostMw }) => highest(mostMw)));
    const typicalPrice = weight * scale;
    const impactPerMw = typicalPrice / (DIVE.shareOfSupplyForPrice * supplyMw || 1);
    return { values, reducedCostOf, typicalPrice, impactPerMw, movedMw: new Float64Array(problem.periodCount) };
  });
}
