import type { Linear } from "./linear.js";

/** All that the system's rules see of a unit, by period. Where like units are counted together, it is their sum. */
export interface Supply {
  on: Linear[];
  /** For a plant's mode, only from off. */
  start: Linear[];
  mw: Linear[];
  /** By product; absent where the unit is no provider. */
  reserveMw: (Linear[] | undefined)[];
  /** What it burns while it runs. Only a unit with a metered fuel curve has it. */
  fuel?: Linear[];
}

/** What a resource, or one end of a link, puts into a bus in each period. */
export interface Injection {
  bus: number;
  mw: Linear[];
}
