import { expect, test } from "vitest";
import { applyChanges } from "../../src/index.js";
import { drawnChanges } from "../../src/scenario/draws.js";
import { gridcommit } from "../cli/support.js";

const unit = (id, maxMw, forcedOutageRate, meanRepairHours, more = {}) => ({
  id,
  minMw: 0,
  maxMw,
  marginalCost: 20,
  initialStatusHours: 100,
  forcedOutageRate,
  meanRepairHours,
  ...more,
});

/** The generating units of the IEEE Reliability Test System of 1979: count, MW, forced outage rate, hours to repair. */
const IEEE_RTS = [
  [5, 12, 0.02, 60],
  [4, 20, 0.1, 50],
  [6, 50, 0.01, 20],
  [4, 76, 0.02, 40],
  [3, 100, 0.04, 50],
  [4, 155, 0.04, 40],
  [3, 197, 0.05, 50],
  [1, 350, 0.08, 100],
  [2, 400, 0.12, 150],
].flatMap(([count, mw, rate, hours]) =>
  Array.from({ length: count }, (_, k) => unit(`U${mw}-${k}`, mw, rate, hours, { marginalCost: 60 - mw / 10 })),
);

/** From the capacity outage table: the chance that this demand is not met, and the mean shortage. */
function riskOf(units, demandMw) {
  let table = new Map([[0, 1]]);
  for (const { maxMw, forcedOutageRate } of units) {
    const next = new Map();
    for (const [mw, chance] of table) {
      next.set(mw, (next.get(mw) ?? 0) + chance * forcedOutageRate);
      next.set(mw + maxMw, (next.get(mw + maxMw) ?? 0) + chance * (1 - forcedOutageRate));
    }
    table = next;
  }
  const short = [...table].filter(([mw]) => mw < demandMw);
  return {
    chance: short.reduce((sum, [, chance]) => sum + chance, 0),
    mw: short.reduce((sum, [mw, chance]) => sum + chance * (demandMw - mw), 0),
  };
}

async function study(scenario, count, seed = 1) {
  const { code, stdout, stderr } = await gridcommit(["batch", "-", "--json", "--workers", "1", "--gap", "0.01"], {
    input: JSON.stringify({ scenario, draws: { count, seed } }),
  });
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const shortagesOf = ({ demandMw, units }) =>
  demandMw.map((mw, t) => {
    const isUp = ({ forcedOutages = [] }) =>
      !forcedOutages.some(({ periodIndex, periodCount }) => t >= periodIndex && t < periodIndex + periodCount);
    return Math.max(
      0,
      units.filter(isUp).reduce((left, { maxMw }) => left - maxMw, mw),
    );
  });

test("the chain starts in its steady state, and its outages have the mean length", () => {
  const scenario = { periodCount: 8000, periodMinutes: 30, units: [unit("a", 1, 0.2, 5), unit("quick", 1, 0.3, 0.1)] };
  const draws = Array.from({ length: 10 }, (_, index) => drawnChanges(scenario, 1, index).units);
  const [lengths, quickLengths] = [0, 1].map((k) =>
    draws.flatMap((units) => units[k].forcedOutages.map(({ periodCount }) => periodCount)),
  );
  const sum = (values) => values.reduce((a, b) => a + b);
  expect(sum(lengths) / 80_000).toBeCloseTo(0.2, 1.5);
  expect(sum(quickLengths) / 80_000).toBeCloseTo(0.3, 1.5);
  expect(Math.abs(sum(lengths) / lengths.length / 2 - 5)).toBeLessThan(0.4);
  const firstHours = Array.from(
    { length: 4000 },
    (_, index) => drawnChanges({ periodCount: 1, units: [scenario.units[0]] }, 1, index).units.length,
  );
  expect(Math.abs(sum(firstHours) / 4000 - 0.2)).toBeLessThan(0.02);
});

test("a unit's outages depend on the seed, and not on the other units", () => {
  const outagesOf = (units, seed) => drawnChanges({ periodCount: 500, units }, seed, 0).units.at(-1).forcedOutages;
  const units = [unit("a", 1, 0.2, 5), unit("b", 1, 0.2, 5)];
  expect(outagesOf(units, 1)).toEqual(outagesOf(units.slice(1), 1));
  expect(outagesOf(units, 1)).not.toEqual(outagesOf(units, 2));
});

test("the IEEE RTS loses load as its capacity outage table says", async () => {
  const scenario = { demandMw: [2850, 2850], units: IEEE_RTS };
  const risk = riskOf(IEEE_RTS, 2850);
  expect(risk.chance).toBeCloseTo(0.08458, 4);
  const { summary, cases } = await study(scenario, 200);
  const expectedMwh = cases.map((_, index) =>
    shortagesOf(applyChanges(scenario, drawnChanges(scenario, 1, index))).reduce((a, b) => a + b),
  );
  expect(cases.map(({ unservedMwh }) => unservedMwh)).toEqual(expectedMwh);
  expect(Math.abs(summary.meanLossOfLoadHours - 2 * risk.chance)).toBeLessThan(
    3 * summary.standardErrors.meanLossOfLoadHours,
  );
  expect(Math.abs(summary.meanUnservedMwh - 2 * risk.mw)).toBeLessThan(3 * summary.standardErrors.meanUnservedMwh);
});

test("shedding that is cheaper than a start is no loss of load, and days are local", async () => {
  const scenario = {
    startTime: "2030-01-01T22:00:00Z",
    timeZone: "Europe/Berlin",
    demandMw: [105, 105],
    unservedEnergyCost: 100,
    units: [unit("base", 100, 0.3, 4), unit("peaker", 50, 0.3, 4, { startupCost: 50_000, initialStatusHours: -100 })],
  };
  const { cases } = await study(scenario, 20);
  const shortages = cases.map((_, index) => shortagesOf(applyChanges(scenario, drawnChanges(scenario, 1, index))));
  expect(shortages).toContainEqual([0, 0]);
  expect(cases.map(({ unservedMwh, lossOfLoadDays }) => [unservedMwh, lossOfLoadDays])).toEqual(
    shortages.map((mw) => [mw[0] + mw[1], mw.filter(Boolean).length]),
  );
  expect(Math.max(...cases.map(({ totalCost }) => totalCost))).toBeLessThan(50_000);
});

test("a draw that can hold neither demand nor a hard reserve still counts", async () => {
  const { summary, cases } = await study(
    { demandMw: [90], units: [unit("only", 100, 0.5, 4)], reserves: [{ id: "spin", percentOfDemand: 20 }] },
    12,
  );
  expect(summary.casesLeftOut).toBe(0);
  expect(new Set(cases.map(({ unservedMwh }) => unservedMwh))).toEqual(new Set([0, 90]));
  expect(cases.find(({ unservedMwh }) => unservedMwh)).toMatchObject({
    shortages: [{ periodIndex: 0, periodCount: 1 }],
    unitsOut: [{ id: "only", unservedMwh: 90 }],
  });
});
