import { readdirSync, readFileSync } from "node:fs";
import { highsSeconds } from "../../dist/solve/highs.js";
import { solve } from "../../dist/studies/solve.js";
import { median, quantile } from "../statistics.js";
import { rounded, solveOver, withService } from "./measure.js";

const CASES = new URL("../../test/cases/textbook/", import.meta.url);
const WARM_UP_ROUNDS = 10;
const ROUNDS = 11;
/** The spread of a longer solve would hide a few milliseconds. */
const LONGEST_SOLVE_MS = 150;

/** The time inside HiGHS alone: no checks, no model building and no prices. */
async function bareMs(scenario) {
  const before = highsSeconds();
  await solve(scenario, { pricing: "none" });
  return (highsSeconds() - before) * 1000;
}

async function quickScenarios() {
  const scenarios = [];
  for (const name of readdirSync(CASES)) {
    const { scenario, expect } = JSON.parse(readFileSync(new URL(name, CASES), "utf8"));
    if (expect.outcome !== "optimal") continue;
    const isQuick = async () =>
      !(await solve(scenario, { timeLimitSeconds: LONGEST_SOLVE_MS / 1000 })).solver.stoppedBy;
    if ((await isQuick()) || (await isQuick())) scenarios.push(scenario);
  }
  return scenarios;
}

/** What the service adds to HiGHS's own time on the textbook cases, with default options, so with prices. */
export async function measureOverhead() {
  const scenarios = await quickScenarios();
  const rows = [];
  for (const [backend, appendfsync] of [["embedded"], ["redis", "always"], ["redis", "everysec"]]) {
    const times = scenarios.map(() => ({ bare: [], served: [] }));
    await withService(backend, { appendfsync }, async ({ url }) => {
      for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
        for (const [index, scenario] of scenarios.entries()) {
          const bare = await bareMs(scenario);
          const served = await solveOver(url, JSON.stringify({ scenario }));
          if (round < 0) continue;
          times[index].bare.push(bare);
          times[index].served.push(served);
        }
      }
    });
    const addedMs = times.map(({ bare, served }) => median(served) - median(bare));
    rows.push({
      backend: appendfsync ? `${backend}, appendfsync ${appendfsync}` : backend,
      cases: scenarios.length,
      "HiGHS ms": rounded(median(times.map(({ bare }) => median(bare)))),
      "POST to result ms": rounded(median(times.map(({ served }) => median(served)))),
      "added ms": rounded(median(addedMs)),
      "worst case's added ms": rounded(quantile(addedMs, 1)),
    });
  }
  return rows;
}
