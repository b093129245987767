import { highest, lowest, overPeriods, type Series } from "../../core/fields.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { compact } from "../foreign/series.js";
import { switchingLimitMw } from "../foreign/switching.js";
import type { Thermal } from "./schema.js";

interface Setting {
  periodCount: number;
  holdsReserve: boolean;
  /** Whether a ramp caps a start in the first step as it does later ones. */
  rampsFirstStart: boolean;
}

/**
 * Gives a unit's ramps and limits UnitCommitment.jl's meaning (Morales-España, Latorre and Ramos, 2013). The shutdown
 * limit caps output alone, and reserve counts against the ramp down. Ramps act on output above the minimum, and so cap
 * starts and stops too, but not in a step whose minimum differs from that of the step before.
 */
export function withRampMeaning(unit: ScenarioUnit, source: Thermal, setting: Setting): ScenarioUnit {
  const { periodCount, holdsReserve, rampsFirstStart } = setting;
  const { minMw = 0, shutdownLimitMw = Infinity, initialStatusHours = -Infinity, minDownHours = 0 } = unit;
  const { "Ramp up limit (MW)": upMw = Infinity, "Ramp down limit (MW)": downMw = Infinity } = source;
  const startupLimitMw = highest(unit.startupLimitMw ?? Infinity);
  const mostMw = Math.max(highest(unit.maxMw), unit.initialMw ?? 0);
  const capsMw = (rampMw: number, limitMw: number, unrampedMw: number, isFirstRamped = true): Series =>
    compact(
      overPeriods(minMw, periodCount).map((mw, t, minsMw) => {
        const isRamped = t === 0 ? isFirstRamped : Math.abs(mw - minsMw[t - 1]) < 1e-7;
        return isRamped ? (switchingLimitMw(mw, limitMw, rampMw) ?? Infinity) : unrampedMw;
      }),
    );
  const finite = (mw: Series): Series | undefined =>
    mw === Infinity ? undefined : typeof mw === "number" ? mw : compact(mw.map((capMw) => Math.min(capMw, mostMw)));
  const mayStartAtOnce = -initialStatusHours >= minDownHours;
  const stopMw = capsMw(downMw, holdsReserve ? Infinity : shutdownLimitMw, shutdownLimitMw);
  const stopOutputMw = Math.min(shutdownLimitMw, highest(stopMw));
  const isOneLimit = stopMw === stopOutputMw || Math.min(stopOutputMw, lowest(stopMw)) >= mostMw;
  return {
    ...unit,
    startupLimitMw: finite(capsMw(upMw, startupLimitMw, startupLimitMw, rampsFirstStart || !mayStartAtOnce)),
    shutdownLimitMw: stopOutputMw === Infinity ? undefined : stopOutputMw,
    shutdownLimitWithReserveMw: isOneLimit ? undefined : (finite(stopMw) ?? mostMw),
    rampDownCountsUpReserve: (holdsReserve && downMw < mostMw - lowest(minMw)) || undefined,
  };
}
