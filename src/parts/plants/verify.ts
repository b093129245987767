import { total } from "../../core/fields.js";
import type { UnitSchedule } from "../../core/schedule.js";
import { measure, type Violations } from "../../core/violations.js";
import type { Scenario } from "../common/scenario.js";
import type { PartVerifier } from "../part.js";
import { none } from "../part.js";
import { isTripped } from "../units/availability.js";
import type { ScenarioPlant } from "./schema.js";

declare module "../common/audit.js" {
  interface SystemState {
    plants: PlantCourse[];
    /** By the index of each unit that is a mode. */
    plantOfUnit: Map<number, PlantCourse>;
  }
}

/** What a plant does, as its modes' schedules show it. */
export interface PlantCourse {
  /** The modes' indexes among the units. */
  units: number[];
  /** By period: 1 if any mode is on, else 0. */
  on: number[];
  /** The least of its modes' hours off before the horizon: 0 if it is on. */
  initialHoursOff: number;
  initialMode: string | null;
  /** Its moves, but for those to off that a trip forces. */
  chosenMoves: Move[];
  /** By period. Of several that are on, the first. */
  mode: (string | null)[];
}

interface Move {
  t: number;
  from: string | null;
  to: string | null;
}

const MODES_ON = measure("modes", "its number of modes on", "");

export const verifier: PartVerifier = {
  resources: none,
  quantities: {},
  state({ scenario, schedule }) {
    const plants = plantCoursesOf(scenario, schedule.units);
    return { plants, plantOfUnit: byMode(plants) };
  },

  verify: (check, { scenario, schedule, state }) => verifyPlants(check, scenario, schedule.units, state.plants),

  /** A move is charged to the mode that it enters or, if the plant stops, to the one that it leaves. */
  charge(bill, { scenario: { plants = [] }, state }) {
    for (const [index, plant] of plants.entries()) {
      const course = state.plants[index];
      for (const { t, from, to } of plant.transitions ? course.chosenMoves : []) {
        const unit = course.units[plant.modes.indexOf(to ?? from ?? "")];
        bill.chargeUnit(unit, "transitions", t, transitionOf(plant, from, to)?.cost ?? 0);
      }
    }
  },
};

export function plantCoursesOf({ plants = [], units }: Scenario, schedules: UnitSchedule[]): PlantCourse[] {
  const indexById = new Map(plants.length > 0 ? units.map(({ id }, index) => [id, index]) : []);
  return plants.map(({ modes }) => {
    const own = modes.map((id) => indexById.get(id) ?? -1);
    const statusHours = own.map((unit) => units[unit].initialStatusHours ?? -Infinity);
    const mode = schedules[own[0]].on.map((_, t) => modes.find((_, k) => schedules[own[k]].on[t]) ?? null);
    const initialMode = modes.find((_, k) => statusHours[k] > 0) ?? null;
    const isForced = ({ t, from, to }: Move): boolean =>
      to === null && isTripped(units[indexById.get(from ?? "") ?? -1], t);
    return {
      units: own,
      on: mode.map((id) => Number(id !== null)),
      initialHoursOff: Math.max(0, -Math.max(...statusHours)),
      initialMode,
      chosenMoves: movesIn(initialMode, mode).filter((move) => !isForced(move)),
      mode,
    };
  });
}

export function byMode(plants: PlantCourse[]): Map<number, PlantCourse> {
  return new Map(plants.flatMap((plant) => plant.units.map((unit) => [unit, plant])));
}

export function verifyPlants(
  check: Violations,
  { plants = [] }: Scenario,
  schedules: UnitSchedule[],
  courses: PlantCourse[],
): void {
  for (const [index, plant] of plants.entries()) {
    const course = courses[index];
    check.about("Plant", plant.id);
    for (const t of course.on.keys())
      check.atMost(MODES_ON, total(course.units.map((unit) => schedules[unit].on[t])), 1, t);
    for (const { t, from, to } of plant.transitions ? course.chosenMoves : []) {
      if (transitionOf(plant, from, to)) continue;
      const [left, entered] = [from, to].map((mode) => (mode === null ? "off" : `"${mode}"`));
      check.add(measure("transitions", `its number of moves from ${left} to ${entered}`, ""), 1, 0, t);
    }
  }
}

function movesIn(initialMode: string | null, mode: (string | null)[]): Move[] {
  return mode.flatMap((to, t) => {
    const from = t > 0 ? mode[t - 1] : initialMode;
    return from === to ? [] : { t, from, to };
  });
}

function transitionOf(plant: ScenarioPlant, from: string | null, to: string | null): { cost?: number } | undefined {
  return plant.transitions?.find((move) => move.from === from && move.to === to);
}
