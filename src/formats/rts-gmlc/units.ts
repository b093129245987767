import type { ItemOf } from "../foreign/builder.js";
import { extended } from "../foreign/curves.js";
import { tidy, unlessZero } from "../foreign/series.js";
import type { RtsRow } from "./tables.js";

type Unit = ItemOf<"units">;
type Fuel = ItemOf<"fuels">;

const TONNES_A_POUND = 0.00045359237;
const MOST_POINTS = 50;

/** A thermal unit, as Prescient takes it. Its fuel is in MMBtu, and joins `fuels` unless one there is the same. */
export function toUnit(source: RtsRow, initialState: RtsRow[], fuels: Map<string, Fuel>): Unit {
  const id = source.text("GEN UID");
  const [minMw, maxMw] = [source.number("PMin MW", 0), source.number("PMax MW")];
  const [minUpHours, minDownHours] = [source.number("Min Up Time Hr", 0), source.number("Min Down Time Hr", 0)];
  const price = source.number("Fuel Price $/MMBTU", 0);
  const emissions = unlessZero(tidy(source.number("Emissions CO2 Lbs/MMBTU", 0) * TONNES_A_POUND));
  const name = source.text("Fuel") || "fuel";
  const key = JSON.stringify([name, price, emissions]);
  const isNameTaken = [...fuels.values()].some((other) => other.id === name);
  if (!fuels.has(key)) fuels.set(key, { id: isNameTaken ? `${name} of ${id}` : name, price, emissions });

  const tiers = new Map<number, number>();
  for (const warmth of ["Hot", "Warm", "Cold"]) {
    const [hoursOff, heat] = [`Start Time ${warmth} Hr`, `Start Heat ${warmth} MBTU`].map((column) =>
      source.number(column, Number.NaN),
    );
    if (!Number.isNaN(hoursOff + heat)) tiers.set(Math.max(hoursOff, minDownHours), heat);
  }
  const startupTiers = [...(tiers.size > 0 ? tiers : [[0, 0]])]
    .map(([hoursOff, heat]) => ({ hoursOff, cost: tidy(heat * price + source.number("Non Fuel Start Cost $", 0)) }))
    .sort((a, b) => a.hoursOff - b.hoursOff);
  const rampMwPerHour = unlessZero(60 * source.number("Ramp Rate MW/Min", 0));
  const [statusRow, outputRow] = initialState;
  const initialStatusHours = statusRow?.number(id, minUpHours + 1) ?? minUpHours + 1;
  const outageRate = source.number("FOR", 0);
  return {
    ...{
      id,
      bus: source.text("Bus ID"),
      group: groupOf(source),
      minMw,
      maxMw,
      minUpHours,
      minDownHours,
      initialStatusHours,
    },
    fuel: fuels.get(key)?.id,
    fuelCurve: extended(fuelPointsOf(source, maxMw), minMw, maxMw).map(([mw, fuel]) => ({
      mw,
      fuel: Math.max(0, tidy(fuel)),
    })),
    marginalCost: unlessZero(source.number("VOM", 0)),
    ...(startupTiers.length > 1 ? { startupTiers } : { startupCost: startupTiers[0].cost }),
    shutdownCost: unlessZero(source.number("Non Fuel Shutdown Cost $", 0)),
    initialMw: initialStatusHours > 0 && outputRow?.text(id) ? outputRow.number(id) : undefined,
    ...{
      rampUpMwPerHour: rampMwPerHour,
      rampDownMwPerHour: rampMwPerHour,
      startupLimitMw: minMw,
      shutdownLimitMw: minMw,
    },
    ...(outageRate > 0 &&
      source.number("MTTR Hr", 0) > 0 && { forcedOutageRate: outageRate, meanRepairHours: source.number("MTTR Hr") }),
  };
}

export const groupOf = (source: RtsRow): string | undefined =>
  source.text("Category") || source.text("Unit Type") || undefined;

/** Heat rates are in Btu/kWh: the mean up to the first point, and then each piece's own. */
function fuelPointsOf(source: RtsRow, maxMw: number): number[][] {
  const points: number[][] = [];
  for (let k = 0; k < MOST_POINTS && source.text(`Output_pct_${k}`); k++) {
    const mw = Math.round(10 * maxMw * source.number(`Output_pct_${k}`)) / 10;
    const [lastMw, lastFuel] = points.at(-1) ?? [0, 0];
    if (k === 0 || mw > lastMw)
      points.push([mw, lastFuel + ((mw - lastMw) * source.number(k === 0 ? "HR_avg_0" : `HR_incr_${k}`)) / 1000]);
  }
  if (points.length === 0) return [[maxMw, 0]];
  // One point alone gives the mean heat rate at any output.
  return points.length === 1 && points[0][0] > 0 ? [[0, 0], ...points] : points;
}
