import { expect, test } from "vitest";
import { checkSchedule, simulate, verifyResult, withCommitmentFrom, withStateFrom } from "../../src/index.js";
import { solveChecked } from "../support/solving.js";

const startTime = "2026-01-01T00:00:00Z";
const demandMw = [50, 50, 50, 50];
const coal = { id: "coal", minMw: 20, maxMw: 100, marginalCost: 10 };
const gas = { id: "gas", minMw: 10, maxMw: 100, marginalCost: 50 };
const curved = { ...coal, minDownHours: 2, startupCurveMw: [5, 12] };
const realTime = { id: "rt", stepMinutes: 60 };
const fromHour = (scenario, hour) => ({
  ...scenario,
  startTime: `2026-01-01T0${hour}:00:00Z`,
  demandMw: demandMw.slice(hour),
});
const settled = ({ settlement }, id) => settlement.find((row) => row.id === id);

test("what a start-up curve gives before the end of a window counts against a cap", async () => {
  const budgets = [{ id: "cap", max: 60, ratesPerMwh: { coal: 1 } }];
  const scenario = { startTime, demandMw, units: [curved, { ...gas, minMw: 0 }], budgets };
  for (const periods of [1, 2])
    expect((await solveChecked(scenario, { window: { periods } })).budgets[0].used).toBeLessThanOrEqual(60.0001);
  const next = withStateFrom(
    fromHour(scenario, 2),
    scenario,
    await solveChecked({ ...scenario, units: [{ ...curved, commitment: [0, 0, 0, 1] }, scenario.units[1]] }),
  );
  expect(next.scenario.budgets[0].max).toBe(55);
});

test("a trip surprises a running unit that has a start-up curve", async () => {
  const units = [{ ...curved, initialStatusHours: 9, forcedOutages: [{ periodIndex: 2 }] }, gas];
  const result = await simulate({ demandMw, units, unservedEnergyCost: 1000 }, [
    { id: "da", stepMinutes: 240 },
    realTime,
  ]);
  expect(result.unservedMw).toEqual([0, 0, 50, 50]);
});

test("a trip surprises a unit on its start-up curve", async () => {
  const scenario = { demandMw, units: [{ ...curved, forcedOutages: [{ periodIndex: 1 }] }, gas] };
  const result = await solveChecked(scenario, { window: { periods: 4 } });
  expect(result.units[0]).toMatchObject({ mw: [5, 0, 0, 0], unfinishedStarts: [{ periodIndex: 2 }], cost: 0 });
  expect((await checkSchedule(scenario, result)).check.valid).toBe(true);
  expect(verifyResult({ demandMw, units: [curved, gas] }, result).join()).toContain("unfinishedStarts");
});

test.each([1, 2])("a re-dispatch of %d h has the curve of a later start, and hands it on", async (hours) => {
  const scenario = { startTime, demandMw, units: [curved, gas] };
  const short = withCommitmentFrom({ ...scenario, demandMw: demandMw.slice(0, hours) }, await solveChecked(scenario));
  const result = await solveChecked(short.scenario);
  const next = await solveChecked(withStateFrom(fromHour(scenario, hours), short.scenario, result).scenario);
  expect([...result.units[0].mw, ...next.units[0].mw]).toEqual([5, 12, 50, 50]);
});

test("a simulation that fails within a start-up curve keeps all that is done", async () => {
  const result = await simulate({ demandMw: [50, 500, 50, 50], units: [curved, gas] }, [
    { id: "da", stepMinutes: 240, forecast: { demandMw } },
    { ...realTime, forecast: { demandMw } },
  ]);
  expect(result.units[0].mw).toEqual([5]);
  expect(result.diagnosis[0].message).toMatch(/^The run of stage "rt" from period 2 /);
});

test.each([0, 20])("an outage to %d MW goes on in the next job, until its end", async (maxMw) => {
  const earlier = {
    startTime,
    demandMw,
    units: [{ ...coal, forcedOutages: [{ periodIndex: 1, periodCount: 2, maxMw }] }, gas],
  };
  const next = withStateFrom(fromHour({ units: [coal, gas] }, 2), earlier, await solveChecked(earlier));
  expect((await solveChecked(next.scenario)).units[0].mw).toEqual([maxMw, 50]);
});

test("a shortage before a planned stop points to forcedOutages", async () => {
  const units = [
    { ...coal, maxMw: [100, 0], shutdownLimitMw: 20 },
    { ...gas, maxMw: 50 },
  ];
  expect((await solveChecked({ demandMw: [100, 50], units })).diagnosis[0].message).toContain("use forcedOutages");
});

test("a unit is not made whole for what it sold while it was yet to fail", async () => {
  const units = [{ ...coal, forcedOutages: [{ periodIndex: 1 }] }, gas];
  const stages = [{ id: "da", stepMinutes: 120, leadMinutes: 120 }, realTime];
  expect(settled(await simulate({ demandMw, units, unservedEnergyCost: 1000 }, stages), "coal").makeWhole).toBe(0);
});

const seller = { id: "seller", maxMw: 100, marginalCost: 30, initialStatusHours: 5, mustRun: true };

test.each([
  [{ price: [10, 60] }, [0, 100], 3000],
  [{ price: [45, 60], blockHours: 2 }, [100, 100], 4500],
])("a firm curve clears at %j, and its stage shows and settles that", async (terms, sellMw, profit) => {
  const markets = [{ id: "m", maxSellMw: 100, bidding: "curve", ...terms }];
  const futures = [20, 50].map((price) => ({
    id: `${price}`,
    probability: 0.5,
    changes: { markets: [{ id: "m", price }] },
  }));
  const stages = [{ id: "da", stepMinutes: 120, firm: ["m"], forecast: { futures } }, realTime];
  const result = await simulate({ periodCount: 2, units: [seller], markets }, stages);
  const curve = [
    { price: 20, mw: 0 },
    { price: 50, mw: 100 },
  ];
  expect(result.stages[0].markets[0]).toMatchObject({ sellMw, bids: [curve, curve] });
  expect(result.profit).toBe(profit);
  expect(result.markets[0].bids).toBeUndefined();
  expect(settled(result, "seller").revenue.rt).toBe(0);
});

test("reserve that is sold earns its price, and demand does not pay for it", async () => {
  const reserves = [{ id: "r", salePrice: 10, maxSaleMw: 400 }];
  const result = await simulate({ periodCount: 2, units: [seller], reserves }, [
    { id: "da", stepMinutes: 120, firm: ["r"] },
    realTime,
  ]);
  expect(result.settlement.reduce((sum, { profit }) => sum + profit, 0)).toBe(2000);
  expect(result.demandPayments).toEqual({ da: 0, rt: 0 });
});
