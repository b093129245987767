import type { Checker } from "../../core/checker.js";
import { highest } from "../../core/fields.js";
import { idsAmong } from "../../core/lists.js";
import type { PartInput } from "../part.js";
import type { ScenarioUnit } from "../units/schema.js";
import type { ScenarioPlant } from "./schema.js";

type Units = Map<string, Checker<ScenarioUnit>>;

export const input: PartInput = {
  lists: [{ name: "plants", noun: "plant", counted: ["plant with modes", "plants with modes"] }],
  check(check, catalogue) {
    const plants = check.items("plants");
    if (plants.length === 0) return;
    const units: Units = new Map(check.items("units").map((unit) => [unit.value.id, unit]));
    const unitIds = idsAmong(catalogue, ({ name }) => name === "units").ids;
    const plantIdOfMode = new Map<string, string>();
    for (const plant of plants.filter((item) => item.isSound("modes"))) {
      for (const [index, mode] of plant.value.modes.entries()) {
        plant.checkReference(["modes", index], "unit", unitIds);
        const owner = plantIdOfMode.get(mode);
        if (owner === undefined) plantIdOfMode.set(mode, plant.value.id);
        else
          plant.fault(["modes", index], `${JSON.stringify(mode)} is a mode of plant ${JSON.stringify(owner)} already.`);
      }
      if (!plant.isSound("modes")) continue;
      checkModes(plant.value, units);
      if (plant.isSound("transitions")) checkTransitions(plant, units);
    }
  },
};

function checkModes({ id, modes }: ScenarioPlant, units: Units): void {
  let running: string | undefined;
  for (const mode of modes) {
    const unit = units.get(mode);
    if (!unit?.isSound("initialStatusHours", "offlineReserveMw")) continue;
    const { initialStatusHours = -1, offlineReserveMw = 0 } = unit.value;
    if (highest(offlineReserveMw) > 0) {
      unit.fault(["offlineReserveMw"], `A mode holds no reserve while it is off, and this is one of plant "${id}".`);
    }
    for (const field of ["startupCurveMw", "shutdownCurveMw"] as const) {
      if (unit.value[field]?.length)
        unit.fault(
          [field],
          `A mode has no such curve, and this is one of plant "${id}". Give the stage as a mode of its own.`,
        );
    }
    if (initialStatusHours < 0) continue;
    if (running === undefined) running = mode;
    else
      unit.fault(
        ["initialStatusHours"],
        `Plant "${id}" is in mode "${running}" before the first period, so this mode must be off.`,
      );
  }
}

function checkTransitions(check: Checker<ScenarioPlant>, units: Units): void {
  const { id, modes, transitions } = check.value;
  if (!transitions) return;
  const modeIds = new Set(modes);
  const seen = new Set<string>();
  for (const [index, { from, to, cost }] of transitions.entries()) {
    check.checkReference(["transitions", index, "from"], "mode of this plant", modeIds);
    check.checkReference(["transitions", index, "to"], "mode of this plant", modeIds);
    const move = JSON.stringify([from, to]);
    if (seen.has(move)) check.fault(["transitions", index], "This move is listed twice.");
    seen.add(move);
    if (from === to && cost) {
      check.fault(
        ["transitions", index, "cost"],
        "Staying as it is costs a plant nothing here: use a mode's noLoadCost.",
      );
    }
  }
  if (!check.isSound("transitions")) return;

  const reached = new Set([modes.find((mode) => (units.get(mode)?.value.initialStatusHours ?? -1) > 0) ?? null]);
  for (const state of reached) for (const { from, to } of transitions) if (from === state) reached.add(to);
  for (const mode of modes) {
    if (!reached.has(mode)) check.warn(`No transitions lead plant "${id}" from its initial state to mode "${mode}".`);
  }
  if (!transitions.some(({ from, to }) => from !== null && to === null)) {
    check.warn(`Plant "${id}" can never stop, since no transition goes to null.`);
  }
}
