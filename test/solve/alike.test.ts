import { describe, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { Grid } from "../../src/network/grid.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { reportSchedule } from "../../src/schedule/to-result.js";
import { Verifier } from "../../src/schedule/verify.js";
import { Clock } from "../../src/solve/clock.js";
import { Solver } from "../../src/solve/highs.js";
import { TREE } from "../../src/solve/tuning.js";
import { bruteForceCost } from "../support/brute-force.js";
import { tuned } from "../support/master.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

/** Two kinds of unit, in turn, that no ramp, limit on starts, provider list or budget tells apart. */
function withCopies(random, shape) {
  const scenario = randomScenario(random, { units: 2 * random.int(2, 3), periods: 4, isConvex: true, ...shape });
  const free = { rampUpMwPerHour: undefined, rampDownMwPerHour: undefined, maxStarts: undefined };
  const units = scenario.units.map(({ id }, index) => ({ ...scenario.units[index % 2], ...free, id }));
  const reserves = scenario.reserves?.map((rule) => ({
    ...rule,
    providers: undefined,
    offers: undefined,
    coverLargestUnit: undefined,
  }));
  return { ...scenario, units, reserves, budgets: undefined, plants: undefined };
}

describe("identical units", () => {
  test("have the same optimum by both methods", async () => {
    const tally = await forAll(
      30,
      (random) => withCopies(random, { richness: 0.25, slack: 0.8 }),
      async (scenario) => {
        await expectMethodsToAgree(scenario);
        // Counts enter only the MILP stages, which the tree seldom reaches.
        const { outcome, solver } = await tuned(TREE, { leastNodes: 0, nodesAUnitPeriod: 0 }, () =>
          expectMethodsToAgree(scenario),
        );
        return "fullMilp" in solver.secondsByPhase ? "branched" : outcome;
      },
    );
    expect(tally.branched).toBeGreaterThan(5);
  });

  test("as a count, cost no more than one by one, and are dealt out again as a valid schedule", async () => {
    const tally = await forAll(
      20,
      (random) => withCopies(random, { richness: 0, slack: 1 }),
      async (input) => {
        const { totalCost } = await solveChecked(input, { method: "direct", pricing: "none" });
        if (totalCost === null) return "infeasible";
        const { scenario } = parseScenario(input);
        const problem = toProblem(scenario);
        const copies = [0, 1].map((kind) => [...scenario.units.keys()].filter((index) => index % 2 === kind));
        const model = new Model(problem, new Grid(problem), { copies });
        const { objective, values } = Solver.use(new Clock(60), (solver) => {
          solver.load(model.milp).requireIntegers(model.milp.integerColumns);
          solver.setOptions({ mip_rel_gap: 0, mip_heuristic_run_feasibility_jump: false }).solveLp();
          return solver.solution();
        });
        expect(objective).toBeLessThanOrEqual(totalCost + 1e-3);
        const dealt = reportSchedule(new Verifier(scenario), model.scheduleFrom(values));
        return dealt.totalCost < objective + 1e-3 ? "exact" : "dearer";
      },
    );
    expect(tally.exact).toBeGreaterThan(14);
  });
});

describe("sources of one cost", () => {
  test("reach the optimum of a reference that keeps them apart", async () => {
    const withAlikeSources = (random) => {
      const { int, list, pick, maybe } = random;
      const scenario = randomScenario(random, { units: 1, periods: 2, richness: 0.7, slack: 1, isConvex: true });
      const bus = () => scenario.network && pick(scenario.network.buses).id;
      const maxMw = () => list(2, () => int(4, 20));
      const renewables = list(4, (k) => ({
        id: `wind${k}`,
        bus: bus(),
        minMw: maybe(0.3, () => int(0, 4)),
        maxMw: maxMw(),
      }));
      const flexibleLoads = list(3, (k) => ({ id: `load${k}`, bus: bus(), maxMw: maxMw(), value: pick([5, 5, 30]) }));
      return { ...scenario, renewables, flexibleLoads };
    };
    const tally = await forAll(25, withAlikeSources, async (scenario) => {
      const { outcome } = await expectOptimum(scenario, bruteForceCost(scenario));
      return outcome === "optimal" && scenario.network ? "network" : outcome;
    });
    expect(tally.network).toBeGreaterThan(8);
  });

  describe.each(METHODS)("by the %s method", (method) => {
    const onTwoBuses = ([aMw, bMw], limitMw, renewables) => ({
      units: [],
      renewables,
      unservedEnergyCost: 100,
      network: {
        buses: [
          { id: "a", demandMw: [aMw] },
          { id: "b", demandMw: [bMw] },
        ],
        lines: [{ id: "ab", from: "a", to: "b", reactance: 1, limitMw }],
      },
    });
    const winds = [
      { id: "north", bus: "a", minMw: 10, maxMw: 40 },
      { id: "south", bus: "b", maxMw: 90 },
    ];

    test("are curtailed in proportion to their ranges, unless a line tells them apart", async () => {
      const outputs = async (limitMw) =>
        (await solveChecked(onTwoBuses([35, 15], limitMw, winds), { method })).renewables.map(({ mw }) => mw[0]);
      expect(await outputs(undefined)).toEqual([20, 30]);
      expect((await outputs(1))[0]).toBeGreaterThanOrEqual(34);
    });

    test("shed no more than they must, wherever the demand is", async () => {
      expectNear((await solveChecked(onTwoBuses([150, 50], undefined, winds), { method })).totalCost, 70 * 100);
      expectNear((await solveChecked(onTwoBuses([150, 50], 10, winds), { method })).totalCost, 100 * 100);
    });
  });
});
