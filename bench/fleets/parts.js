import { readFileSync } from "node:fs";
import { applyChanges } from "../../dist/index.js";
import { geometricMean } from "../statistics.js";
import { everydayFull, everydayQuick } from "./everyday.js";
import { features } from "./features.js";
import { finalLpOf } from "./final-lp.js";
import { futures } from "./futures.js";
import { hard, tightCap } from "./hard.js";
import { measure, percent } from "./measure.js";
import { withModesFuelsAndNestedReserves } from "./modes.js";
import {
  largestUnitOut,
  overPeriods,
  read,
  withBatteries,
  withCopies,
  withDistinctCosts,
  withInertiaRule,
} from "./scenarios.js";
import { trader } from "./trader.js";

const SMALL_SET = "rts_gmlc";
const TIGHT = { gap: 0.001 };
const times = (ratio) => `${ratio.toFixed(2)}x`;
/** Two short solves are compared warm, where compiling adds no noise. */
const timeRatio = (a, b) => (a.warmSeconds && b.warmSeconds ? a.warmSeconds / b.warmSeconds : a.seconds / b.seconds);
const sum = (values) => values.reduce((all, value) => all + value, 0);

function filesOf({ sets }, set) {
  if (!sets.has(set)) console.log(`Skipped: the folder has no ${set} set.`);
  return sets.get(set) ?? [];
}

function printMeanRatio(name, runs) {
  const compared = runs.filter(({ ratio }) => ratio !== undefined);
  if (compared.length === 0) return;
  const over = compared.some(({ isCapped }) => isCapped) ? "over " : "";
  const mean = geometricMean(compared.map(({ ratio }) => ratio));
  console.log(`${name}: ${over}${mean.toFixed(1)}x the baseline, geometric mean of ${compared.length}`);
}

async function measureSet({ baseline, baselineCount }, files, options, capSeconds) {
  const runs = [];
  for (const [index, { name, path }] of files.entries()) {
    runs.push(await measure(name, read(path), options, { baseline: index < baselineCount && baseline, capSeconds }));
  }
  return runs;
}

/** Files as published, timed from their bytes. Each result also passes the independent check. */
async function measurePublished({ published, peer, baseline }, sets) {
  const runs = [];
  for (const { name, path } of sets.flatMap((set) => published.get(set) ?? [])) {
    runs.push(await measure(name, read(path), TIGHT, { baseline: baseline && peer?.on(path), path }));
    peer?.check(path, runs.at(-1).result);
  }
  printMeanRatio(sets.join(" and "), runs);
}

export const parts = {
  everyday: everydayQuick,
  everydayFull,
  hard,
  tightCap,

  async fleets(bench) {
    const largeRuns = [];
    for (const [set, files] of bench.sets) {
      const runs = await measureSet(bench, files, set === SMALL_SET ? { gap: 0.01 } : TIGHT);
      printMeanRatio(set, runs);
      if (set !== SMALL_SET) largeRuns.push(...runs);
    }
    printMeanRatio("All sets solved to 0.1%", largeRuns);
  },

  async tight(bench) {
    const files = [...filesOf(bench, SMALL_SET), ...bench.nodal.filter(({ name }) => name.includes("day-ahead"))];
    printMeanRatio("To 0.1%", await measureSet({ ...bench, baselineCount: Infinity }, files, TIGHT));
  },

  async copies({ baseline }) {
    const { scenario } = JSON.parse(
      readFileSync(new URL("../../test/cases/textbook/ten-unit-day.json", import.meta.url)),
    );
    await measure("ten-unit-day, 10 copies", withCopies(scenario, 10), TIGHT, { baseline });
  },

  async scale(bench) {
    for (const { name, path } of filesOf(bench, "ca").slice(1, 2)) {
      const scenario = read(path);
      const single = await measure(name, scenario, TIGHT);
      const tenfold = withCopies(scenario, 10);
      for (const [label, larger] of Object.entries({
        "10 copies": tenfold,
        "10 copies with distinct costs": withDistinctCosts(tenfold),
        "168 hours": overPeriods(scenario, 168),
      })) {
        const run = await measure(`  ${label}`, larger, TIGHT);
        console.log(
          `    ${times(run.seconds / single.seconds)} the time, ${times(run.peakMb / single.peakMb)} the memory`,
        );
      }
    }
  },

  async extras(bench) {
    for (const set of ["ca", "ferc"]) {
      const ratios = { pricing: [], batteries: [] };
      for (const { name, path } of filesOf(bench, set).slice(0, set === "ca" ? Infinity : 2)) {
        const scenario = read(path);
        const priced = await measure(name, scenario, TIGHT);
        const unpriced = await measure("  no pricing", scenario, { ...TIGHT, pricing: "none" });
        ratios.pricing.push(timeRatio(priced, unpriced));
        if (set !== "ca") continue;
        ratios.batteries.push(timeRatio(await measure("  ten batteries", withBatteries(scenario, 10), TIGHT), priced));
      }
      for (const [extra, values] of Object.entries(ratios).filter(([, values]) => values.length > 0)) {
        console.log(
          `${set} with ${extra}: ${times(geometricMean(values))} the time, at most ${times(Math.max(...values))}`,
        );
      }
    }
  },

  async modes(bench) {
    const ratios = [];
    for (const { name, path } of filesOf(bench, "ca")) {
      const scenario = read(path);
      const plain = await measure(name, scenario, TIGHT);
      const rich = await measure("  modes, fuels, nested reserves", withModesFuelsAndNestedReserves(scenario), TIGHT);
      ratios.push(rich.seconds / plain.seconds);
    }
    if (ratios.length > 0)
      console.log(`ca with modes: ${times(geometricMean(ratios))} the time, at most ${times(Math.max(...ratios))}`);
  },

  async inertia(bench) {
    const ratios = [];
    for (const { name, path } of filesOf(bench, "ca")) {
      const scenario = read(path);
      const plain = await measure(name, scenario, TIGHT);
      const ruled = await measure("  with an inertia rule", withInertiaRule(scenario, plain.result), TIGHT);
      ratios.push(ruled.seconds / plain.seconds);
    }
    if (ratios.length > 0)
      console.log(`ca with inertia: ${times(geometricMean(ratios))} the time, at most ${times(Math.max(...ratios))}`);
  },

  features,

  trader,

  futures,

  async grids(bench) {
    await measurePublished(bench, ["matpower"]);
  },

  async small(bench) {
    await measurePublished(bench, ["or-lib", "tejada19"]);
  },

  async redispatch({ nodal, baseline }) {
    for (const { name, path } of nodal.filter((file) => file.name.includes("real-time"))) {
      const scenario = read(path);
      const { seconds } = await measure(name, scenario, TIGHT);
      const native = await baseline?.solveMps(await finalLpOf(scenario), 0, 600);
      if (native)
        console.log(
          `  native HiGHS on the final LP: ${native.seconds.toFixed(1)} s; ours is ${times(seconds / native.seconds)} that`,
        );
    }
  },

  async year(bench) {
    for (const { name, path } of filesOf(bench, SMALL_SET).slice(0, 1)) {
      const options = { gap: 0.01, window: { periods: 24, lookaheadPeriods: 24 }, timeLimitSeconds: 3600 };
      const { result, heapMbByWindow } = await measure(`${name}, 8,760 hours`, overPeriods(read(path), 8760), options);
      const { windows } = result.rolling;
      for (let from = 0, count = Math.ceil(windows.length / 5); from < windows.length; from += count) {
        const some = windows.slice(from, from + count);
        const seconds = sum(some.map((window) => window.seconds)).toFixed(1);
        const worstGap = Math.max(...some.map(({ gap }) => gap));
        const heapMb = heapMbByWindow[from + some.length - 1];
        console.log(
          `  windows ${from + 1}-${from + some.length}: ${seconds} s, worst gap ${percent(worstGap)}, solver heap ${heapMb.toFixed(0)} MB`,
        );
      }
    }
  },

  async variants(bench) {
    const ratios = [];
    for (const { name, path } of filesOf(bench, "ferc")) {
      const scenario = read(path);
      const { result: base } = await measure(name, scenario, TIGHT);
      const variant = applyChanges(scenario, largestUnitOut(scenario, base, 11));
      const cold = await measure("  largest unit out, from scratch", variant, TIGHT);
      ratios.push(timeRatio(cold, await measure("  largest unit out, as a variant", variant, TIGHT, { base })));
    }
    if (ratios.length > 0)
      console.log(`Variants: ${times(geometricMean(ratios))} as fast, at least ${times(Math.min(...ratios))}`);
  },
};
