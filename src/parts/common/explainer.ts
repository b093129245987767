import type { RangeOf } from "../../core/linear-rule.js";
import type { Problem, Reach } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Finding } from "./result.js";
import type { Scenario } from "./scenario.js";

/** By period: no schedule's supply lies outside these. Rules that tie periods together may narrow the range further. */
export interface Capability {
  demandMw: number[];
  mostMw: number[];
  leastMw: number[];
}

/** A resource that cannot help, and why. */
export interface Obstacle {
  id: string;
  bus: number;
  /** How much it withholds. */
  mw: number;
  /** Follows the id in a sentence. */
  reason: string;
}

/** Some words of a message, and the ids that they are about. */
export interface Phrase {
  ids: string[];
  text: string;
}

/** What each kind needs to put what is missing into the user's terms. */
export interface Explainer {
  readonly scenario: Scenario;
  readonly problem: Problem;
  /** Places a rolling window in its horizon. */
  readonly firstPeriodIndex: number;
  readonly unitReach: Reach[];
  /** Of all carriers together. */
  readonly capability: Capability;
  readonly capabilityByCarrier: Map<string, Capability>;
  rangeOf: RangeOf;
  /** The resources that could reach one of `buses`, or any bus if there are none, but inject no more, or no less. */
  obstacles(wanted: "more" | "less", t: number, schedule?: Schedule, buses?: number[]): Obstacle[];
  /** The providers other than units that could hold more of some products of one direction, but for a limit. */
  reserveObstacles(products: number[], t: number, schedule: Schedule): Obstacle[];
  /** A sentence for each of the largest. */
  list(candidates: Obstacle[]): Phrase;
  /** Among joined buses the place is arbitrary, since lines give way first. */
  where(buses: number[], t: number): Phrase;
  period(t: number): string;
  finding(code: Finding["code"], t: number, ids: string[], amount: number, message: string): Finding;
}
