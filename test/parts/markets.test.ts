import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml, verifyResult } from "../../src/index.js";
import { resultToText } from "../../src/reports/result-text.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { example } from "../formats/support.js";
import { expectOptimum } from "../support/optimum.js";
import { METHODS, solveChecked } from "../support/solving.js";

const gas = { id: "gas", minMw: 40, maxMw: 100, marginalCost: 30, startupCost: 500 };
const spot = { id: "spot", price: [20, 60, 25, 70], maxSellMw: 1000 };
const priceTaker = { periodCount: 4, units: [gas], markets: [spot] };
const wordsOf = (page) => page.replace(/<(script|style)[\s\S]*?<\/\1>|<[^>]+>/g, " ").replace(/\s+/g, " ");

test.each([
  [{ markets: [{ id: "spot", price: 1 }] }, "/markets/0", /Give maxBuyMw, maxSellMw or both/],
  [{ markets: [{ ...spot, buyFee: -1 }] }, "/markets/0/buyFee", /at least 0/],
  [{ markets: [{ ...spot, id: "gas" }] }, "/markets/0/id", /already in use/],
  [{ periodCount: 3 }, "/markets/0/price", /4 values, but the scenario has 3 periods/],
  [{ demandMw: [1, 2] }, "/demandMw", /2 values, but the scenario has 4 periods/],
  [{ periodCount: undefined }, "/demandMw", /give periodCount/],
  [{ periodCount: 2.5 }, "/periodCount", /whole number/],
  [{ currency: "euro" }, "/currency", /ISO 4217/],
  [{ timeZone: "Europe/Bonn" }, "/timeZone", /IANA/],
])("%j is a fault at its place", (fields, pointer, message) => {
  expect(inspectScenario({ ...priceTaker, ...fields }).faults).toEqual([
    { pointer, message: expect.stringMatching(message) },
  ]);
});

test.each([1000, 1e9])(
  "a price taker with a limit of %d MW gets its profit, its trades and the market's prices",
  async (maxSellMw) => {
    const result = await expectOptimum(
      { ...priceTaker, markets: [{ ...spot, maxSellMw, maxBuyMw: maxSellMw }] },
      -6300,
    );
    expect(result).toMatchObject({ profit: 6300, costs: { markets: -14_000 }, prices: { energy: spot.price } });
    expect(result.markets).toEqual([{ id: "spot", buyMw: [0, 0, 0, 0], sellMw: [0, 100, 40, 100], revenue: 14_000 }]);
  },
);

test("a least purchase cannot be met by selling it back in the same period", async () => {
  const scenario = {
    demandMw: [50],
    units: [{ id: "gas", maxMw: 100, marginalCost: 10 }],
    markets: [{ id: "spot", price: 40, maxBuyMw: 100, maxSellMw: 100 }],
    constraints: [{ id: "contract", terms: [{ id: "spot", quantity: "buyMw" }], min: 20 }],
  };
  expect((await expectOptimum(scenario, 20 * 40 + 30 * 10)).markets[0]).toMatchObject({ buyMw: [20], sellMw: [0] });
});

test("the verifier refuses a trade past its limit, and one both ways", async () => {
  const scenario = { ...priceTaker, markets: [{ ...spot, maxBuyMw: 50 }] };
  const result = await solveChecked(scenario);
  expect(verifyResult(applyChanges(scenario, { markets: [{ id: "spot", maxSellMw: 99 }] }), result)[0]).toMatch(
    /"spot" breaks maxSellMw in period 2/,
  );
  result.markets[0].buyMw[1] += 5;
  result.markets[0].sellMw[1] += 5;
  expect(verifyResult(scenario, result)).toEqual([expect.stringContaining("bought while selling is 5 MW")]);
});

test.each(METHODS)("the %s method's diagnosis names the market's limit", async (method) => {
  const scenario = {
    ...priceTaker,
    units: [{ ...gas, mustRun: true }],
    markets: [{ ...spot, maxSellMw: [50, 30, 50, 50] }],
  };
  const [finding] = (await solveChecked(scenario, { method })).diagnosis;
  expect(finding).toMatchObject({ code: "surplusGeneration", periodIndex: 1, amount: 10, ids: ["spot", "gas"] });
  expect(finding.message).toContain('"spot" lets at most 30 MW be sold');
});

test("a price taker rolls, with or without a network", async () => {
  const atBus = (item) => ({ ...item, bus: "hub" });
  const networked = {
    periodCount: 4,
    network: { buses: [{ id: "hub" }] },
    units: [atBus(gas)],
    markets: [atBus(spot)],
  };
  for (const scenario of [priceTaker, networked]) {
    expect((await solveChecked(scenario, { window: { periods: 1, lookaheadPeriods: 1 } })).profit).toBe(6300);
  }
});

test("the terminal and the report lead with profit in the scenario's currency, and assets add up to it", async () => {
  const scenario = {
    ...priceTaker,
    currency: "EUR",
    demandMw: [10, 10, 10, 10],
    renewables: [{ id: "wind", maxMw: 10, marginalCost: 1 }],
    flexibleLoads: [{ id: "boiler", maxMw: 5, value: 22 }],
    markets: [{ ...spot, maxBuyMw: 50 }],
  };
  const result = await solveChecked(scenario);
  const text = resultToText(scenario, result);
  const words = wordsOf(resultToHtml(scenario, result));
  expect(text).toMatch(/^Profit: €6,270.00\n/);
  expect(words).toMatch(/1 market Profit €6,270.00 Outcome/);
  for (const shown of [text.replace(/\s+/g, " "), words]) {
    expect(shown).toContain(
      "gas 240 14,000.00 7,700.00 6,300.00 wind 40 1,750.00 40.00 1,710.00 boiler -5 110.00 100.00 10.00",
    );
    expect(shown).toContain("Fixed demand -40 0.00 1,750.00 -1,750.00 Total 6,270.00");
    expect(shown).not.toContain("$");
  }
  const rows = parse(resultToCsv(scenario, result), { columns: true }).filter(({ type }) => type === "market");
  expect(rows.slice(0, 2)).toMatchObject([
    { mw: "5", buyMw: "5", sellMw: "0", price: "20" },
    { mw: "-100", buyMw: "0", sellMw: "100", price: "60" },
  ]);
});

test("the portfolio example runs, and each euro of its profit belongs to an asset", async () => {
  const scenario = example("portfolio.json");
  const text = resultToText(scenario, await solveChecked(scenario, { gap: 0.001 }));
  expect(text).toMatch(/\nCCGT .*\n[\s\S]*\nFuel +Used/);
  expect(text).not.toMatch(/\nGT only|Penalties/);
});

test("the CHP example makes heat and power in their ratio, and prices the heat", async () => {
  const scenario = example("chp.json");
  const { units, converters, storage, prices } = await solveChecked(scenario);
  const [chp, boiler, turbine, turbineHeat] = units;
  expect(chp.mw).toContain(100);
  for (const [t, demandMw] of scenario.network.buses[1].demandMw.entries()) {
    const storedMw = storage[0].chargeMw[t] - storage[0].dischargeMw[t];
    expect(1.15 * chp.mw[t] + boiler.mw[t] + turbineHeat.mw[t] + 0.99 * converters[0].mw[t] - storedMw).toBeCloseTo(
      demandMw,
    );
    expect(turbine.mw[t] + turbine.reserveMw.up[t] + 0.15 * turbineHeat.mw[t]).toBeLessThan(80.0001);
  }
  expect(prices.energy).toEqual(prices.buses.power);
  const boilerPeriod = units[1].mw.findIndex((mw) => mw > 10 && mw < 120);
  expect(prices.buses.heat[boilerPeriod]).toBeCloseTo(1.08 * (36 + 0.202 * 70));
});

test.each([
  ["takes all", 1000],
  ["is thin", 130],
])("over many periods both methods agree where the market %s", async (_, maxSellMw) => {
  const price = Array.from({ length: 104 }, (_, t) => 40 + Math.round(25 * Math.sin(t / 4)));
  const scenario = {
    periodCount: price.length,
    units: [gas, { ...gas, id: "peak", marginalCost: 52, minUpHours: 3, rampUpMwPerHour: 30 }],
    markets: [{ id: "spot", price, maxSellMw, sellFee: 1 }],
    storage: [{ id: "lake", capacityMwh: 300, inflowMw: 6, maxChargeMw: 0, maxDischargeMw: 20, minDischargeMw: 8 }],
    reserves: [{ id: "up", salePrice: 4, maxSaleMw: 20, saleBlockHours: 4 }],
  };
  const direct = await solveChecked(scenario, { method: "direct", gap: 0.002 });
  const decomposed = await solveChecked(scenario, { method: "decomposition", gap: 0.002 });
  expect([direct.outcome, decomposed.outcome]).toEqual(["optimal", "optimal"]);
  expect(decomposed.lowerBound).toBeLessThanOrEqual(direct.totalCost + 1e-3);
  expect(direct.lowerBound).toBeLessThanOrEqual(decomposed.totalCost + 1e-3);
});
