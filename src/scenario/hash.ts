import { createHash } from "node:crypto";
import type { Scenario } from "../parts/common/scenario.js";

/** SHA-256, the same for two scenarios that differ only in the order of their keys. */
export function hashOf(scenario: Scenario): string {
  const hash = createHash("sha256");
  const add = (value: unknown): void => {
    const isSeries = Array.isArray(value) && typeof value[0] === "number";
    if (typeof value !== "object" || value === null || isSeries) {
      hash.update(JSON.stringify(value));
      return;
    }
    const entries = Object.entries(value).filter(([, field]) => field !== undefined);
    if (!Array.isArray(value)) entries.sort(([a], [b]) => (a < b ? -1 : 1));
    hash.update("{");
    for (const [key, field] of entries) {
      hash.update(`,${JSON.stringify(key)}:`);
      add(field);
    }
    hash.update("}");
  };
  add(scenario);
  return hash.digest("hex");
}
