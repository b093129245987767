import { deserialize, serialize } from "node:v8";
import type { Schedule } from "../../core/schedule.js";
import type { Result, SolverReport } from "../../parts/common/result.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Handover } from "../../parts/common/window.js";
import type { SavedWindow } from "../controls.js";
import { firstHandover } from "./window.js";

export interface PricedSchedule {
  schedule: Schedule;
  pricing?: Pricing;
}

/** With futures, its own schedule is the likeliest's. */
export interface FinishedWindow extends PricedSchedule {
  futures?: PricedSchedule[];
  summary: NonNullable<Result["rolling"]>["windows"][number];
}

/** All that it takes to go on after a window. */
export interface Checkpoint {
  window: FinishedWindow;
  handover: Handover;
  /** These three are of the whole solve so far. */
  method: SolverReport["method"];
  wasHurried: boolean;
  stepsBack?: number;
}

/** Unlike JSON, V8's format keeps `undefined` in arrays, typed arrays and infinities. */
export function toSavedWindow(checkpoint: Checkpoint, index: number, elapsedSeconds: number): SavedWindow {
  return { index, elapsedSeconds, bytes: serialize(checkpoint) };
}

/** Throws if they are damaged, or are not the first windows of this length. */
export function checkpointsIn(saved: SavedWindow[], windowPeriods: number): Checkpoint[] {
  const checkpoints: Checkpoint[] = saved.map(({ bytes }) => deserialize(bytes));
  const isInPlace = ({ window, handover }: Checkpoint, index: number): boolean =>
    window.summary.firstPeriodIndex === index * windowPeriods &&
    Object.keys(firstHandover()).every((key) => key in handover);
  if (!checkpoints.every(isInPlace)) throw new Error("The saved windows are of another solve.");
  return checkpoints;
}
