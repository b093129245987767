import { total } from "../../core/fields.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { firstTripOf } from "../../parts/units/availability.js";
import { applyChanges } from "../changes.js";

/** A future with its changes merged in. */
export interface Future {
  id: string;
  /** Scaled so that all add up to exactly 1. */
  probability: number;
  /** It has no futures of its own. */
  scenario: Scenario;
}

export function withoutFutures({ futures, risk, ...plain }: Scenario): Scenario {
  return plain;
}

/** Takes a scenario that has passed `parseScenario`. Empty if it has no futures. */
export function futuresOf(scenario: Scenario): Future[] {
  const { futures = [] } = scenario;
  const base = withoutFutures(scenario);
  const allProbability = total(futures.map(({ probability }) => probability));
  return futures.map(({ id, probability, changes = {} }) => ({
    id,
    probability: probability / allProbability,
    scenario: applyChanges(base, changes) as Scenario,
  }));
}

/** The first of equals. */
export function likeliestIndex(futures: { probability: number }[]): number {
  return futures.reduce((best, { probability }, index) => (probability > futures[best].probability ? index : best), 0);
}

/** A message about one future. */
export function inFuture(id: string, message: string): string {
  return `In future "${id}": ${message}`;
}

/** A finding or violation, with the future that it arises in. */
export function named<Note extends { message: string }>(future: string, note: Note): Note & { future: string } {
  return { ...note, future, message: inFuture(future, note.message) };
}

/** Whether a unit has, in this future, the commitment that all futures share. */
export function sharesCommitment(future: Scenario, unit: number): boolean {
  return !future.units[unit].fastStart && firstTripOf(future.units[unit], periodCountOf(future)) === Infinity;
}
