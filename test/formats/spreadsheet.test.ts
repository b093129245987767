import { expect, test } from "vitest";
import { readScenarioFiles } from "../../src/formats/read.js";
import { timeOf } from "../../src/parts/common/display/periods.js";
import { bytesAt, refusalOf } from "./support.js";

const UNITS = "id,maxMw,marginalCost\ncoal,1200,20.5\ngas,80,45";
const SERIES = "period,demandMw\n1,1100.5\n2,900";

const readPair = (units = UNITS, series = SERIES) =>
  readScenarioFiles([
    { name: "series.csv", bytes: Buffer.from(series) },
    { name: "units.csv", bytes: Buffer.from(units) },
  ]);

test.each([
  ["nothing special", UNITS],
  ["semicolons and decimal commas", "id;maxMw;marginalCost\r\ncoal;1200;20,5\r\ngas;80;45\r\n"],
  ["thousands with points", "id;maxMw;marginalCost\ncoal;1.200;20,50\ngas;80;45"],
  ["thousands with commas", 'id,maxMw,marginalCost\ncoal,"1,200",20.50\ngas,80,45'],
  ["quoted decimal commas", 'id,maxMw,marginalCost\ncoal,1200,"20,5"\ngas,80,45'],
  ["tabs", UNITS.replaceAll(",", "\t")],
  ["titles and blank rows", "sep=;\nFleet, 2026;;\n;;\nid;maxMw;marginalCost;\n\ncoal;1200;20,5;\n;;;\ngas;80;45;\n\n"],
  ["headers as people type them", "\uFEFF ID ,Max (MW),MARGINAL_COST\ncoal,1200,20.5\ngas,80,45"],
  ["a unit of money in a header", UNITS.replace("marginalCost", "Marginal cost (€/MWh)")],
  ["a row of units", "id,maxMw,marginalCost\n-,[MW],$/MWh\ncoal,1200,20.5\ngas,80,45"],
  ["a row of units that says little", "id,maxMw,marginalCost\n,-,$\ncoal,1200,20.5\ngas,80,45"],
  ["currency signs", "id;maxMw;marginalCost\ncoal;1200;20,50 €\ngas;80;€45"],
])("a units table with %s gives the clean scenario", (_, units) => {
  expect(readPair(units)).toEqual({
    format: "csv",
    scenario: {
      demandMw: [1100.5, 900],
      units: [
        { id: "coal", maxMw: 1200, marginalCost: 20.5 },
        { id: "gas", maxMw: 80, marginalCost: 45 },
      ],
    },
    warnings: [],
  });
});

test("every type of row, lists and series", () => {
  const units = [
    "id,type,maxMw,segmentPrices.1,segmentPrices.2,startupTiers.1.hoursOff,startupTiers.1.cost,mustRun,capacityMwh,maxChargeMw,maxDischargeMw,direction,value",
    "block 1.a,,100,20,25,2,300,FALSE,,,,,",
    "wind,Renewable,,,,,,,,,,,",
    "dam,storage,,,,,,,40,10,20,,",
    "pump,flexible load,5,,,,,,,,,,30",
    "down,reserve,,,,,,,,,,Down,",
  ];
  const series = [
    "time,demandMw,wind.maxMw,block 1.a.commitment,down.percentOfDemand,unservedEnergyCost",
    "2026-03-29T01:30+01:00,50,5,1,10%,900",
    "2026-03-29T03:00+02:00,60,6,,20%,",
  ];
  expect(readPair(units.join("\n"), series.join("\n")).scenario).toEqual({
    startTime: "2026-03-29T01:30:00+01:00",
    timeZone: "Europe/Berlin",
    periodMinutes: 30,
    demandMw: [50, 60],
    unservedEnergyCost: 900,
    units: [
      {
        id: "block 1.a",
        maxMw: 100,
        segmentPrices: [20, 25],
        startupTiers: [{ hoursOff: 2, cost: 300 }],
        mustRun: false,
        commitment: [1, null],
      },
    ],
    renewables: [{ id: "wind", maxMw: [5, 6] }],
    storage: [{ id: "dam", capacityMwh: 40, maxChargeMw: 10, maxDischargeMw: 20 }],
    flexibleLoads: [{ id: "pump", maxMw: 5, value: 30 }],
    reserves: [{ id: "down", direction: "down", percentOfDemand: [10, 20] }],
  });
});

test.each([
  ["01.02.2026 23:45", "02.02.2026 00:00", "2026-02-01T23:45:00Z", 15],
  ["1/31/2026 11:00 PM", "2/1/2026 12:00 AM", "2026-01-31T23:00:00Z", 60],
  ["14 Apr 2026 16:00", "14-Apr-26 16:30", "2026-04-14T16:00:00Z", 30],
  ["23:30", "00:00", undefined, 30],
])("the times %s and %s give the start and the period length", (first, second, startTime, periodMinutes) => {
  const { scenario } = readPair(UNITS, `time;demandMw\n${first};1\n${second};2`);
  expect([scenario.startTime, scenario.periodMinutes]).toEqual([startTime, periodMinutes]);
});

test.each([
  ["Date;Time;demandMw\n31.01.2026;23:30;1\n01.02.2026;00:00;2", "2026-01-31T23:30:00Z", 30],
  ["Hour;Date;demandMw\n23:00;2026-01-31;1\n24:00;2026-01-31;2", "2026-01-31T23:00:00Z", 60],
  ["Date;demandMw\n2026-01-31;1\n2026-02-01;2", "2026-01-31T00:00:00Z", 1440],
  ["demandMw;\n-;-\n1;2026-01-31 06:00\n2;2026-01-31 06:15", "2026-01-31T06:00:00Z", 15],
  ["Hour;demandMw\n06:00;1\n06:15;2", undefined, 15],
])("dates and clock times may have their own columns (%#)", (series, startTime, periodMinutes) => {
  expect(readPair(UNITS, series).scenario).toEqual(expect.objectContaining({ demandMw: [1, 2], periodMinutes }));
  expect(readPair(UNITS, series).scenario.startTime).toBe(startTime);
});

test.each([
  ["id;maxMw;marginalCost\ncoal;1.200;20", SERIES, 'units.csv, line 2, maxMw: "1.200" is ambiguous'],
  ["id;maxMw;marginalCost\ncoal;1200,5;20.5", SERIES, '"20.5" does not fit "1200,5"'],
  ["id,maxMw,marginalCost\ncoal,1200,20,5", SERIES, "A number with a decimal comma needs quotes"],
  [UNITS.replace("20.5", "#DIV/0!"), SERIES, 'line 2, marginalCost: "#DIV/0!" is not a plain number'],
  [UNITS.replace("marginalCost", "marginalCots"), SERIES, 'Did you mean "marginalCost"?'],
  [UNITS.replace("marginalCost", "MAXMW"), SERIES, "The column comes twice"],
  [UNITS.replace("80", "-80"), SERIES, "units.csv, line 3, maxMw:"],
  [`${UNITS}\nTotal,1280,65.5`, SERIES, 'line 4: "Total" looks like a row of totals'],
  [`${UNITS}\n"oil,1,2`, SERIES, "A quote is not closed"],
  [UNITS, SERIES.replace("2,900", "3,900"), "series.csv, line 3, period: Must rise by 1"],
  [UNITS, SERIES.replace("900", ""), "line 3, demandMw: The cell is empty"],
  [UNITS, "demandMw,gas.maxMw\n1,2", "It is already given at units.csv, line 3, maxMw"],
  [UNITS, "demandMw,gas.minUpHours\n1,2", "cannot vary by period"],
  [UNITS, "time,demandMw\n01/02/2026 00:00,1\n01/02/2026 01:00,1", "day or month may come first"],
  [UNITS, "time,demandMw\n2026-03-29 00:00,1\n2026-03-29 01:00,1\n2026-03-29 03:00,1", "give UTC offsets"],
  [UNITS, "time,demandMw\n03:00,1\n02:00,1\n01:00,1", "line 3, time: Times must rise in equal steps"],
  [UNITS, "date,period,demandMw\n2026-03-01,1,1\n2026-03-01,2,1", "Dates alone do not show"],
  [UNITS.replace("marginalCost", "marginalCost ($/kWh)"), SERIES, "Unknown column"],
  [UNITS.replace("marginalCost", "marginalCost ($/h)"), SERIES, "Unknown column"],
  [UNITS.replace("marginalCost", "startupCost (k€)"), SERIES, "Unknown column"],
  [UNITS, UNITS, "Give two CSV files"],
  [UNITS.replace("\n", "\n,kW,$/MWh\n"), SERIES, 'line 2, maxMw: "kW" is not this field\'s unit'],
  [UNITS.replace("\n", "\n,MW,€/kWh\n"), SERIES, '"€/kWh" is not this field\'s unit'],
  [UNITS.replace("80", "$80"), SERIES, '"$80" is not a plain number'],
  [UNITS.replace("20.5", "$20.5").replace("45", "45 €"), SERIES, "has another currency sign"],
  [UNITS, bytesAt("csv/leap-day-missing.csv"), '"2028-02-28 23:00". 29 February is missing'],
  [
    UNITS,
    "time,demandMw\n2026-06-01 12:00,1\n2026-06-01 14:00,1\n2026-06-01 15:00,1",
    'line 3, time: Times must rise in equal steps, but "2026-06-01 14:00" follows "2026-06-01 12:00". Rows are missing',
  ],
  [UNITS, "time,load\n2026-06-01 12:00,1", "series.csv: The time series has no column demandMw"],
  [UNITS, "load\n1", "no column demandMw"],
])("what is ambiguous or wrong is refused with its cause (%#)", (units, series, cause) => {
  expect(refusalOf(() => readPair(units, series))).toContain(cause);
});

test.each([
  [UNITS.replace("45", ""), SERIES, '"gas": No cost of output is given'],
  [UNITS, "demandMw\n100\n\n200", "line 4: The blank row above is skipped"],
  [UNITS, "demandMw\n100\n200\n300\n600", "line 5, demandMw: This is the sum of the rows above"],
  [UNITS, "demandMw,Notes\n100,cold day", '"Notes": These columns of series.csv are not read'],
])("what may be a slip gets a warning (%#)", (units, series, warning) => {
  expect(readPair(units, series).warnings).toEqual([expect.stringContaining(warning)]);
});

test("brackets make a number negative", () => {
  const { units } = readPair(UNITS.replace("20.5", "(4)").replace("45", "($1.50)")).scenario;
  expect(units.map(({ marginalCost }) => marginalCost)).toEqual([-4, -1.5]);
});

test("pandas' unnamed index holds the times, and ids stay text", () => {
  const { scenario } = readPair(bytesAt("csv/units.csv"), bytesAt("csv/pandas-index.csv"));
  expect(scenario).toMatchObject({ startTime: "2027-05-01T00:00:00Z", units: [{ id: "NA" }, { id: "007" }] });
  expect(readPair(",id,maxMw\n0,a,5", ",demandMw\n0,1\n1,2").scenario).toEqual({
    demandMw: [1, 2],
    units: [{ id: "a", maxMw: 5 }],
  });
});

test("labels follow the file's own offsets across a change of the clocks", () => {
  const series = bytesAt("csv/dst-autumn-offsets.csv").toString();
  const { scenario } = readPair(UNITS, series);
  expect([0, 1, 2, 3].map((t) => timeOf(scenario, t))).toEqual(series.match(/^2026[^,]+/gm));
});

test("times with no offset are local to a time zone that is given", () => {
  const { scenario } = readPair(UNITS, "time,demandMw,timeZone\n2026-07-01 00:00,1,America/Chicago");
  expect(scenario.startTime).toBe("2026-07-01T00:00:00-05:00");
});

test("with a market, the rows give the horizon and there need be no demand", () => {
  const units = "id,type,maxMw,marginalCost,maxSellMw\ngas,,80,45,\nspot,market,,,100";
  expect(readPair(units, "hour,spot.price\n1,30\n2,60").scenario).toMatchObject({
    periodCount: 2,
    markets: [{ id: "spot", price: [30, 60] }],
  });
});
