import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenario, readScenarioFiles, solve } from "../../src/index.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { read, refusalOf } from "./support.js";

/** A cheap unit at bus 1, and a dear one at bus 2 with the demand. */
function caseText({
  bus2 = "2 1 100 0 0",
  gen2 = "1 200 10",
  branches = ["0.1 0 0 0 0 0 0 1 -360 360"],
  costs = [],
  more = "",
} = {}) {
  const [cost1 = "2 0 0 2 10 0", cost2 = "2 500 0 3 0 30 7"] = costs;
  return `function mpc = two_buses
%{
mpc.bus = [];
%}
mpc.version = '2'; mpc.baseMVA = 100; % it's [MVA]
mpc.bus = [1, 3, 0, 0, 0 ; ${bus2}];
mpc.gen = [
  1 0 0 0 0 1 100 ... the rest follows
    1 200 0
  2 0 0 0 0 1 100 ${gen2}
];
mpc.gencost = [${cost1}; ${cost2}];
mpc.branch = [${branches.map((branch) => `1 2 0.01 ${branch}`).join(";\n")}];
mpc.bus_name = {'North; 50%'; 'South'};
${more}`;
}

const costOf = async (parts) => (await solve(read(caseText(parts)).scenario)).totalCost;
const withTable = (table, text = caseText()) =>
  readScenarioFiles([
    { name: "load.csv", bytes: Buffer.from(table) },
    { name: "case.m", bytes: Buffer.from(text) },
  ]);
const line = (rateA, tap = 0, shift = 0, status = 1, angle = 360) =>
  `0.1 0 ${rateA} 0 0 ${tap} ${shift} ${status} -${angle} ${angle}`;
/** The cost when `mw` comes over the branches, and the rest of 100 MW from the dear unit. */
const costWith = (mw) => 10 * mw + 30 * (100 - mw) + 7;
const mwPerDegree = (100 * Math.PI) / 180 / 0.1;

test.each([
  ["units are on, and a rating of 0 is no limit", {}, costWith(90)],
  ["a tap scales the reactance", { branches: [line(20), line(0, 2)] }, costWith(30)],
  ["a branch out of service is left out", { branches: [line(20), line(0, 0, 0, 0)] }, costWith(20)],
  ["a unit out of service is left out", { gen2: "0 200 10" }, 1000],
  ["an angle limit holds", { branches: [line(0, 0, 0, 1, 2)] }, costWith(2 * mwPerDegree)],
  ["a phase shift moves flow off its branch", { branches: [line(20, 1, 1), line(0)] }, costWith(40 + mwPerDegree)],
  ["a shunt is demand", { bus2: "2 1 100 0 5" }, costWith(90) + 50],
  ["a piecewise cost goes on past its points", { costs: ["1 0 0 3 20 100 40 300 60 700"] }, 700 + 30 * 20 + 307],
  [
    "a negative reactance takes flow against its neighbour",
    { branches: [line(20), "-0.3 0 0 0 0 0 0 1 0 0"] },
    costWith(40 / 3),
  ],
  ["a quadratic cost", { costs: ["2 0 0 3 0.2 10 0"] }, 0.2 * 2500 + costWith(50)],
  ["a second reference bus fixes the angle", { bus2: "2 3 100 0 0" }, costWith(0)],
  ["a unit with no range pays its constant cost", { gen2: "1 -40 -40" }, 1400 - 1200 + 7],
  ["a curve that is not convex is its highest line", { costs: ["1 0 0 3 0 0 50 1000 200 2500"] }, 1800 + 307],
  ["a negative minimum is a load with a value", { gen2: "1 0 -40" }, 1400 - 1200 + 7],
])("%s", async (_, parts, cost) => expect(await costOf(parts)).toBeCloseTo(cost, 2));

test("a table of demand makes a horizon in which units may stop", async () => {
  const { scenario, format } = withTable("time,demandMw,g1.maxMw\n2026-01-01T00:00Z,50,200\n2026-01-01T00:30Z,80,20");
  expect([format, scenario.periodMinutes, scenario.network.buses[1].demandMw]).toEqual(["matpower", 30, [50, 80]]);
  const { units, totalCost } = await solve(scenario);
  expect(units[1].on).toEqual([1, 1]);
  expect(totalCost).toBeCloseTo((400 + 307 + 200 + 1807) / 2, 2);
  expect((await solve(withTable("2.demandMw\n50\n60").scenario)).units[1].on).toEqual([0, 0]);
});

test("a solved case of version 1 has flows, not angle limits, after a branch's status", async () => {
  const text = caseText({ branches: ["0.1 0 0 0 0 0 0 1 -1 1 1 -1"] });
  for (const version of ["mpc.version = '1';", ""]) {
    const { scenario } = read(text.replace("mpc.version = '2';", version));
    expect((await solve(scenario)).totalCost).toBeCloseTo(costWith(90), 2);
  }
});

test.each([
  ["2 15 40", 80, []],
  ["2 15 0", 90, []],
  ["2 0 0", 120, []],
  ["0 0 0", undefined, []],
  ["2 2 2", 120, [expect.stringContaining("RAMP_30 repeats RAMP_AGC")]],
])("RAMP_AGC, RAMP_10 and RAMP_30 of %s give %s MW an hour", (ramps, rampUpMwPerHour, warnings) => {
  const text = caseText({ gen2: `1 200 10 0 0 0 0 0 0 ${ramps}` }).replace("1 200 0", `1 200 0${" 0".repeat(9)}`);
  const file = withTable("demandMw\n50\n60", text);
  expect([file.scenario.units[1].rampUpMwPerHour, file.warnings]).toEqual([rampUpMwPerHour, warnings]);
});

test("a time series cannot give limits to a unit whose output counts from a negative PMIN", () => {
  const text = caseText({ gen2: "1 0 -40" });
  expect(refusalOf(() => withTable("demandMw,g2.maxMw\n50,10", text))).toContain("cannot give g2.minMw or g2.maxMw");
});

test("what is left out is named", () => {
  expect(read(caseText({ gen2: "0 200 10", more: "mpc.reserves.req = 5;" })).warnings).toEqual([
    '"reserves.req": These fields are not read, as a plain rundcopf does not read them.',
    '"g2": Out of service, and left out.',
  ]);
});

test.each([
  [caseText({ more: "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;" }), "Line 15: Code is not run"],
  [caseText({ costs: ["2 0 0 4 1 0 10 0"] }), "above the second degree"],
  [caseText({ more: "mpc.A = [1 0];" }), "Rows and costs of your own"],
  [caseText({ gen2: "1 2*100 10" }), 'Line 10, gen row 2: "2*100" in column 9 is not a plain number'],
  [caseText({ costs: ["1 0 0 3 0 0 60 700 40 300"] }), "gencost row 1: The outputs of a piecewise cost must rise"],
  [caseText({ bus2: "2 5 100 0 0" }), "The bus type must be 1 to 4"],
  [caseText().replace("baseMVA = 100", "baseMVA = 0"), "baseMVA must be above 0"],
  [caseText({ gen2: "1 200" }), "Has 9 columns, but the first row has 10"],
  [caseText({ branches: ["0 0 0 0 0 0 0 1"] }), "The reactance is 0"],
  [caseText().replace(/mpc.gencost.*/, ""), "The case has no mpc.gencost"],
  [caseText().slice(0, 200), "A bracket is not closed"],
])("a case that cannot be read is refused with its place (%#)", (text, cause) => {
  expect(refusalOf(() => read(text))).toContain(cause);
});

if (hasShared()) {
  test.each([
    ["case5_pjm", 17479.9],
    ["case30_ieee", 7504.44],
    ["case118_ieee", 93132.68],
  ])("%s has the optimum of its DC optimal power flow", async (name, optimum) => {
    const { scenario, warnings } = readScenario(readFileSync(`${sharedDir}matpower/pglib_opf_${name}.m`));
    expect(warnings).toEqual([]);
    expect((await solve(scenario)).totalCost).toBeCloseTo(optimum, 1);
  });
}
