import { curveThrough } from "../../core/curve.js";
import { FREE, type Reserve, type Unit } from "../../core/problem.js";
import type { Asset } from "../unit-program/asset.js";
import type { Plan } from "../unit-program/pricer.js";

const SAME_MW = 1e-7;

/** What the core lets one member do, by cell: a status, and a band of output for the cells in which it runs steadily. */
export interface Opening {
  status: Int8Array;
  leastMw: Float64Array;
  mostMw: Float64Array;
}

export function openingOf({ on, mw }: Plan): Opening {
  return { status: Int8Array.from(on), leastMw: mw, mostMw: mw };
}

/** An opening that allows a plan too: the same object, if it already does. */
export function widenedFor(opening: Opening, { on, mw }: Plan, asset: Asset, reserves: Reserve[]): Opening {
  const { status, leastMw, mostMw } = opening;
  const hasBands = mayBand(asset, reserves);
  const allows = (cell: number): boolean =>
    (status[cell] === FREE || status[cell] === on[cell]) &&
    (!hasBands ||
      !isSteady(status, cell) ||
      (mw[cell] >= leastMw[cell] - SAME_MW && mw[cell] <= mostMw[cell] + SAME_MW));
  if (on.every((_, cell) => allows(cell))) return opening;
  return {
    status: status.map((given, cell) => (given === on[cell] ? given : FREE)),
    leastMw: leastMw.map((least, cell) => Math.min(least, mw[cell])),
    mostMw: mostMw.map((most, cell) => Math.max(most, mw[cell])),
  };
}

/**
 * The asset with its output held to the opening's bands, which are widened to whole segments. A narrow band leaves few
 * segments and no ramp that can bind, so a steady period adds a column or two to the LP, and no row.
 */
export function bandedAsset(asset: Asset, { status, leastMw, mostMw }: Opening, reserves: Reserve[]): Asset {
  if (!mayBand(asset, reserves)) return asset;
  const [unit] = asset.pricedUnits;
  const curves = unit.curves.map((curve, t) => {
    if (!isSteady(status, t)) return curve;
    const fromMw = curve.mw.findLast((mw) => mw <= leastMw[t] + SAME_MW) ?? curve.mw[0];
    const toMw = curve.mw.find((mw) => mw >= mostMw[t] - SAME_MW) ?? unit.maxMw[t];
    return curveThrough(curve.mw, curve.cost, fromMw, Math.max(fromMw, toMw));
  });
  const banded: Unit = { ...asset.units[0], curves, minMw: curves.map(({ mw }) => mw[0]) };
  return { ...asset, units: [banded] };
}

/** A raised minimum would take away room for down reserve, and a metered fuel curve starts at the true one. */
function mayBand({ units, plant }: Asset, reserves: Reserve[]): boolean {
  const [{ meteredFuel, providesReserve }] = units;
  return !plant && !meteredFuel && reserves.every(({ isUp }, product) => isUp || !providesReserve[product]);
}

/** On, and neither starting nor about to stop. The first period may be a start. */
function isSteady(status: Int8Array, t: number): boolean {
  return t > 0 && status[t - 1] === 1 && status[t] === 1 && (t + 1 === status.length || status[t + 1] === 1);
}
