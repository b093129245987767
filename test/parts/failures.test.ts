import { expect, test } from "vitest";
import { checkSchedule, explain, parseScenario, resultToHtml, solve, withCommitmentFrom } from "../../src/index.js";
import { expectOptimum } from "../support/optimum.js";
import { solveChecked } from "../support/solving.js";

const slow = {
  id: "A",
  minMw: 50,
  maxMw: 200,
  marginalCost: 20,
  initialStatusHours: 3,
  initialMw: 200,
  rampDownMwPerHour: 30,
  shutdownLimitMw: 50,
};
const peak = { id: "B", maxMw: 200, marginalCost: 50 };
const tripped = {
  demandMw: [200, 200, 200],
  units: [{ ...slow, forcedOutages: [{ periodIndex: 1, periodCount: 1 }] }, peak],
};

const circuits = (lines, more) => ({
  network: {
    buses: [{ id: "a" }, { id: "b", demandMw: [150] }],
    lines: lines.map((line, k) => ({ id: `${k + 1}`, from: "a", to: "b", reactance: 0.1, limitMw: 60, ...line })),
    ...more,
  },
  units: [
    { id: "A", bus: "a", maxMw: 500, marginalCost: 10 },
    { id: "B", bus: "b", maxMw: 500, marginalCost: 100 },
  ],
});

test("a stop that a unit cannot make is diagnosed with a pointer to forcedOutages", async () => {
  const { diagnosis } = await solve({ demandMw: [200, 200], units: [{ ...slow, maxMw: [200, 0] }, peak] });
  expect(diagnosis).toMatchObject([
    { code: "unitRulesConflict", message: expect.stringContaining("use forcedOutages") },
  ]);
});

test("a shortage names the trip, the derate and the line that is out", async () => {
  const units = [
    { id: "A", maxMw: 100, forcedOutages: [{ periodIndex: 0 }] },
    { id: "B", maxMw: 100, forcedOutages: [{ periodIndex: 0, maxMw: 30 }] },
  ];
  expect((await solve({ demandMw: [50], units })).diagnosis[0].message).toMatch(
    /"A" has tripped\. "B" is derated to 30 MW/,
  );
  const cut = circuits([{ inService: 0 }]);
  expect((await solve({ ...cut, units: [cut.units[0]] })).diagnosis[0].message).toMatch(
    /at bus "b"\. "1" is out of service/,
  );
});

test("a check names running through a trip, and a flow on a link that is out", async () => {
  const { check } = await checkSchedule(tripped, { units: [{ id: "A", mw: [200, 200, 200] }, { id: "B" }] });
  expect(check.violations).toMatchObject([{ rule: "forcedOutages", ids: ["A"], periodIndex: 1 }]);
  const given = {
    units: [
      { id: "A", mw: [10] },
      { id: "B", mw: [140] },
    ],
    lines: [{ id: "1", flowMw: [10] }],
  };
  const onLink = await checkSchedule(circuits([{ reactance: undefined, inService: 0 }]), given);
  expect(onLink.check.violations).toMatchObject([{ rule: "inService", ids: ["1"] }]);
});

test("explanations know a trip, and that a status after it is a choice", async () => {
  const base = await solve(tripped);
  expect((await explain(tripped, base, { unit: "A", periodIndex: 1 })).explanation).toMatchObject({
    reason: "ownRule",
    rule: "forcedOutages",
  });
  const later = await explain(tripped, base, { unit: "A", periodIndex: 2 });
  expect(later.explanation.reason).toBe("cheaper");
  expect(later.totalCost - base.totalCost).toBe(200 * 30);
});

test("a re-dispatch and a variant take a trip from full output", async () => {
  const sound = { ...tripped, units: [slow, { ...peak, fastStart: true }] };
  const base = await solve(sound);
  const failed = { ...sound, units: [tripped.units[0], sound.units[1]] };
  expect((await solveChecked(withCommitmentFrom(failed, base).scenario)).units[0].mw).toEqual([200, 0, 200]);
  expect((await solveChecked(failed, {}, { base })).comparison.costChange).toBe(200 * 30);
  expect(resultToHtml(failed, await solve(failed))).toContain("Tripped");
});

test("a mode that trips goes off, though no transition says so", async () => {
  const units = [{ ...tripped.units[0], shutdownCost: 900, minUpHours: 9 }, peak];
  await expectOptimum(
    { ...tripped, units, plants: [{ id: "P", modes: ["A"], transitions: [{ from: null, to: "A", cost: 5 }] }] },
    18_005,
  );
});

test("a binding line names the lost unit, which has a price for its loss", async () => {
  const scenario = circuits([{ limitMw: 100, emergencyLimitMw: 130 }], { unitContingencies: ["C"] });
  scenario.units[1].participation = 0;
  scenario.units.push({ id: "C", bus: "b", maxMw: 100, marginalCost: 40 });
  const { lines, units } = await expectOptimum(scenario, 4200);
  expect(lines[0]).toMatchObject({
    lostLine: ["C"],
    price: [90],
    binding: [{ contingency: null }, { contingency: "C", flowMw: 130 }],
  });
  expect(units[2].lossPrice).toEqual([60]);
});

test("several lines may be lost at once, unless that splits the grid", async () => {
  const twoLost = circuits([{}, {}, {}], { jointContingencies: [{ id: "tower", lines: ["1", "2"] }] });
  const { lines } = await expectOptimum(twoLost, 60 * 10 + 90 * 100);
  expect(lines[2].lostLine).toEqual(["tower"]);
  const allLost = await expectOptimum(
    circuits([{}, {}, {}], { jointContingencies: [{ id: "storm", lines: ["1", "2", "3"] }] }),
    1500,
  );
  expect(allLost.warnings).toEqual([expect.stringContaining('"storm"')]);
});

test.each([
  [circuits([{ limitMw: 0 }]), "For an outage use inService"],
  [circuits([{ lossFactor: 0.1 }]), "Only a link"],
  [circuits([{}], { unitContingencies: ["Z"] }), 'no unit with the id "Z"'],
  [{ demandMw: [1], units: [{ ...peak, forcedOutages: [{ periodIndex: 1 }] }] }, "beyond the horizon"],
  [{ demandMw: [1], units: [{ ...peak, startupCurveMw: [1, 2] }] }, "does not fit in minDownHours"],
  [
    { demandMw: [1], units: [], markets: [{ id: "m", price: 1, minSellMw: 4, maxSellMw: 4, lotMw: 3 }] },
    "no whole number of lots",
  ],
])("bad input is refused by name (%#)", (scenario, cause) => {
  expect(() => parseScenario(scenario)).toThrow(cause);
});
