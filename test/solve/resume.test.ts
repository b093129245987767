import { expect, test } from "vitest";
import { solve } from "../../src/studies/solve.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";

const scenario = { demandMw: [10, 20, 30, 40], units: [{ id: "gas", maxMw: 100, marginalCost: 10 }] };
const options = { window: { periods: 1 } };

async function solveAndSave(scenario, options, controls = {}) {
  const saved = [];
  const result = await solve(scenario, options, { ...controls, onWindow: (window) => saved.push(window) });
  return { result, saved };
}

test("a rolling horizon that resumes after any window gives the same result, and solves only the rest", async () => {
  const anyScenario = (random) => randomScenario(random, { units: random.int(1, 2), periods: 6, slack: 0.95 });
  const tally = await forAll(10, anyScenario, async (scenario, random) => {
    const options = { window: { periods: 2, lookaheadPeriods: 1 } };
    const whole = await solveAndSave(scenario, options);
    if (whole.result.outcome === "infeasible") return "infeasible";
    const resumeFrom = whole.saved.slice(0, random.int(1, 3));
    const rest = await solveAndSave(scenario, options, { resumeFrom });
    expect([...resumeFrom, ...rest.saved].map(({ index }) => index)).toEqual([0, 1, 2]);
    const { solver, rolling, ...expected } = whole.result;
    expect(rest.result).toMatchObject(expected);
    return "feasible";
  });
  expect(tally.feasible).toBeGreaterThan(3);
});

test("the time of saved windows counts against the limit", async () => {
  const [first] = (await solveAndSave(scenario, options)).saved;
  const resumeFrom = [{ ...first, elapsedSeconds: 50 }];
  const result = await solve(scenario, { ...options, timeLimitSeconds: 50 }, { resumeFrom });
  expect(result).toMatchObject({ totalCost: 100, rolling: { periodsSolved: 1 }, solver: { stoppedBy: "timeLimit" } });
  expect(result.solver.seconds).toBeGreaterThanOrEqual(50);
});

test("windows that are damaged, out of place or of another scenario are solved again, with a warning", async () => {
  const { saved } = await solveAndSave(scenario, options);
  const other = await solveAndSave({ ...scenario, demandMw: [5, 5, 5, 5] }, options);
  for (const resumeFrom of [[{ ...saved[0], bytes: new Uint8Array(9) }], saved.slice(1), other.saved]) {
    const result = await solve(scenario, options, { resumeFrom });
    expect(result).toMatchObject({ totalCost: 1000, warnings: [expect.stringContaining("earlier attempt")] });
  }
});
