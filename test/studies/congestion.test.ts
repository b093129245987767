import { expect, test } from "vitest";
import { resultToHtml } from "../../src/reports/html/report.js";
import { resultToCsv } from "../../src/reports/result-csv.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { METHODS, solveChecked } from "../support/solving.js";

const line = (id, fields) => ({ id, from: "A", to: "B", reactance: 1, ...fields });
const twoBuses = (lines, more = {}) => ({
  periodMinutes: 30,
  units: [
    { id: "cheap", bus: "A", maxMw: 200, marginalCost: 10, mustRun: true },
    { id: "dear", bus: "B", maxMw: 200, marginalCost: 50, mustRun: true },
  ],
  network: { buses: [{ id: "A" }, { id: "B", demandMw: [40, 150] }], lines, ...more },
});
const afterLoss = twoBuses([line("north", { limitMw: 60, emergencyLimitMw: 70 }), line("south")], { nMinus1: true });

test.each(METHODS)("a line's price and binding loss, by the %s method", async (method) => {
  const linesOf = async (scenario, options = {}) => (await solveChecked(scenario, { method, ...options })).lines;
  const free = { price: [0, 0], lostLine: [null, null] };
  expect(await linesOf(twoBuses([line("north", { limitMw: 60 }), line("south")]))).toMatchObject([
    { ...free, price: [0, 80] },
    free,
  ]);
  const lost = [{ price: [0, 40], lostLine: [null, "south"] }, free];
  expect(await linesOf(afterLoss)).toMatchObject(lost);
  expect(await linesOf(afterLoss, { window: { periods: 1 } })).toMatchObject(lost);
  expect(await linesOf(afterLoss, { pricing: "convexHull" })).toMatchObject(lost);
  expect(await linesOf(twoBuses([line("link", { reactance: undefined, limitMw: 60 })]))).toMatchObject([
    { ...free, price: [0, 40] },
  ]);
  expect((await linesOf(afterLoss, { pricing: "none" }))[0].price).toBeUndefined();
});

test("with the commitment fixed, a price lies between what a little more limit saves and a little less costs", async () => {
  const withNetwork = (random) => {
    for (;;) {
      const scenario = randomScenario(random, { units: 3, periods: 2, slack: 1, isConvex: true });
      if (scenario.network?.lines.some(({ limitMw }) => limitMw !== undefined)) return scenario;
    }
  };
  const tally = await forAll(40, withNetwork, async (scenario, random) => {
    const base = await solveChecked(scenario);
    const priced = base.lines.flatMap(({ price }, index) =>
      price.flatMap((value, t) => (value > 0 ? { index, t, value } : [])),
    );
    if (priced.length === 0) return "uncongested";
    const { index, t, value } = random.pick(priced);
    const costWith = async (extraMw) => {
      const moved = (mw) => mw && [0, 1].map((k) => (mw[k] ?? mw) + (k === t ? extraMw : 0));
      const own = scenario.network.lines[index];
      const lines = scenario.network.lines.with(index, {
        ...own,
        limitMw: moved(own.limitMw),
        emergencyLimitMw: moved(own.emergencyLimitMw),
      });
      const units = scenario.units.map((unit, k) => ({ ...unit, mustRun: undefined, commitment: base.units[k].on }));
      return (
        (await solveChecked({ ...scenario, units, network: { ...scenario.network, lines } })).totalCost ?? Infinity
      );
    };
    const worth = (0.1 * value * scenario.periodMinutes) / 60;
    expect(base.totalCost - (await costWith(0.1))).toBeLessThanOrEqual(worth + 1e-3);
    expect((await costWith(-0.1)) - base.totalCost).toBeGreaterThanOrEqual(worth - 1e-3);
    return "priced";
  });
  expect(tally.priced).toBeGreaterThan(4);
});

test("the CSV has the price and the loss, and the report splits the buses' prices", async () => {
  const result = await solveChecked(afterLoss);
  const [header, ...rows] = resultToCsv(afterLoss, result)
    .split("\r\n")
    .map((row) => row.split(","));
  const north = rows.find((row) => row[0] === "2" && row[2] === "north");
  expect(["price", "lostLine"].map((name) => north[header.indexOf(name)])).toEqual(["40", "south"]);
  const text = resultToHtml(afterLoss, result)
    .replace(/<script.*?<\/script>/gs, "")
    .replace(/(<[^>]*>)+/g, "|");
  expect(text).toContain("|A|10.00|30.00|-20.00|-40.00|0.00|");
  expect(text).toContain("|north|south|2|40.00|20.00|");
});
