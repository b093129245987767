import { describe, expect, test } from "vitest";
import { resultSchema } from "../../src/parts/common/result.js";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { checkSchedule } from "../../src/studies/solve.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, solveChecked } from "../support/solving.js";

const coal = { id: "coal", minMw: 20, maxMw: 100, marginalCost: 10, initialStatusHours: 5 };
const gas = { id: "gas", minMw: 10, maxMw: 80, marginalCost: 50, startupCost: 100 };
const outputs = (byId) => ({ units: Object.entries(byId).map(([id, mw]) => ({ id, mw })) });
const statuses = (byId) => ({ units: Object.entries(byId).map(([id, on]) => ({ id, on })) });
const brief = ({ check }) =>
  check.violations.map(({ rule, ids, periodIndex, value, limit }) => [rule, ids.join(), periodIndex, value, limit]);

async function checked(scenario, schedule, options = { gap: 1e-6 }) {
  const result = await checkSchedule(scenario, schedule, options);
  expect(resultSchema.safeParse(result).error).toBeUndefined();
  expect(result.outcome).toBe(result.check.valid ? "feasible" : "infeasible");
  if (result.totalCost !== null) expect(verifyResult(scenario, result).length === 0).toBe(result.check.valid);
  return result;
}

const anyScenario = (random) => randomScenario(random, { units: random.int(1, 3), periods: 4, slack: 0.8 });

test("any part of an optimal schedule is filled in to a valid one at the optimum's cost", async () => {
  const tally = await forAll(20, anyScenario, async (scenario, random) => {
    const best = await solveChecked(scenario);
    if (best.outcome !== "optimal") return "infeasible";
    const thinned = (item) =>
      Object.fromEntries(Object.entries(item).filter(([name]) => name === "id" || random.chance(0.6)));
    const lists = ["renewables", "storage", "flexibleLoads", "markets", "lines", "reserves"];
    const someOf = (name) => [name, best[name]?.filter(() => random.chance(0.7)).map(thinned)];
    const parts = [
      best,
      { units: best.units.map(({ id, on }) => ({ id, on })).reverse() },
      { units: best.units.map(({ id, on, mw }) => ({ id, on, mw })) },
      {
        units: best.units.map((unit) => ({ ...thinned(unit), on: unit.on })),
        ...Object.fromEntries(lists.map(someOf)),
      },
    ];
    for (const part of parts) {
      const result = await checked(scenario, JSON.parse(JSON.stringify(part)));
      expect(result.check).toEqual({ valid: true, violations: [] });
      expectNear(result.totalCost, best.totalCost, 2e-3 + 1e-5 * Math.abs(best.totalCost));
    }
    return "valid";
  });
  expect(tally.valid).toBeGreaterThan(6);
});

test("any statuses and outputs get a cost, are kept as given, and are valid just if a solve with them has a schedule", async () => {
  const tally = await forAll(25, anyScenario, async (scenario, random) => {
    const best = await solveChecked(scenario);
    if (best.outcome !== "optimal") return "infeasible";
    const units = best.units.map(({ id, on }) => ({
      id,
      on: on.map((status) => (random.chance(0.15) ? 1 - status : status)),
    }));
    const result = await checked(scenario, { units });
    expect(result.units).toMatchObject(units);
    const constraints = units.map(({ id, on }) => ({
      id: `is ${id}`,
      terms: [{ id, quantity: "on" }],
      min: on,
      max: on,
    }));
    const fixed = await solveChecked({ ...scenario, constraints: [...(scenario.constraints ?? []), ...constraints] });
    expect(result.check.valid).toBe(fixed.outcome === "optimal");
    if (result.check.valid) expectNear(result.totalCost, fixed.totalCost, 2e-3 + 1e-5 * Math.abs(fixed.totalCost));

    const wild = best.units.map(({ id, mw }) => ({
      id,
      mw: mw.map((value) => (random.chance(0.3) ? random.int(0, 110) : value)),
    }));
    const costed = await checked(scenario, { units: wild });
    expect(costed.units).toMatchObject(wild);
    expect(costed.totalCost).toEqual(expect.any(Number));
    return result.check.valid ? "valid" : "invalid";
  });
  expect(Math.min(tally.valid, tally.invalid)).toBeGreaterThan(1);
});

describe("a fault is named once, with its numbers, and the rest is filled in around it", () => {
  const reserves = [{ id: "spin", mw: 10 }];
  const wind = [{ id: "wind", maxMw: 40 }];

  test("output above the maximum", async () => {
    const scenario = { demandMw: [100, 150], units: [coal, gas], renewables: wind, reserves };
    const result = await checked(scenario, outputs({ coal: [80, 120], gas: [0, 10] }));
    expect(brief(result)).toEqual([["maxMw", "coal", 1, 120, 100]]);
    expect(result).toMatchObject({ totalCost: 2600, lowerBound: null, renewables: [{ mw: [20, 20] }] });
  });

  test("a ramp, while the unit holds the reserve where it can", async () => {
    const scenario = {
      demandMw: [30, 90, 90],
      units: [{ ...coal, rampUpMwPerHour: 30 }],
      reserves: [{ id: "spin", mw: [10, 0, 10] }],
    };
    expect(brief(await checked(scenario, outputs({ coal: [30, 90, 90] })))).toEqual([
      ["rampUpMwPerHour", "coal", 1, 60, 30],
    ]);
  });

  test("a minimum up time, with the dispatch at least cost", async () => {
    const scenario = { demandMw: [120, 60], units: [coal, { ...gas, minUpHours: 2 }] };
    const result = await checked(scenario, statuses({ coal: [1, 1], gas: [1, 0] }));
    expect(brief(result)).toEqual([["minUpHours", "gas", 1, 1, 2]]);
    expect(result.totalCost).toBe(2700);
    expect(result.prices).toBeUndefined();
  });

  test("a stop that the ramp cannot reach", async () => {
    const slow = { ...coal, initialMw: 100, rampDownMwPerHour: 30, shutdownLimitMw: 20 };
    const result = await checked({ demandMw: [100, 50], units: [slow, gas] }, statuses({ coal: [1, 0], gas: [1, 1] }));
    expect(brief(result)).toEqual([["shutdownLimitMw", "coal", 1, 70, 20]]);
  });

  test("too little on: demand is served before reserve, and other periods stay at least cost", async () => {
    const scenario = { demandMw: [130, 95, 130], units: [coal, gas], reserves };
    const result = await checked(scenario, statuses({ coal: [1, 1, 1], gas: [0, 0, 1] }));
    expect(brief(result)).toEqual([
      ["balance", "", 0, 100, 130],
      ["mw", "spin", 0, 0, 10],
      ["mw", "spin", 1, 5, 10],
    ]);
    expect(result.units.map(({ mw }) => mw[2])).toEqual([100, 30]);
  });

  test("a renewable above its forecast, and output while off", async () => {
    const scenario = { demandMw: [100], units: [coal, gas], renewables: wind };
    const units = [
      { id: "coal", on: [1] },
      { id: "gas", on: [0], mw: [5] },
    ];
    const result = await checked(scenario, { units, renewables: [{ id: "wind", mw: [55] }] });
    expect(brief(result)).toEqual([
      ["maxMw", "gas", 0, 5, 0],
      ["maxMw", "wind", 0, 55, 40],
    ]);
    expect(result.units[0].mw).toEqual([40]);
  });

  test("a store that gives more than it has", async () => {
    const storage = [{ id: "S", capacityMwh: 50, maxChargeMw: 50, maxDischargeMw: 50, initialMwh: 10, finalMinMwh: 0 }];
    const schedule = { ...statuses({ coal: [1, 1] }), storage: [{ id: "S", chargeMw: [0, 20], dischargeMw: [30, 0] }] };
    const result = await checked({ demandMw: [60, 60], units: [coal], storage }, schedule);
    expect(brief(result)).toContainEqual(["minMwh", "S", 0, -20, 0]);
    expect(result.check.violations.every(({ ids }) => ids[0] === "S")).toBe(true);
    expect(result.units[0].mw).toEqual([30, 80]);
  });

  test("two modes of a plant at once", async () => {
    const scenario = { demandMw: [120], units: [coal, gas], plants: [{ id: "P", modes: ["coal", "gas"] }] };
    expect(brief(await checked(scenario, statuses({ coal: [1], gas: [1] })))).toEqual([["modes", "P", 0, 2, 1]]);
  });

  const twoLines = {
    units: [
      { ...coal, bus: "A" },
      { ...gas, bus: "B" },
    ],
    network: {
      buses: [{ id: "A" }, { id: "B", demandMw: [100] }],
      lines: ["north", "south"].map((id) => ({
        id,
        from: "A",
        to: "B",
        reactance: 1,
        limitMw: 60,
        emergencyLimitMw: 70,
      })),
      contingencies: ["south"],
    },
  };

  test("a line after a loss", async () => {
    const { check } = await checked(twoLines, outputs({ coal: [90], gas: [10] }));
    const message =
      'Line "north" breaks emergencyLimitMw in period 1: its flow after the loss of "south" is 90 MW, above 70 MW.';
    expect(check.violations).toEqual([
      { rule: "emergencyLimitMw", ids: ["north"], periodIndex: 0, value: 90, limit: 70, lostLine: "south", message },
    ]);
  });

  test("a missing supply is taken off demand, and blames no line", async () => {
    expect(brief(await checked(twoLines, outputs({ coal: [20], gas: [0] })))).toEqual([["balance", "", 0, 20, 100]]);
  });
});

test("a commitment alone is dispatched and priced, a unit with nothing given is committed, and a null is filled in", async () => {
  const scenario = { demandMw: [60, 130], units: [coal, gas] };
  const dispatched = await checked(scenario, statuses({ coal: [1, 1], gas: [1, 1] }));
  expect(dispatched).toMatchObject({ totalCost: 3600, prices: { energy: [10, 50] } });
  const completed = await checked(scenario, { units: [{ id: "coal", on: [1, 1], mw: [null, 90] }, { id: "gas" }] });
  expect(completed.units).toMatchObject([{ mw: [60, 90] }, { on: [0, 1], mw: [0, 40] }]);
});

test("a commitment is dispatched on a unit's own cost segments, where a limit holds it below its maximum throughout", async () => {
  const stepped = { id: "stepped", maxMw: 100, segmentPrices: [10, 90], startupLimitMw: 60 };
  const scenario = { demandMw: [80], units: [stepped, { id: "flat", maxMw: 100, marginalCost: 50 }] };
  const result = await checked(scenario, statuses({ stepped: [1], flat: [1] }));
  expect(result).toMatchObject({ totalCost: 50 * 10 + 30 * 50, units: [{ mw: [50] }, { mw: [30] }] });
});

test("priced shedding makes up for a shortage unless the schedule says that there is none", async () => {
  const scenario = { demandMw: [120], units: [coal], unservedEnergyCost: 100 };
  expect(await checked(scenario, outputs({ coal: [100] }))).toMatchObject({ outcome: "feasible", totalCost: 3000 });
  const denied = await checked(scenario, { ...outputs({ coal: [100] }), unservedMw: [0] });
  expect(brief(denied)).toEqual([["balance", "", 0, 100, 120]]);
});

test.each([
  [outputs({ coal: [1, 1] }), "/schedule/units", /lacks the unit "gas"/],
  [outputs({ coal: [1], gas: [0, 0] }), "/schedule/units/0/mw", /"coal" has 1 value, but the scenario has 2 periods/],
  [outputs({ coal: [1, 1], gas: [0, 0], gaz: [0, 0] }), "/schedule/units/2/id", /no unit "gaz". Did you mean "gas"/],
  [statuses({ coal: [1, 2], gas: [0, 0] }), "/schedule/units/0/on/1", /at most 1/],
  [outputs({ coal: [1, null], gas: [0, 0] }), "/schedule/units/0", /neither on nor mw in period 2/],
  [{ units: [{ id: "coal", MW: [1, 1] }, { id: "gas" }] }, "/schedule/units/0/MW", /Did you mean "mw"/],
  [{ units: [{ id: "coal" }, { id: "gas" }, { id: "gas" }] }, "/schedule/units/2/id", /given twice/],
  [
    { units: [{ id: "coal", reserveMw: { spin: [0, 0] } }, { id: "gas" }] },
    "/schedule/units/0/reserveMw/spin",
    /no reserve/,
  ],
  [null, "/schedule", /an object/],
])("a bad schedule %j is refused at %s", async (schedule, pointer, message) => {
  const error = await checkSchedule({ demandMw: [60, 60], units: [coal, gas] }, schedule).catch((error) => error);
  expect(error.faults).toEqual([{ pointer, message: expect.stringMatching(message) }]);
});

test("a check that is stopped before it has filled anything in gives no verdict", async () => {
  const result = await checkSchedule(
    { demandMw: [60], units: [coal] },
    statuses({ coal: [1] }),
    {},
    { shouldStop: () => true },
  );
  expect(result).toMatchObject({ outcome: "noSolution", warnings: [expect.stringContaining("no verdict")] });
  expect(result.check).toBeUndefined();
});

test("verifyResult takes a bare schedule, and says what it cannot do without", () => {
  const scenario = { demandMw: [110], units: [coal] };
  expect(verifyResult({ ...scenario, demandMw: [50] }, { units: [{ id: "coal", on: [1], mw: [50] }] })).toEqual([]);
  expect(verifyResult(scenario, outputs({ coal: [110] }))).toEqual([expect.stringContaining("110 MW, above 100 MW")]);
  expect(verifyResult(scenario, statuses({ coal: [1] }))).toEqual([
    expect.stringContaining('lacks mw of the unit "coal"'),
  ]);
  expect(verifyResult(scenario, {})).toEqual(["/units: Required, but missing."]);
});

test.each([
  [[{ id: "spin", mw: 60 }], { spin: [0] }, 80],
  [
    [
      { id: "spin", mw: 10, countsToward: ["all"] },
      { id: "all", mw: 60 },
    ],
    { spin: [0], all: [30] },
    70,
  ],
  [[{ id: "idle", mw: 0 }], { idle: [30] }, 70],
])("a given share of reserve need not be all of a unit's room (%#)", async (reserves, reserveMw, mw) => {
  const schedule = {
    units: [
      { id: "coal", on: [1], reserveMw },
      { id: "gas", on: [1] },
    ],
  };
  const result = await checked(
    { demandMw: [80], units: [coal, { ...gas, minMw: 0, initialStatusHours: 5 }], reserves },
    schedule,
  );
  expect(brief(result)).toEqual([]);
  expect(result.units[0]).toMatchObject({ mw: [mw], reserveMw });
});
