import type { Linear } from "../../core/linear.js";
import type { RangeOf, Term } from "../../core/linear-rule.js";
import type { Milp } from "../../core/milp.js";
import type { Problem } from "../../core/problem.js";
import type { Injection, Supply } from "../../core/supply.js";
import type { Balance } from "../../network/balance.js";
import type { Grid } from "../../network/grid.js";
import type { LineLimits } from "../../network/line-limits.js";
import type { ReserveRule } from "../reserves/rule.js";

export interface Resource {
  bus: number;
  /** What it injects, by period. */
  mw: Linear[];
  /** By product; absent where it is no provider. */
  reserveMw?: (Linear[] | undefined)[];
}

/** A model that is being built, as a kind sees it. Its balance and line limits exist once all resources are added. */
export interface SystemSoFar {
  readonly milp: Milp;
  readonly problem: Problem;
  readonly grid: Grid;
  readonly units: Supply[];
  /** All that injects power, the units first. */
  readonly resources: Resource[];
  readonly balance: Balance;
  readonly lineLimits: LineLimits;
  /** By product. */
  readonly reserves: ReserveRule[];
  /** For a resource that injects at a further bus. */
  inject(injection: Injection): void;
  /** What a term names, by period, without its factor. */
  quantity(term: Term): Linear[];
  rangeOf: RangeOf;
}
