import { geometricMean } from "../statistics.js";
import { measure, percent } from "./measure.js";
import { everyday } from "./recipes.js";
import { read } from "./scenarios.js";

const GAP = 0.001;
/** By recipe: how many times the plain day's size it is. */
const SIZES = { quarters: 4, week: 7, futures: 10 };

/** At its limits, the quick set takes under eight minutes. Only the `compared` mixes get the baseline. */
const QUICK = {
  fleets: ["or-lib/50_0_1_w", "rts_gmlc/2020-07-06", "ca/2014-09-01_reserves_3"],
  mixes: [
    "day+batteries",
    "day+zones",
    "day+pumps",
    "day+limits",
    "day+batteries+solar+services",
    "day+futures",
    "week+batteries",
  ],
  compared: ["day+batteries", "day+limits"],
  seeds: [1],
  limitSeconds: 15,
  baselineSeconds: 15,
};
const ALONE = ["batteries", "solar", "pumps", "zones", "services", "market", "cap", "limits", "valves", "futures"];
const ALL_MIXES = [
  ...ALONE.map((recipe) => `day+${recipe}`),
  "day+batteries+solar+services",
  "day+pumps+market+cap",
  "day+limits+batteries+zones",
  "day+quarters+batteries+solar",
  "week+batteries",
  "week+pumps",
];
const FULL = {
  fleets: [...QUICK.fleets, "or-lib/100_0_1_w", "tejada19/UC_24h_214g", "rts_gmlc/2020-04-03", "ferc/2015-01-01_lw"],
  mixes: ALL_MIXES,
  compared: ALL_MIXES,
  seeds: [1, 2],
  limitSeconds: 60,
  baselineSeconds: 600,
};

export const everydayQuick = (bench) => measureMixes(bench, QUICK);
export const everydayFull = (bench) => measureMixes(bench, FULL);

/** Published fleets with what owners add to them, each against its own plain day, and against native HiGHS. */
async function measureMixes(bench, set) {
  const { sets, published, baseline, seeds = set.seeds, limitSeconds = set.limitSeconds } = bench;
  const { fleets, mixes, compared, baselineSeconds } = set;
  const files = [...sets.values(), ...published.values()].flat();
  const runs = [];
  for (const fleet of fleets) {
    const file = files.find(({ name }) => name.startsWith(fleet));
    if (!file) continue;
    const scenario = read(file.path);
    const options = { gap: GAP, timeLimitSeconds: limitSeconds };
    const plain = await measure(`${fleet} day`, everyday(scenario, "day"), options, { isWarmTimed: false });
    for (const mix of mixes) {
      for (const seed of seeds) {
        const settings = {
          baseline: compared.includes(mix) && baseline,
          capSeconds: baselineSeconds,
          isWarmTimed: false,
        };
        const run = await measure(`  ${mix}, seed ${seed}`, everyday(scenario, mix, seed), options, settings);
        const size = mix.split("+").reduce((all, recipe) => all * (SIZES[recipe] ?? 1), 1);
        runs.push({ ...run, ofPlain: run.seconds / plain.seconds / size });
      }
    }
  }
  if (runs.length > 0) summarise(runs);
}

function summarise(runs) {
  const open = runs.filter(({ result }) => result.outcome !== "optimal");
  const ofPlain = runs.map((run) => run.ofPlain);
  const ratios = runs.flatMap(({ ratio }) => ratio ?? []);
  console.log(
    `Proven: ${runs.length - open.length} of ${runs.length}. Left at: ${open.map(({ result }) => percent(result.gap)).join(", ")}`,
  );
  console.log(
    `Of the plain day's time, for each time its size, with open cases at their limit: ${geometricMean(ofPlain).toFixed(1)}x as a geometric mean, at most ${Math.max(...ofPlain).toFixed(1)}x`,
  );
  console.log(
    `A schedule within 3%: after ${geometricMean(runs.map((run) => run.fairSeconds / run.seconds)).toFixed(2)} of the time, as a geometric mean`,
  );
  if (ratios.length > 0)
    console.log(
      `Native HiGHS, with capped runs at their cap: ${geometricMean(ratios).toFixed(1)}x as a geometric mean, at least ${Math.min(...ratios).toFixed(1)}x`,
    );
}
