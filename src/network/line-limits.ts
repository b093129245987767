import { Combination, evaluate, type Linear, minus, plus, times } from "../model/linear.js";
import type { Milp } from "../model/milp.js";
import { type Grid, keyOf, type LineLimit } from "./grid.js";

const FIRST_LIMITS_A_PERIOD = 4;

/** Line limits as rows on the buses' injections. Of the very many, few bind, so they enter as they are broken. */
export class LineLimits {
  readonly rows = new Map<string, { limit: LineLimit; row: number }>();
  readonly #overloadMw = new Map<number, Linear>();
  #limitsAPeriod = FIRST_LIMITS_A_PERIOD;

  /** Takes injections by period, then bus. */
  constructor(
    readonly milp: Milp,
    readonly grid: Grid,
    readonly injectionMw: Linear[][],
  ) {}

  addKnown(): void {
    for (const [key, limit] of this.grid.knownLimits) if (!this.rows.has(key)) this.#add(limit);
  }

  addBrokenIn(values: ArrayLike<number>): void {
    if (this.grid.watchedLines.length === 0) return;
    const injectionMw = this.injectionMw.map((buses) => buses.map((mw) => evaluate(mw, values)));
    const paidForMw = (line: number, t: number): number =>
      evaluate(this.#overloadMw.get(this.#slot(line, t)) ?? 0, values);
    let isCutShort = false;
    for (const broken of this.grid.brokenLimits(injectionMw, paidForMw)) {
      const fresh = broken.filter((limit) => !this.rows.has(keyOf(limit)));
      isCutShort ||= fresh.length > this.#limitsAPeriod;
      for (const limit of fresh.slice(0, this.#limitsAPeriod)) this.#add(limit);
    }
    if (isCutShort) this.#limitsAPeriod += FIRST_LIMITS_A_PERIOD;
  }

  /** Every limit at once. A variable for each flow keeps the contingencies' rows short. */
  addAll(): void {
    const { lines, topology } = this.grid.problem;
    for (const [periodIndex, injectionMw] of this.injectionMw.entries()) {
      const flows = new Map<number, Linear>();
      const flowOf = (line: number): Linear => {
        const known = flows.get(line);
        if (known) return known;
        const flowMw = this.milp.variable(-this.grid.problem.ampleMw, this.grid.problem.ampleMw);
        this.milp.equal(flowMw, new Combination(injectionMw, [...this.grid.shiftFactors(line)]));
        flows.set(line, flowMw);
        return flowMw;
      };
      for (const line of this.grid.watchedLines) {
        const overloadMw = this.#overloadOf(line, periodIndex);
        for (const lostLine of [undefined, ...topology.contingencies]) {
          const limitMw = lines[line][lostLine === undefined ? "limitMw" : "emergencyLimitMw"][periodIndex];
          if (limitMw === Infinity || lostLine === line) continue;
          const takenOverMw =
            lostLine === undefined ? 0 : times(this.grid.outageFactor(line, lostLine), flowOf(lostLine));
          const flowMw = plus(flowOf(line), takenOverMw);
          if (overloadMw === 0) this.milp.row(-limitMw, flowMw, limitMw);
          else for (const sign of [1, -1]) this.milp.atMost(times(sign, flowMw), plus(limitMw, overloadMw));
        }
      }
    }
  }

  /** By bus: how much each MW injected there adds to a limit's row. */
  factorsOf({ line, lostLine, sign }: LineLimit): number[] {
    const own = this.grid.shiftFactors(line);
    if (lostLine === undefined) return Array.from(own, (factor) => sign * factor);
    const [lost, share] = [this.grid.shiftFactors(lostLine), this.grid.outageFactor(line, lostLine)];
    return Array.from(own, (factor, bus) => sign * (factor + share * lost[bus]));
  }

  #add(limit: LineLimit): void {
    const { line, lostLine, periodIndex } = limit;
    const limitMw = this.grid.problem.lines[line][lostLine === undefined ? "limitMw" : "emergencyLimitMw"][periodIndex];
    const flowMw = new Combination(this.injectionMw[periodIndex], this.factorsOf(limit));
    const row = this.milp.row(-Infinity, minus(flowMw, this.#overloadOf(line, periodIndex)), limitMw);
    this.rows.set(keyOf(limit), { limit, row });
    this.grid.knownLimits.set(keyOf(limit), limit);
  }

  #slot(line: number, periodIndex: number): number {
    return line * this.injectionMw.length + periodIndex;
  }

  /** One variable serves all of a line's limits in a period, so it pays once, for the worst excess. */
  #overloadOf(line: number, periodIndex: number): Linear {
    const { overloadCost } = this.grid.problem.lines[line];
    if (overloadCost === undefined) return 0;
    const slot = this.#slot(line, periodIndex);
    const overloadMw = this.#overloadMw.get(slot) ?? this.milp.variable(0, this.grid.problem.ampleMw, overloadCost);
    this.#overloadMw.set(slot, overloadMw);
    return overloadMw;
  }
}
