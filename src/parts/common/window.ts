import type { RangeOf } from "../../core/linear-rule.js";
import type { Problem } from "../../core/problem.js";
import type { Scenario } from "./scenario.js";

/** What the finished windows leave to the next. Each kind adds its fields, which are absent before the first window. */
export interface Handover {
  periodsDone?: number;
}

/** A window's place in its horizon. */
export interface Window {
  scenario: Scenario;
  whole: Problem;
  handover: Handover;
  from: number;
  to: number;
  /** With 0 the window takes its even share of whatever windows share. With 1 it may use all that is left. */
  leeway: number;
  /** Over the whole horizon. */
  rangeOf: RangeOf;
}
