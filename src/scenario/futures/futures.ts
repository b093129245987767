import { applyChanges } from "../changes.js";
import { total } from "../fields.js";
import type { Scenario } from "../schema.js";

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

/** The scenario whose dispatch the top level of a result shows. */
export function likeliestScenario(scenario: Scenario): Scenario {
  const { futures } = scenario;
  if (!futures) return scenario;
  return applyChanges(withoutFutures(scenario), futures[likeliestIndex(futures)].changes ?? {}) as Scenario;
}

/** A message about one future. */
export function inFuture(id: string, message: string): string {
  return `In future "${id}": ${message}`;
}
