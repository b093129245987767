import type { Checker } from "../../core/checker.js";
import { idsAmong } from "../../core/lists.js";
import type { PartInput } from "../part.js";
import type { ScenarioUnit } from "../units/schema.js";
import { fuelPerMwOf } from "./size.js";

export const input: PartInput = {
  lists: [{ name: "fuels", noun: "fuel", quantities: ["used", "emissions"], sizePerMw: fuelPerMwOf }],
  check(check, catalogue) {
    const { ids } = idsAmong(catalogue, ({ name }) => name === "fuels");
    for (const unit of check.items("units")) checkBurner(unit, ids);
    if (check.value.emissionPrice && !check.items("fuels").some(({ value }) => value.emissions)) {
      check.warn("emissionPrice costs nothing, since no fuel has emissions.");
    }
  },
};

function checkBurner(check: Checker<ScenarioUnit>, fuelIds: Set<string>): void {
  const { fuel, heatRate, fuelCurve } = check.value;
  if (fuel === undefined) {
    for (const field of ["heatRate", "fuelCurve", "startupFuel"] as const) {
      if (check.value[field] !== undefined) check.fault([field], "Needs the unit's fuel: the id of one of the fuels.");
    }
    return;
  }
  check.checkReference(["fuel"], "fuel", fuelIds);
  const rivals = (["costCurve", "segmentPrices"] as const).filter((field) => check.value[field] !== undefined);
  for (const field of rivals) {
    check.fault(
      [field],
      `A unit with a fuel takes no ${field}. Give its shape as fuelCurve, and other costs as marginalCost.`,
    );
  }
  if (heatRate === undefined && fuelCurve === undefined && rivals.length === 0) {
    check.fault(["fuel"], "A unit with a fuel needs heatRate or fuelCurve.");
  }
  if (heatRate !== undefined && fuelCurve) check.fault(["heatRate"], "Give either heatRate or fuelCurve, not both.");
}
