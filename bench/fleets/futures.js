import { randomFrom } from "../../test/support/random.js";
import { measure } from "./measure.js";
import { read } from "./scenarios.js";

/** How much of a forecast's error lasts from one period to the next. */
const PERSISTENCE = 0.9;
const DEMAND_DEVIATION = 0.03;
/** Of a wind farm's highest output. */
const WIND_DEVIATION = 0.15;

/** A seeded AR(1) series with a mean of 0 and a standard deviation of 1. */
function forecastErrors(seed, periodCount) {
  const { int, list } = randomFrom(seed);
  const normal = () => list(12, () => int(0, 1e6) / 1e6).reduce((a, b) => a + b) - 6;
  let error = normal();
  return list(periodCount, () => {
    error = PERSISTENCE * error + Math.sqrt(1 - PERSISTENCE ** 2) * normal();
    return error;
  });
}

function withFutures(scenario, count, changesOf) {
  const periodCount = (scenario.demandMw ?? scenario.network.buses.find((bus) => bus.demandMw).demandMw).length;
  const futures = Array.from({ length: count }, (_, k) => ({
    id: `future${k + 1}`,
    probability: 1 / count,
    changes: changesOf(forecastErrors(k + 1, periodCount)),
  }));
  return { ...scenario, futures };
}

export function withDemandFutures(scenario, count) {
  return withFutures(scenario, count, (errors) => ({
    demandMw: scenario.demandMw.map((mw, t) => mw * (1 + DEMAND_DEVIATION * errors[t])),
  }));
}

/** All wind farms err together, so none makes up for another. */
export function withWindFutures(scenario, count) {
  const farms = scenario.renewables.filter(({ id, group }) => /wind/i.test(`${id} ${group}`));
  return withFutures(scenario, count, (errors) => ({
    renewables: farms.map(({ id, maxMw }) => {
      const highestMw = Math.max(...maxMw);
      const erring = (mw, t) => Math.min(highestMw, Math.max(0, mw + WIND_DEVIATION * highestMw * errors[t]));
      return { id, minMw: 0, maxMw: maxMw.map(erring) };
    }),
  }));
}

const FUTURE_COUNTS = [5, 20, 50];
const RTS_WIND_FUTURES = 10;

/** How time and memory grow with the futures of a large fleet, and a small fleet's against native HiGHS. */
export async function futures({ sets, baseline, nodal: nodalFiles }) {
  for (const { name, path } of (sets.get("ca") ?? []).slice(1, 2)) {
    const scenario = read(path);
    const single = await measure(name, scenario, { gap: 0.001 });
    for (const count of FUTURE_COUNTS) {
      const run = await measure(`  ${count} demand futures`, withDemandFutures(scenario, count), { gap: 0.001 });
      console.log(`    ${(run.seconds / single.seconds).toFixed(1)}x the time`);
    }
  }
  const nodal = nodalFiles.filter(({ name }) => name.includes("day-ahead"));
  for (const { name, path } of [...(sets.get("rts_gmlc") ?? []), ...nodal]) {
    const scenario = withWindFutures(read(path), RTS_WIND_FUTURES);
    await measure(`${name}, ${RTS_WIND_FUTURES} wind futures`, scenario, { gap: 0.01 }, { baseline });
  }
}
