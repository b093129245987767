import type { ItemOf, ScenarioBuilder } from "../foreign/builder.js";
import { maxMwThatStaysOn } from "../foreign/helpers.js";
import { tidy, unlessZero } from "../foreign/series.js";
import { NO_LIMIT } from "../foreign/terms.js";
import type { Notes } from "../notes.js";
import { COST, toCosts } from "./costs.js";
import { type MatrixRow, numberIn } from "./parse.js";

type Unit = ItemOf<"units">;

export const GEN = { bus: 1, status: 8, maxMw: 9, minMw: 10, rampAgc: 17, ramp10: 18, ramp30: 19 };

export interface Generator {
  id: string;
  row: MatrixRow;
  cost: MatrixRow;
  fuel?: string;
}

/** `overrides` are the unit's columns in a time series. Without a time series, the unit is on. */
export function addGenerator({ id, row, cost, fuel }: Generator, builder: ScenarioBuilder, overrides?: object): void {
  const { notes } = builder;
  const bus = String(numberIn(row, GEN.bus));
  const minMw = Math.max(-NO_LIMIT, numberIn(row, GEN.minMw));
  const maxMw = Math.min(NO_LIMIT, numberIn(row, GEN.maxMw));
  // A unit's output cannot be negative, so it is counted from the most that the generator can take.
  const takenMw = Math.max(0, -minMw);
  // Synchronous condensers have no capacity, and are simply off unless they have a constant cost.
  const { noLoadCost, costCurve } = toCosts(cost, minMw, minMw, takenMw, notes);
  const staysOn = maxMw + takenMw === 0 && Boolean(noLoadCost || costCurve?.[0].cost);
  const rangeMw = staysOn ? Number(maxMwThatStaysOn(builder, id, 0, row.place)) : tidy(maxMw + takenMw);
  const costs = toCosts(cost, minMw, staysOn ? minMw + rangeMw : maxMw, takenMw, notes);
  if (takenMw > 0) {
    notes.warn(
      "PMIN is negative. The unit stays on, its bus gets that much demand, and its output counts from PMIN.",
      id,
    );
    builder.addDemand(bus, takenMw, row.place);
    if (overrides && ("minMw" in overrides || "maxMw" in overrides)) {
      notes.fault(row.place, `PMIN is negative, so the time series cannot give ${id}.minMw or ${id}.maxMw.`);
    }
  }
  const unit: Unit = {
    id,
    bus,
    group: fuel,
    minMw: unlessZero(minMw + takenMw),
    maxMw: rangeMw,
    ...costs,
    initialStatusHours: 1,
    mustRun: !overrides || takenMw > 0 || undefined,
  };
  const rampMwPerHour = overrides && unlessZero(tidy(Math.min(NO_LIMIT, rampMwPerHourOf(row, id, notes))));
  const overTime = overrides && {
    startupCost: unlessZero(numberIn(cost, COST.startup)),
    shutdownCost: unlessZero(numberIn(cost, COST.shutdown)),
    rampUpMwPerHour: rampMwPerHour,
    rampDownMwPerHour: rampMwPerHour,
  };
  builder.add("units", { ...unit, ...overTime, ...overrides }, row.place);
}

/** From the column for the longest time that is set, or 0 if none is. */
function rampMwPerHourOf(row: MatrixRow, id: string, notes: Notes): number {
  const [mwPerMinute, in10Mw, in30Mw] = [GEN.rampAgc, GEN.ramp10, GEN.ramp30].map((column) => numberIn(row, column, 0));
  // RTS-GMLC's case does this. Taken at its word, a 355 MW unit would ramp by 8 MW an hour.
  if (in30Mw > 0 && in30Mw === mwPerMinute && 2 * in30Mw < numberIn(row, GEN.maxMw) - numberIn(row, GEN.minMw)) {
    notes.warn("RAMP_30 repeats RAMP_AGC, so it is taken as MW a minute, and not as MW in 30 minutes.", id);
    return 60 * mwPerMinute;
  }
  return 2 * in30Mw || 6 * in10Mw || 60 * mwPerMinute;
}
