import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readScenario } from "../../dist/index.js";

export const read = (path) => readScenario(readFileSync(path)).scenario;

/** A folder's files by set, which is the name of the folder that holds them. */
export function setsIn(folder) {
  const sets = new Map();
  for (const file of readdirSync(folder, { recursive: true }).sort()) {
    if (!/\.json(\.gz)?$/.test(file)) continue;
    const path = join(folder, file);
    const set = basename(dirname(path));
    sets.set(set, [...(sets.get(set) ?? []), { name: `${set}/${basename(file, ".json")}`, path }]);
  }
  return sets;
}

/** Each unit several times, with as many times the demand and reserve. */
export function withCopies(scenario, count) {
  const scaled = (series) => series?.map((mw) => mw * count);
  const copies = (units) =>
    units.flatMap((unit) => Array.from({ length: count }, (_, k) => ({ ...unit, id: `${unit.id}#${k}` })));
  return {
    ...scenario,
    demandMw: scaled(scenario.demandMw),
    units: copies(scenario.units),
    renewables: copies(scenario.renewables ?? []),
    reserves: scenario.reserves?.map((reserve) => ({ ...reserve, mw: scaled(reserve.mw) })),
  };
}

/** Copies differ a little in cost, so that none can be priced as another. */
export function withDistinctCosts(scenario) {
  const units = scenario.units.map((unit, index) => {
    const factor = 1 + 0.002 * ((index % 10) - 4.5);
    return { ...unit, costCurve: unit.costCurve.map(({ mw, cost }) => ({ mw, cost: factor * cost })) };
  });
  return { ...scenario, units };
}

/** Every series repeated until it has this many periods. */
export function overPeriods(scenario, periodCount) {
  const { length } = scenario.demandMw;
  const repeat = (_, value) =>
    Array.isArray(value) && value.length === length && typeof value[0] === "number"
      ? Array.from({ length: periodCount }, (_, t) => value[t % length])
      : value;
  return JSON.parse(JSON.stringify(scenario, repeat));
}

/** Batteries of one to four hours that together can serve 5% of the peak. */
export function withBatteries(scenario, count) {
  const meanMw = (0.05 * Math.max(...scenario.demandMw)) / count;
  const storage = Array.from({ length: count }, (_, k) => {
    const mw = Math.round(meanMw * (0.5 + k / (count - 1)));
    const capacityMwh = mw * (1 + (k % 4));
    const efficiency = 0.92 + 0.004 * k;
    const efficiencies = { chargeEfficiency: efficiency, dischargeEfficiency: efficiency };
    return {
      id: `battery${k}`,
      capacityMwh,
      initialMwh: capacityMwh / 2,
      maxChargeMw: mw,
      maxDischargeMw: mw,
      ...efficiencies,
    };
  });
  return { ...scenario, storage };
}

/** A variant's changes: the largest unit that runs in a period of a result is out from then on. */
export function largestUnitOut(scenario, result, periodIndex) {
  const running = scenario.units.filter((_, index) => result.units[index].on[periodIndex]);
  const { id, maxMw } = running.reduce((a, b) => (b.maxMw > a.maxMw ? b : a));
  return { units: [{ id, maxMw: scenario.demandMw.map((_, t) => (t < periodIndex ? maxMw : 0)) }] };
}

/** Each unit has 2 to 6 s of inertia on its rating. Every period needs a tenth more than a result has on average. */
export function withInertiaRule(scenario, result) {
  const terms = scenario.units.map(({ id, maxMw }, index) => ({
    id,
    quantity: "on",
    factor: (2 + (index % 5)) * maxMw,
  }));
  const inertia = terms.flatMap(({ factor }, index) => result.units[index].on.map((on) => on * factor));
  const min = (1.1 * inertia.reduce((a, b) => a + b)) / scenario.demandMw.length;
  return { ...scenario, constraints: [{ id: "inertia", terms, min }] };
}
