import type { Path } from "../../core/faults.js";
import { clearlyExceeds, highest, lowest, type Series, valueAt } from "../../core/fields.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { maxMwThatStaysOn } from "../foreign/helpers.js";
import { combine, product } from "../foreign/series.js";
import { neverStopHours } from "../foreign/switching.js";
import type { Thermal } from "./schema.js";
import type { Steps } from "./steps.js";

type CurveByPeriod = { mw: Series; cost: Series }[];

/** Initial conditions often come from a solver, so UnitCommitment.jl lets a unit that is off have this much power. */
const OFF_NOISE_MW = 1e-3;

/** A unit with its ramps and its limits on starts and stops as given. `withRampMeaning` gives those their meaning. */
export function toUnit(source: Thermal, id: string, path: Path, steps: Steps): ScenarioUnit {
  const { notes } = steps;
  if (source.Type !== undefined && source.Type.toLowerCase() !== "thermal") {
    notes.fault([...path, "Type"], 'Must be "Thermal" or "Profiled".');
  }
  const costCurve = toCurve(source, id, path, steps);
  const minMw = costCurve[0].mw;
  const last = costCurve[costCurve.length - 1];
  const maxMw = highest(last.mw) > 0 || last.cost !== 0 ? maxMwThatStaysOn(steps.builder, id, last.mw, path) : 0;
  if (combine([maxMw, last.mw], (a, b) => a - b) !== 0) costCurve.push({ mw: maxMw, cost: last.cost });
  if (source["Initial status (h)"] === undefined) {
    notes.warn('There is no "Initial status (h)", so the unit starts off, and has been off for ever.', id);
  }
  const rampUp = source["Ramp up limit (MW)"];
  const rampDown = source["Ramp down limit (MW)"];
  let startupLimitMw = source["Startup limit (MW)"];
  if (startupLimitMw !== undefined && startupLimitMw < highest(minMw)) {
    notes.warn("The start-up limit is raised to the minimum output, as UnitCommitment.jl does.", id);
    startupLimitMw = highest(minMw);
  }
  const minDownHours = source["Minimum downtime (h)"] ?? 1;
  const hoursOff = -(source["Initial status (h)"] ?? -Infinity);
  const shutdownLimitMw = source["Shutdown limit (MW)"];
  const neverStops = shutdownLimitMw !== undefined && clearlyExceeds(lowest(minMw), shutdownLimitMw);
  if (neverStops) {
    notes.warn("The shutdown limit is below the minimum output, so once on, the unit never stops.", id);
  }
  const initialMw = source["Initial power (MW)"];
  return {
    id,
    bus: source.Bus,
    minMw,
    maxMw,
    costCurve,
    startupTiers: toTiers(source, id, path, Math.max(minDownHours, steps.minutes / 60), steps),
    minUpHours: neverStops ? neverStopHours(-hoursOff) : (source["Minimum uptime (h)"] ?? 1),
    minDownHours,
    initialStatusHours: source["Initial status (h)"],
    initialMw: hoursOff > 0 && initialMw && Math.abs(initialMw) <= OFF_NOISE_MW ? 0 : initialMw,
    rampUpMwPerHour: rampUp === undefined ? undefined : steps.perHour(rampUp),
    rampDownMwPerHour: rampDown === undefined ? undefined : steps.perHour(rampDown),
    startupLimitMw,
    shutdownLimitMw: neverStops ? undefined : shutdownLimitMw,
    ...toCommitment(source, maxMw, path, steps),
  };
}

function toCurve(source: Thermal, id: string, path: Path, steps: Steps): CurveByPeriod {
  const outputs = source["Production cost curve (MW)"];
  const costs = source["Production cost curve ($)"];
  if (outputs.length !== costs.length) {
    steps.notes.fault(
      [...path, "Production cost curve ($)"],
      `Has ${costs.length} costs for ${outputs.length} outputs.`,
    );
  }
  const curve = outputs.map((mw, index) => {
    steps.checkLength(mw, [...path, "Production cost curve (MW)", index]);
    steps.checkLength(costs[index], [...path, "Production cost curve ($)", index]);
    return { mw, cost: steps.perHour(costs[index] ?? 0) };
  });
  const stepsThatDiffer = [...outputs, ...costs].find(Array.isArray) ?? [0];
  if (stepsThatDiffer.every((_, t) => isConvex(curve, t))) return curve;
  steps.notes.warn("The cost curve is not convex, so its slopes are raised, as UnitCommitment.jl does.", id);
  return withRisingSlopes(curve);
}

function withRisingSlopes(curve: CurveByPeriod): CurveByPeriod {
  const raised = [curve[0]];
  let slope: Series = -Infinity;
  for (const [k, { mw, cost }] of curve.slice(1).entries()) {
    const widthMw = combine([mw, curve[k].mw], (to, from) => to - from);
    slope = combine([slope, widthMw, cost, curve[k].cost], (before, width, to, from) =>
      Math.max(before, width > 0 ? (to - from) / width : 0),
    );
    raised.push({ mw, cost: combine([raised[k].cost, product(slope, widthMw)], (from, rise) => from + rise) });
  }
  return raised;
}

function isConvex(curve: CurveByPeriod, t: number): boolean {
  const rise = (field: "mw" | "cost", k: number): number =>
    valueAt(curve[k + 1][field], t) - valueAt(curve[k][field], t);
  const slopes = curve.slice(1).flatMap((_, k) => (rise("mw", k) > 0 ? [rise("cost", k) / rise("mw", k)] : []));
  return slopes.every((slope, k) => k === 0 || !clearlyExceeds(slopes[k - 1], slope));
}

function toTiers(
  source: Thermal,
  id: string,
  path: Path,
  shortestStopHours: number,
  { notes, minutes }: Steps,
): ScenarioUnit["startupTiers"] {
  const delays = source["Startup delays (h)"] ?? [1];
  const costs = source["Startup costs ($)"] ?? [0];
  if (costs.length > delays.length) {
    notes.warn("Start-up costs beyond the last delay are not read, as in UnitCommitment.jl.", id);
  } else if (costs.length < delays.length) {
    notes.fault([...path, "Startup costs ($)"], `Has ${costs.length} costs for ${delays.length} start-up delays.`);
  }
  const tiers = delays.map((hoursOff, index) => ({ hoursOff, cost: costs[index] }));
  for (const [index, tier] of tiers.slice(1).entries()) {
    const hotter = tiers[index];
    if (tier.hoursOff <= hotter.hoursOff) {
      notes.warn("A start-up delay that does not rise is put one step after the last, as UnitCommitment.jl does.", id);
      tier.hoursOff = hotter.hoursOff + minutes / 60;
    }
    if (tier.cost < hotter.cost) {
      notes.warn("A colder start that costs less is raised to the hotter one, as UnitCommitment.jl does.", id);
      tier.cost = hotter.cost;
    }
  }
  // A start before the first delay fits no tier, and pays the last one's cost.
  const isEarlyStartPossible = tiers.length > 1 && delays[0] > shortestStopHours;
  return isEarlyStartPossible ? [{ hoursOff: 0, cost: tiers[tiers.length - 1].cost }, ...tiers] : tiers;
}

function toCommitment(
  source: Thermal,
  maxMw: Series,
  path: Path,
  steps: Steps,
): Pick<ScenarioUnit, "mustRun" | "commitment"> {
  const mustRun = source["Must run?"] ?? false;
  const status = source["Commitment status"];
  if (!status && typeof mustRun === "boolean") return mustRun ? { mustRun } : {};
  const mustRunAt = steps.expand(mustRun, [...path, "Must run?"]);
  const commitment = steps.expand(status ?? null, [...path, "Commitment status"]).map((isOn, t) => {
    if (isOn === false && mustRunAt[t]) {
      steps.notes.fault([...path, "Commitment status", t], 'Is false, but "Must run?" is true.');
    }
    if (isOn === false) return 0;
    return (isOn || mustRunAt[t]) && valueAt(maxMw, t) > 0 ? 1 : null;
  });
  return { commitment };
}
