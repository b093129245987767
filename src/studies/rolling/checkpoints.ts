import { deserialize, serialize } from "node:v8";
import type { Span } from "../../core/blocks.js";
import type { Schedule } from "../../core/schedule.js";
import type { ScheduledResource } from "../../parts/common/audit.js";
import type { Result, SolverReport } from "../../parts/common/result.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Handover } from "../../parts/common/window.js";
import type { SavedWindow } from "../controls.js";
import type { Trajectory } from "./guide.js";

export interface PricedSchedule {
  schedule: Schedule;
  pricing?: Pricing;
}

/** With futures, its own schedule is the likeliest's. */
export interface FinishedWindow extends PricedSchedule {
  futures?: PricedSchedule[];
  summary: NonNullable<Result["rolling"]>["windows"][number];
}

export interface Decision extends PricedSchedule {
  start: Handover;
  plan?: Trajectory;
  /** Of the kept periods. */
  periodCosts: number[];
  resources: Pick<ScheduledResource, "mw">[];
}

/** All that it takes to go on after a window. */
export interface WindowCheckpoint {
  window: FinishedWindow;
  /** The state after its kept periods. */
  handover: Handover;
  /** In a simulation: what it started from, what it cost, and all that it planned. */
  decision?: Decision;
  /** These three are of the whole solve so far. */
  method: SolverReport["method"];
  wasHurried: boolean;
  stepsBack?: number;
}

/** Unlike JSON, V8's format keeps `undefined` in arrays, typed arrays and infinities. */
export function toSavedWindow(checkpoint: WindowCheckpoint, index: number, elapsedSeconds: number): SavedWindow {
  return { index, elapsedSeconds, bytes: serialize(checkpoint) };
}

/** Throws if it is damaged, or is not of this run. */
export function checkpointIn({ bytes }: SavedWindow, run?: Span): WindowCheckpoint {
  const checkpoint: WindowCheckpoint = deserialize(bytes);
  if (checkpoint.window.summary.firstPeriodIndex !== run?.from) throw new Error("A saved window is of another solve.");
  return checkpoint;
}
