// node bench/studies.js [FOLDER]: explanations and diagnoses, each as a share of the plain solve in the same process.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { explain, readScenario, solve } from "../dist/index.js";

const folder = process.argv[2] ?? fileURLToPath(new URL("../../shared/pglib-uc", import.meta.url));
const scenarioIn = (name) => readScenario(readFileSync(join(folder, name))).scenario;
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** In CPU time, which other work on the machine disturbs less than it does the clock. */
async function timed(work) {
  const before = process.cpuUsage();
  const result = await work();
  return { result, seconds: process.cpuUsage(before).user / 1e6 };
}

async function timedBase(name, scenario) {
  await solve(scenario, { gap: 0.1 });
  const base = await timed(() => solve(scenario));
  console.log(`${name}: the solve takes ${base.seconds.toFixed(2)} s`);
  return base;
}

/** About the evening peak: units from the largest on to the smallest, and some that are off. */
async function explanations(name) {
  const scenario = scenarioIn(name);
  const base = await timedBase(name, scenario);
  const periodIndex = 18;
  const free = base.result.units.filter((_, index) => !scenario.units[index].mustRun);
  const on = free.filter((unit) => unit.on[periodIndex]).sort((a, b) => b.mw[periodIndex] - a.mw[periodIndex]);
  const off = free.filter((unit) => !unit.on[periodIndex]);
  const at = (units, share) => units[Math.floor(share * (units.length - 1))];
  for (const { id, mw } of [...[0, 0.05, 0.25, 0.5, 1].map((share) => at(on, share)), at(off, 0), at(off, 0.5)]) {
    const { result, seconds } = await timed(() => explain(scenario, base.result, { unit: id, periodIndex }));
    const changed = `${result.comparison.changedUnits.length} units changed`;
    const ratio = (seconds / base.seconds).toFixed(2);
    console.log(`  ${id} at ${Math.round(mw[periodIndex])} MW: ${ratio}×, ${result.explanation.reason}, ${changed}`);
  }
}

/** An emission cap on every unit, at shares of what the cheapest schedule emits. No schedule gets below 0.7961. */
async function budgets(name, shares) {
  const scenario = scenarioIn(name);
  const base = await timedBase(name, scenario);
  const ratesPerMwh = Object.fromEntries(
    scenario.units.map(({ id }, index) => [id, 0.4 + 0.006 * ((index * 19) % 100)]),
  );
  const emitted = sum(base.result.units.map(({ id, mw }) => ratesPerMwh[id] * sum(mw)));
  for (const share of shares) {
    const capped = { ...scenario, budgets: [{ id: "emissions", max: share * emitted, ratesPerMwh }] };
    const { result, seconds } = await timed(() => solve(capped, { timeLimitSeconds: 40 }));
    const finding = result.diagnosis?.[0].message ?? result.outcome;
    console.log(`  a cap of ${share}: ${(seconds / base.seconds).toFixed(2)}×. ${finding}`);
  }
}

await explanations("ca/2014-09-01_reserves_3.json");
await budgets("ferc/2015-01-01_lw.json", [0.5, 0.795, 0.796]);
