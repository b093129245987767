// UnitCommitment.jl's ramps are those of Morales-España, Latorre and Ramos (2013). They differ from a unit's here in four
// ways: the shutdown limit caps output without reserve; reserve counts against the ramp down that follows; no ramp caps a
// start in the first step; and a ramp caps starts and stops only in steps whose minimum is that of the step before.
import type { Path } from "../../core/faults.js";
import { highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import type { ScenarioReserve } from "../../parts/reserves/schema.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { combine, product } from "../foreign/series.js";
import { switchingLimitMw } from "../foreign/switching.js";
import { type LaggedTerm, lagged, scaled } from "../foreign/terms.js";
import type { Thermal } from "./schema.js";
import type { Steps } from "./steps.js";

/** Each rule ties a unit's periods together outside the unit, which makes a larger fleet's solve 2 to 14 times as slow. */
const MOST_EXACT_UNIT_PERIODS = 200;

interface GivenUnit {
  source: Thermal;
  path: Path;
  unit: ScenarioUnit;
}

interface RampRule {
  name: string;
  terms: LaggedTerm[];
  max: Series;
}

/** A unit with its limits as near as its own fields come, and as it is with the rules that make it exact. */
interface Readings {
  near: ScenarioUnit;
  exact: ScenarioUnit;
  rules: RampRule[];
}

export function addUnits(units: GivenUnit[], reserves: ScenarioReserve[], steps: Steps): void {
  const { builder, notes } = steps;
  const providers = new Set(
    reserves.flatMap((reserve) => (highest(reserve.mw ?? 0) > 0 ? (reserve.providers ?? []) : [])),
  );
  const readings = units.map((given) => readingsOf(given, providers.has(given.unit.id), steps));
  const isExact =
    units.length * steps.count <= MOST_EXACT_UNIT_PERIODS || readings.every(({ rules }) => rules.length === 0);
  if (!isExact) {
    const rules =
      "reserve counts against the shutdown limit and not against the ramp down, and a ramp caps a start in the first step";
    notes.warn(`In a fleet of this size, ${rules}. Where that binds, the optimum differs from UnitCommitment.jl's.`);
  }
  for (const [index, { near, exact, rules }] of readings.entries()) {
    const { path } = units[index];
    builder.add("units", isExact ? exact : near, path);
    for (const { name, terms, max } of isExact ? rules : [])
      builder.addRange(`${exact.id} ${name}`, terms, -Infinity, max, path);
  }
}

function readingsOf({ source, unit }: GivenUnit, holdsReserve: boolean, { builder, count }: Steps): Readings {
  const {
    id,
    minMw = 0,
    maxMw,
    startupLimitMw = Infinity,
    shutdownLimitMw = Infinity,
    initialStatusHours = -Infinity,
  } = unit;
  const { "Ramp up limit (MW)": upMw = Infinity, "Ramp down limit (MW)": downMw = Infinity } = source;
  const [mw, on, starts] = ["mw", "on", "starts"].map((quantity): LaggedTerm[] => [{ id, quantity }]);
  const reserve = holdsReserve ? [{ id, quantity: "upReserveMw" }] : [];
  const stops = [...starts, ...scaled(on, -1), ...lagged(on)];
  const mostMw = highest(maxMw);
  const isSteady = lowest(minMw) === highest(minMw);
  const capMw = (limitMw: number, rampMw: number): number | undefined =>
    switchingLimitMw(lowest(minMw), limitMw, isSteady ? rampMw : Infinity);
  const near = {
    ...unit,
    startupLimitMw: capMw(startupLimitMw, upMw),
    shutdownLimitMw: capMw(shutdownLimitMw, downMw),
  };
  const exact = { ...near };
  const rules: RampRule[] = [];
  const mins = overPeriods(minMw, count);
  /** The terms that apply where the minimum stays, and those that apply where it changes. */
  const either = (steady: LaggedTerm[], changing: LaggedTerm[]): LaggedTerm[] => {
    const stays = combine([mins.map((min, t) => Number(t === 0 || Math.abs(min - mins[t - 1]) < 1e-7))], Number);
    return [
      ...scaled(steady, stays),
      ...scaled(
        changing,
        combine([stays], (flag) => 1 - flag),
      ),
    ];
  };
  const limitWhereSteady = (rampMw: number): number[] =>
    mins.map((min, t) => (t === 0 ? Infinity : Math.abs(min - mins[t - 1]) < 1e-7 ? rampMw : 0));
  const minRise = [...scaled(on, minMw), ...scaled(lagged(on), product(minMw, -1))];
  const rise = [...mw, ...scaled(lagged(mw), -1)];
  const rangeMw = mostMw - lowest(minMw);

  const mayStartAtOnce = -initialStatusHours >= (unit.minDownHours ?? 0);
  const isFirstStartFreer =
    mayStartAtOnce && (near.startupLimitMw ?? Infinity) < Math.min(startupLimitMw, valueAt(maxMw, 0));
  if (upMw < rangeMw && (isFirstStartFreer || !isSteady)) {
    exact.startupLimitMw = unit.startupLimitMw;
    const changing = [...scaled(lagged(on), -upMw), ...scaled(starts, -Math.min(startupLimitMw, mostMw))];
    rules.push({
      name: "ramp up",
      terms: [...rise, ...reserve, ...either(scaled(minRise, -1), changing)],
      max: limitWhereSteady(upMw),
    });
  }
  const cutMw = combine([maxMw], (max) => Math.max(0, max - shutdownLimitMw));
  const capsOutputAlone =
    holdsReserve && !unit.mustRun && cutMw !== 0 && !(isSteady && lowest(minMw) + downMw <= shutdownLimitMw);
  if (capsOutputAlone) {
    exact.shutdownLimitMw = capMw(Infinity, downMw);
    const terms = [...mw, ...scaled(on, product(maxMw, -1)), ...scaled(lagged(stops, -1), cutMw)];
    rules.push({ name: "shutdown limit", terms, max: builder.onlyAt(-1, Infinity) });
  }
  if (downMw < rangeMw ? holdsReserve || !isSteady : capsOutputAlone && !isSteady) {
    const rampMw = Math.min(downMw, mostMw);
    const changing = [...scaled(on, -rampMw), ...scaled(stops, -Math.min(shutdownLimitMw, mostMw))];
    rules.push({
      name: "ramp down",
      terms: [...scaled(rise, -1), ...lagged(reserve), ...either(minRise, changing)],
      max: limitWhereSteady(rampMw),
    });
  }
  if ((unit.initialMw ?? 0) > Math.min(shutdownLimitMw, mins[0] + downMw) && (capsOutputAlone || !isSteady)) {
    rules.push({ name: "first stop", terms: scaled(on, -1), max: builder.onlyAt(0, -1, Infinity) });
  }
  return { near, exact, rules };
}
