import { expect, test } from "vitest";
import { InputError } from "../../src/core/faults.js";
import { inspectScenario, parseScenario } from "../../src/scenario/parse.js";
import { sizeFaults } from "../../src/scenario/size.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";

const unit = { id: "coal", minMw: 10, maxMw: 100 };
const plain = (fields = {}) => ({ demandMw: [50, 60], units: [unit], ...fields });
const withUnit = (fields) => plain({ units: [{ ...unit, ...fields }] });
const withStore = (fields) =>
  plain({ storage: [{ id: "dam", capacityMwh: 50, maxChargeMw: 5, maxDischargeMw: 5, ...fields }] });
const line = { id: "tie", from: "north", to: "south", reactance: 0.1 };
const withNetwork = (fields, bus = "north") => ({
  units: [{ ...unit, bus }],
  network: { buses: [{ id: "north" }, { id: "south", demandMw: [50, 60] }], lines: [line], ...fields },
});
const withLine = (fields) => withNetwork({ lines: [{ ...line, ...fields }] });
const parallel = (...reactances) => reactances.map((reactance, k) => ({ ...line, id: `tie${k}`, reactance }));
const curve = (...outputs) => outputs.map((mw) => ({ mw, cost: 10 * mw + 5 }));
const tiers = (...hours) => hours.map((hoursOff) => ({ hoursOff, cost: 5 }));

test.each([
  ["", /Must be an object, but is an array/, []],
  ["/demandMw", /Required when there is no network/, { units: [unit] }],
  ["/demandMw", /Must not be empty/, plain({ demandMw: [] })],
  ["/demandMw/1", /Must be a number, but is "60"/, plain({ demandMw: [50, "60"] })],
  ["/demandMw/1", /Must be a number, but is NaN/, plain({ demandMw: [50, Number.NaN] })],
  ["/demandMw", /at its buses/, { ...withNetwork({}), demandMw: [1, 2] }],
  ["/periodMinutes", /at least/, plain({ periodMinutes: 0 })],
  ["/startTime", /RFC 3339/, plain({ startTime: "2026-01-01" })],
  ["/units", /at least one/, plain({ units: [] })],
  ["/reserve", /Did you mean "reserves"/, plain({ reserve: [] })],
  ["/a~1b~0", /Unknown field\.$/, plain({ "a/b~": 1 })],
  ["/units/0/minMW", /Did you mean "minMw"/, withUnit({ minMW: 5 })],
  ["/units/0/marginal_cost", /Did you mean "marginalCost"/, withUnit({ marginal_cost: 5 })],
  ["/units/0/startupCots", /Did you mean "startupCost"/, withUnit({ startupCots: 5 })],
  ["/units/0/minUp", /Did you mean "minUpHours"/, withUnit({ minUp: 5 })],
  ["/units/0/maxMw", /Required/, withUnit({ maxMw: undefined })],
  ["/units/0/maxMw", /a number or an array, but is null/, withUnit({ maxMw: null })],
  ["/units/0/maxMw/1", /at least 0, but is -1/, withUnit({ maxMw: [100, -1] })],
  ["/units/0/maxMw", /3 values, but the scenario has 2 periods/, withUnit({ maxMw: [100, 100, 100] })],
  ["/units/0/minMw", /minMw \(120\) is above maxMw \(100\)/, withUnit({ minMw: 120 })],
  ["/units/0/minMw/0", /in period 1/, withUnit({ minMw: [110, 120] })],
  ["/units/0/id", /Must not be empty/, withUnit({ id: "" })],
  ["/units/1/id", /"coal" is already in use/, plain({ units: [unit, unit] })],
  ["/renewables/0/id", /already in use/, plain({ renewables: [{ id: "coal", maxMw: 5 }] })],
  ["/units/0/costCurve", /covers 10 to 90 MW/, withUnit({ costCurve: curve(10, 90) })],
  ["/units/0/costCurve", /covers 20 to 100 MW/, withUnit({ costCurve: curve(20, 100) })],
  ["/units/0/costCurve/2/mw", /must rise/, withUnit({ costCurve: curve(10, 60, 50, 100) })],
  ["/units/0/segmentPrices", /not both/, withUnit({ costCurve: curve(10, 100), segmentPrices: [5] })],
  ["/units/0/quadraticCost", /at least 0/, withUnit({ quadraticCost: -1 })],
  ["/units/0/startupCost", /not both/, withUnit({ startupCost: 5, startupTiers: tiers(1) })],
  ["/units/0/startupTiers/1/hoursOff", /must rise/, withUnit({ startupTiers: tiers(4, 4) })],
  ["/units/0/initialStatusHours", /Must not be 0/, withUnit({ initialStatusHours: 0 })],
  ["/units/0/initialMw", /starts off/, withUnit({ initialMw: 50 })],
  ["/units/0/startupLimitMw", /below minMw/, withUnit({ startupLimitMw: 5 })],
  ["/units/0/shutdownLimitMw", /below minMw/, withUnit({ shutdownLimitMw: 5 })],
  ["/units/0/commitment", /1 values?, but/, withUnit({ commitment: [1] })],
  ["/units/0/commitment/1", /mustRun/, withUnit({ commitment: [1, 0], mustRun: true })],
  ["/units/0/commitment/0", /outage/, withUnit({ commitment: [1, 0], maxMw: [0, 100] })],
  ["/units/0/maxStarts", /whole number/, withUnit({ maxStarts: 1.5 })],
  ["/renewables/0/minMw", /above maxMw/, plain({ renewables: [{ id: "sun", minMw: 1, maxMw: [5, 0] }] })],
  ["/reserves/0/direction", /one of "up", "down"/, plain({ reserves: [{ id: "r", direction: "Up" }] })],
  ["/reserves/0/providers/0", /Did you mean "coal"/, plain({ reserves: [{ id: "r", providers: ["Coal"] }] })],
  ["/budgets/0/ratesPerMwh/oil", /no unit/, plain({ budgets: [{ id: "b", max: 1, ratesPerMwh: { oil: 1 } }] })],
  ["/storage/0/chargeEfficiency", /above 0/, withStore({ chargeEfficiency: 0 })],
  ["/storage/0/dischargeEfficiency", /at most 1, but is 90/, withStore({ dischargeEfficiency: 90 })],
  ["/storage/0/finalMinMwh", /above capacityMwh/, withStore({ finalMinMwh: 51 })],
  ["/units/0/bus", /no bus with the id "nort"\. Did you mean "north"/, withNetwork({}, "nort")],
  ["/units/0/bus", /Required with a network/, { ...withNetwork({}), units: [unit] }],
  ["/network/buses", /needs demandMw/, withNetwork({ buses: [{ id: "north" }, { id: "south" }] })],
  ["/network/lines/0/from", /no bus/, withLine({ from: "east" })],
  ["/network/lines/0/to", /to itself/, withLine({ to: "north" })],
  ["/network/lines/0/reactance", /Must not be 0/, withLine({ reactance: 0 })],
  [
    "/network/lines/1/reactance",
    /Line "stub" has a reactance of 1e-12, too small to compute flows with beside the 0.1 of line "tie"/,
    {
      units: [{ id: "A", bus: "north", maxMw: 9 }],
      network: {
        buses: [{ id: "north" }, { id: "south" }, { id: "end", demandMw: [5] }],
        lines: [line, { id: "stub", from: "south", to: "end", reactance: 1e-12 }],
      },
    },
  ],
  ["/network/lines/0/limit", /Did you mean "limitMw"/, withLine({ limit: 5 })],
  ["/network/lines/1/id", /already in use/, withNetwork({ lines: [line, line] })],
  ["/network/contingencies/0", /no line with the id "rope"/, withNetwork({ contingencies: ["rope"] })],
  ["/network/contingencies/0", /link/, withNetwork({ lines: parallel(undefined), contingencies: ["tie0"] })],
  ["/network/lines", /cancel/, withNetwork({ lines: parallel(0.1, -0.1) })],
  ["/network/lines/2", /after this line's loss/, withNetwork({ lines: parallel(0.1, -0.1, 0.3), nMinus1: true })],
])("names the fault at %s: %s", (pointer, message, scenario) => {
  expect(inspectScenario(scenario).faults).toEqual([{ pointer, message: expect.stringMatching(message) }]);
});

test("lists faults of shape and of sense at once, up to a cap", () => {
  const units = [{ ...unit, minMw: 200, colour: "red" }, { id: "coal" }];
  expect(
    inspectScenario(plain({ units }))
      .faults.map(({ pointer }) => pointer)
      .sort(),
  ).toEqual(["/units/0/colour", "/units/0/minMw", "/units/1/id", "/units/1/maxMw"]);
  expect(inspectScenario(plain({ units: Array(500).fill({}) })).faults).toHaveLength(100);
  expect(() => parseScenario(plain({ units }))).toThrow(InputError);
});

test.each([
  withUnit({ costCurve: curve(10.000001, 99.99995) }),
  withUnit({ minMw: 100.00005 }),
  withUnit({ startupLimitMw: 9.999995 }),
  withUnit({ maxMw: [0, 100], mustRun: true, initialMw: 0 }),
  withUnit({ minMw: 100, costCurve: curve(100) }),
  withNetwork({ lines: parallel(0.1, -0.3) }),
])("accepts the ordinary oddity %#", (scenario) => {
  expect(inspectScenario(scenario)).toEqual({ faults: [], warnings: [] });
});

test.each([
  [/would split the network: "tie"/, withNetwork({ nMinus1: true })],
  [/20 for 20%/, plain({ reserves: [{ id: "r", percentOfDemand: 0.2 }] })],
  [/requires nothing/, plain({ reserves: [{ id: "r" }] })],
  [/"coal" and "Coal " are two/, plain({ units: ["coal", "Coal "].map((id) => ({ id, maxMw: 90 })) })],
  [/no network/, withUnit({ bus: "north" })],
])("warns %s", (warning, scenario) => {
  expect(parseScenario(scenario).warnings).toEqual([expect.stringMatching(warning)]);
});

function placesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

test("a damaged scenario is either refused with faults or has only finite numbers, and never crashes a check", async () => {
  const junk = [null, undefined, "x", "", true, -1, 0, 1e300, 0.5, [], [null], [[]], [1], {}, [{}], { length: 2 }];
  const damaged = (random) => {
    const scenario = JSON.parse(JSON.stringify(randomScenario(random, { units: 2, periods: 2, richness: 0.7 })));
    for (let count = random.int(1, 2); count > 0; count--) {
      const [holder, key] = random.pick(placesIn(scenario));
      holder[key] = structuredClone(random.pick(junk));
    }
    return scenario;
  };
  const tally = await forAll(1200, damaged, (scenario) => {
    expect(sizeFaults(scenario, undefined)).toEqual([]);
    const { faults } = inspectScenario(scenario);
    expect(JSON.stringify(faults)).not.toMatch(/undefined|NaN|\[object/);
    if (faults.length > 0) return "refused";
    JSON.stringify(toProblem(scenario), (key, value) => {
      if (Number.isNaN(value)) throw new Error(`${key} is NaN`);
      return value;
    });
    return "accepted";
  });
  expect(tally.refused).toBeGreaterThan(tally.accepted);
});
