import type { List } from "../../core/lists.js";
import type { ReserveMw, Schedule } from "../../core/schedule.js";
import type { LineState } from "../../network/kirchhoff/power-flow.js";
import type { Scenario } from "./scenario.js";

/** A resource that injects at several buses has one of these for each. The first has its reserve. */
export interface ScheduledResource {
  id: string;
  bus?: string;
  /** For the end of a link, whose id is a line's. */
  isLine?: boolean;
  /** What it injects, by period. */
  mw: number[];
  reserveMw?: ReserveMw;
}

/** What a schedule means for the system as a whole. Each kind adds what follows for it. */
export interface SystemState {
  resources: ScheduledResource[];
  /** By period, then bus: what enters the lines with a reactance. */
  injectionMw: Float64Array[];
  lines: LineState[];
  /** By period, then bus: the island of lines with a reactance that it is in. */
  islandOfBus: number[][];
}

/** A schedule, with all that a kind needs to verify, cost and report it. */
export interface Audit {
  scenario: Scenario;
  schedule: Schedule;
  state: SystemState;
  periodHours: number;
  lists: List[];
  /** A quantity of the thing with this id, by period. */
  quantity(id: string, name: string): number[];
}
