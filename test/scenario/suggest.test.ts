import { expect, test } from "vitest";
import { didYouMean } from "../../src/core/suggest.js";

test.each([
  ["maxUpHours", "minUpHours"],
  ["minStarts", "maxStarts"],
  ["final_max_mwh", "finalMinMwh"],
  ["rampDownMwPerHour", "rampUpMwPerHour"],
  ["dischargeEfficiency", "chargeEfficiency"],
  ["chargeEfficiency", "dischargeEfficiency"],
])("%s is not sent to its opposite, %s", (name, opposite) => {
  expect(didYouMean(name, [opposite])).toBe("");
});

test("a slip is still sent to the field that was meant", () => {
  expect(didYouMean("maxMV", ["minMw", "maxMw"])).toContain('"maxMw"');
  expect(didYouMean("mimUpHours", ["minUpHours"])).toContain('"minUpHours"');
  expect(didYouMean("dischargeEficiency", ["chargeEfficiency", "dischargeEfficiency"])).toContain('"discharge');
});
