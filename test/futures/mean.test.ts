import { expect, test } from "vitest";
import { futuresOf } from "../../src/scenario/futures/futures.js";
import { meanScenarioOf } from "../../src/scenario/futures/mean.js";

const scenario = {
  periodCount: 2,
  units: [{ id: "G", maxMw: 100 }],
  storage: [{ id: "S", capacityMwh: 10, maxChargeMw: 0, maxDischargeMw: 100 }],
  reserves: [{ id: "R" }],
};
const meanWith = (changes) =>
  meanScenarioOf(
    futuresOf({
      ...scenario,
      futures: [
        { id: "usual", probability: 0.75 },
        { id: "rare", probability: 0.25, changes },
      ],
    }),
  );

test("a field that only some futures set counts at its default in the others", () => {
  const mean = meanWith({
    demandMw: [40, 80],
    storage: [{ id: "S", inflowMw: [100, 0], dischargeEfficiency: 0.5 }],
    reserves: [{ id: "R", mw: 20, offers: { G: { cost: 8 } } }],
  });
  expect(mean.demandMw).toEqual([10, 20]);
  expect(mean.storage[0]).toMatchObject({ inflowMw: [25, 0], dischargeEfficiency: 0.875 });
  expect(mean.reserves[0]).toEqual({ id: "R", mw: 5, offers: { G: { cost: 2 } } });
});

test("a field whose default is no number is as in the likeliest future", () => {
  expect(meanWith({ unservedEnergyCost: 1000, storage: [{ id: "S", finalMaxMwh: 5 }] })).toEqual(scenario);
});
