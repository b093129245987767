import type { ScenarioStorage } from "./schema.js";

/** The indexes of a checked list of stores, each before the one that it flows into. */
export function upstreamFirst(storage: ScenarioStorage[]): number[] {
  const indexes = new Map(storage.map(({ id }, index) => [id, index]));
  const next = storage.map(({ downstream }) => downstream && indexes.get(downstream.id));
  const waitingFor = storage.map(() => 0);
  for (const index of next) if (index !== undefined) waitingFor[index]++;
  const order = [...storage.keys()].filter((index) => waitingFor[index] === 0);
  for (const index of order) {
    const receiver = next[index];
    if (receiver !== undefined && --waitingFor[receiver] === 0) order.push(receiver);
  }
  return order;
}
