import { readFileSync } from "node:fs";
import AdmZip from "adm-zip";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { resultToHtml, resultToXlsx, simulate, solve, tableToCsvChunks } from "../../src/index.js";
import { colourOfGroup } from "../../src/parts/common/display/chart.js";
import { resultSchema } from "../../src/parts/common/result.js";
import { TABLE_NAMES } from "../../src/reports/table-names.js";
import { expectNear } from "../support/solving.js";

const example = (name) => JSON.parse(readFileSync(`examples/${name}.json`, "utf8"));
const rowsOf = (scenario, result, name) =>
  parse(Buffer.concat([...tableToCsvChunks(scenario, result, name)]), { columns: true, cast: true, bom: true });
const sumOf = (rows, name) => rows.reduce((sum, row) => sum + (row[name] || 0), 0);

test("totals go by local month, resource and group", async () => {
  const scenario = {
    startTime: "2030-01-31T21:00:00Z",
    timeZone: "Europe/Berlin",
    demandMw: [100, 100, 20, 100],
    fuels: [{ id: "gas", price: 2, emissions: 0.05 }],
    units: [{ id: "a", group: "thermal", minMw: 10, maxMw: 100, fuel: "gas", heatRate: 10, startupCost: 7 }],
    renewables: [{ id: "wind", maxMw: 50 }],
  };
  const { totals } = await solve(scenario);
  expect(totals.resources[0]).toEqual({
    id: "a",
    group: "thermal",
    carrier: "electricity",
    energyMwh: 150,
    cost: 3014,
    revenue: 3000,
    starts: 2,
    hoursOn: 3,
    emissions: 75,
    capacityFactor: 0.375,
  });
  expect(
    totals.months.map(({ month, curtailedMwh, groups }) => [
      month,
      curtailedMwh,
      groups.map(({ group, energyMwh }) => [group, energyMwh]),
    ]),
  ).toEqual([
    [
      "2030-01",
      0,
      [
        ["thermal", 100],
        ["renewables", 100],
      ],
    ],
    [
      "2030-02",
      30,
      [
        ["thermal", 50],
        ["renewables", 70],
      ],
    ],
  ]);
});

test("under N-1, the lines' rents are what demand pays beyond what resources earn", async () => {
  const scenario = example("network");
  const { totals, prices } = await solve(scenario);
  const paid = scenario.network.buses
    .flatMap(({ id, demandMw = [] }) => demandMw.map((mw, t) => mw * prices.buses[id][t]))
    .reduce((a, b) => a + b);
  expect(totals.congestionRent).toBeGreaterThan(1000);
  expectNear(totals.congestionRent, paid - sumOf(totals.resources, "revenue"));
  expectNear(sumOf(totals.lines, "congestionRent"), totals.congestionRent);
});

test("each carrier has its own entry", async () => {
  const { totals } = await solve({
    network: {
      buses: [
        { id: "grid", demandMw: [10] },
        { id: "town", carrier: "heat", demandMw: [30] },
      ],
    },
    units: [
      { id: "chp", bus: "grid", minMw: 0, maxMw: 50, marginalCost: 10, byproducts: [{ bus: "town", factor: 1 }] },
    ],
    converters: [{ id: "pump", from: "grid", maxMw: 10, outputs: [{ bus: "town", factor: 3 }] }],
  });
  expect(
    totals.resources.map(({ id, carrier, energyMwh, takenMwh, cost }) => [id, carrier, energyMwh, takenMwh, cost]),
  ).toEqual([
    ["chp", "electricity", 15, undefined, 150],
    ["chp", "heat", 15, undefined, 0],
    ["pump", "electricity", 0, 5, 0],
    ["pump", "heat", 15, undefined, 0],
  ]);
});

test.each(["day-ahead", "portfolio", "chp", "futures", "network"])(
  "the totals and tables of %s agree with its result",
  async (name) => {
    const scenario = example(name);
    const result = await solve(scenario, { gap: 0.05 });
    resultSchema.parse(result);
    const { penalties, reserveSales = 0 } = result.costs;
    expectNear(
      sumOf(result.totals.groups, "cost"),
      (result.expectedCost ?? result.totalCost) - penalties - reserveSales,
    );
    const tables = Object.fromEntries(TABLE_NAMES.map((table) => [table, rowsOf(scenario, result, table)]));
    for (const { id, units } of result.futures ?? [result]) {
      for (const unit of units) {
        const rows = tables.units.filter((row) => row.id === unit.id && row.future === id);
        expect(rows.map(({ mw }) => mw)).toEqual(unit.mw);
        expectNear(sumOf(rows, "revenue"), unit.revenue);
        expectNear(sumOf(rows, "cost"), unit.cost);
      }
    }
    expect(rowsOf(scenario, { ...result, totals: undefined }, "groupTotals")).toEqual(tables.groupTotals);
  },
);

test("a long run's report opens with its totals, and a reservoir is under its group", async () => {
  const scenario = {
    startTime: "2030-01-29T00:00:00Z",
    periodMinutes: 720,
    demandMw: [100, 30, 100, 30, 100, 30, 100, 30, 100, 30],
    units: [
      { id: "coal", minMw: 0, maxMw: 100, marginalCost: 20 },
      { id: "gas", minMw: 0, maxMw: 100, marginalCost: 50 },
    ],
    renewables: [{ id: "wind", maxMw: 40 }],
    storage: [{ id: "lake", group: "hydro", capacityMwh: 500, maxChargeMw: 0, maxDischargeMw: 10, inflowMw: 2 }],
    constraints: [{ id: "coal cap", terms: [{ id: "coal", quantity: "mwh" }], blockPeriods: 10, max: 1000 }],
  };
  const page = resultToHtml(scenario, await solve(scenario));
  const titles = [...page.matchAll(/<h2>(.*?)<\/h2>/g)].map(([, title]) => title);
  expect(titles.slice(0, 5)).toEqual(["Energy by group", "Curtailment", "Price duration", "Binding caps", "Dispatch"]);
  expect(page).toMatch(/coal cap<\/td><td class="left">2030-01-29 00:00 to 2030-02-03 00:00<.*>30</);
  expect(page.split("<h2>Dispatch")[1]).toContain(`"name":"hydro","color":"${colourOfGroup("hydro")}"`);
});

test("bids have their local delivery times through a change of the clock", async () => {
  const market = (price) => ({ markets: [{ id: "auction", price }] });
  const scenario = {
    startTime: "2030-10-27T02:00:00+02:00",
    timeZone: "Europe/Berlin",
    periodCount: 2,
    units: [{ id: "gas", minMw: 0, maxMw: 50, marginalCost: 40, initialStatusHours: 5 }],
    markets: [{ id: "auction", price: 0, maxSellMw: 50, bidding: "curve" }],
    futures: [
      { id: "low", probability: 0.5, changes: market(30) },
      { id: "high", probability: 0.5, changes: market(60) },
    ],
  };
  const result = await solve(scenario);
  const [summer, winter, end] = ["02:00:00+02:00", "02:00:00+01:00", "03:00:00+01:00"].map(
    (time) => `2030-10-27T${time}`,
  );
  expect(rowsOf(scenario, result, "bids").map(Object.values)).toEqual([
    [1, summer, winter, "auction", 30, 0],
    [1, summer, winter, "auction", 60, 50],
    [2, winter, end, "auction", 30, 0],
    [2, winter, end, "auction", 60, 50],
  ]);
  expect(resultToHtml(scenario, result)).toMatch(/Bids on auction.*"data":\[\[30,0\],\[60,50\]\].*"Profit at most"/s);
});

test("a simulation's tables have every stage, each in its own periods", async () => {
  const { scenario, stages } = example("simulation");
  const result = await simulate(scenario, [{ ...stages[0], periodMinutes: 120 }, stages[1]]);
  const wind = rowsOf(scenario, result, "renewables").map(({ stage, time, mw, curtailedMw }) => [
    stage,
    time.slice(11, 13),
    mw + curtailedMw,
  ]);
  expect(wind).toEqual([
    ["day-ahead", "16", 130],
    ["day-ahead", "18", 130],
    ["real-time", "16", 120],
    ["real-time", "17", 90],
    ["real-time", "18", 40],
    ["real-time", "19", 60],
  ]);
  const profits = rowsOf(scenario, result, "settlement").filter(({ item }) => item === "profit");
  expectNear(sumOf(profits, "amount"), sumOf(result.settlement, "profit"));
  expect(resultToHtml(scenario, result)).toMatch(/<h2>Stages.*<h2>Forecast against outcome.*<h2>Settlement/s);
  const workbook = new AdmZip(Buffer.from(await resultToXlsx(scenario, result))).readAsText("xl/workbook.xml");
  for (const sheet of ["unit mw", "1 unit mw", "settlement", "groupTotals"])
    expect(workbook).toContain(`name="${sheet}"`);
});
