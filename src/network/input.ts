import type { Series } from "../core/fields.js";

/** What flows depend on in a scenario's network. */
export interface NetworkInput {
  buses: { id: string }[];
  lines?: LineInput[];
  contingencies?: string[];
  nMinus1?: boolean;
}

export interface LineInput {
  id: string;
  from: string;
  to: string;
  reactance?: number;
  limitMw?: Series;
  emergencyLimitMw?: Series;
}
