import { Combination, evaluate, type Linear, minus, plus, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Balance } from "./balance.js";
import type { BusSlack } from "./bus-slack.js";
import type { Grid } from "./grid.js";
import type { LineLimit } from "./screening.js";

const FIRST_LIMITS_A_PERIOD = 4;

/** Line limits as rows on the buses' injections, by PTDFs. Of the very many, few bind, so they enter as they are broken. */
export class LineLimits {
  /** A limit gets a further row when more buses have been named for shedding or surplus: see `BusSlack`. */
  readonly rows = new Map<string, { limit: LineLimit; row: number }>();
  /** Lines whose overloads the units behind them pay for: see `foldPockets`. */
  leftOutLines = new Set<number>();
  readonly #overloadMw = new Map<number, Linear>();
  readonly #slacks: BusSlack[];
  #limitsAPeriod = FIRST_LIMITS_A_PERIOD;

  constructor(
    readonly milp: Milp,
    readonly grid: Grid,
    readonly balance: Balance,
  ) {
    this.#slacks = [balance.unserved, balance.surplus];
  }

  addKnown(): void {
    for (const limit of this.grid.knownLimits.values()) this.#add(limit);
  }

  /** Lets later models start without this one's limits that have no price. They come back if they are broken. */
  keepKnownOnlyIfPriced(duals: Float64Array): void {
    const { knownLimits } = this.grid;
    for (const { limit } of this.rows.values()) knownLimits.delete(keyOf(limit));
    for (const { limit, row } of this.rows.values()) if (duals[row]) knownLimits.set(keyOf(limit), limit);
  }

  addBrokenIn(values: ArrayLike<number>): void {
    const { grid } = this;
    if (grid.watchedLines.length === 0) return;
    const paidForMw = (line: number, t: number): number =>
      this.leftOutLines.has(line) ? Infinity : evaluate(this.#overloadMw.get(this.#slot(line, t)) ?? 0, values);
    let isCutShort = false;
    for (const broken of grid.screening.brokenLimits(this.#injectionsIn(values), paidForMw)) {
      // A limit that has its row can be broken only by slack that the row counts as if it were at a better bus.
      const present = broken.filter((limit) => this.rows.has(this.#rowKeyOf(limit)));
      const fresh = broken.filter((limit) => !present.includes(limit));
      for (const limit of present.slice(0, FIRST_LIMITS_A_PERIOD)) {
        const { factors } = grid.flowgate(limit.line, limit.lostLine);
        for (const slack of this.#slacks) {
          slack.nameBusesFor(limit.periodIndex, factors, limit.sign, this.#islandOf(limit), values);
        }
      }
      isCutShort ||= fresh.length > this.#limitsAPeriod;
      for (const limit of [...present, ...fresh.slice(0, this.#limitsAPeriod)]) this.#add(limit);
    }
    if (isCutShort) this.#limitsAPeriod += FIRST_LIMITS_A_PERIOD;
  }

  /** Every limit at once. A variable for each flow keeps the contingencies' rows short. */
  addAll(): void {
    const { grid, milp } = this;
    const { lines, topology, periodCount, ampleMw } = grid.problem;
    for (let t = 0; t < periodCount && grid.watchedLines.length > 0; t++) {
      const flows = new Map<number, Linear>();
      const flowOf = (line: number): Linear => {
        const known = flows.get(line);
        if (known) return known;
        const flowMw = milp.variable(-ampleMw, ampleMw);
        milp.equal(flowMw, this.exactFlowMw(t, line));
        flows.set(line, flowMw);
        return flowMw;
      };
      for (const line of grid.watchedLines) {
        const overloadMw = this.#overloadOf(line, t);
        const hold = (flowMw: Linear, limitMw: number): void => {
          if (overloadMw === 0) milp.row(-limitMw, flowMw, limitMw);
          else for (const sign of [1, -1]) milp.atMost(times(sign, flowMw), plus(limitMw, overloadMw));
        };
        if (lines[line].limitMw[t] < Infinity) hold(flowOf(line), lines[line].limitMw[t]);
        for (const [loss, factor] of grid.outageFactorsOn(line).slice().entries()) {
          const lostLine = topology.contingencies[loss];
          if (lostLine !== line)
            hold(plus(flowOf(line), times(factor, flowOf(lostLine))), lines[line].emergencyLimitMw[t]);
        }
      }
    }
  }

  /** The flow on a line with a reactance, with all lines in service. `grid.flowgate(line)` has its factors. */
  exactFlowMw(t: number, line: number): Linear {
    const { factors } = this.grid.flowgate(line);
    return plus(this.#flowMw(t, line), ...this.#slacks.map((slack) => slack.exactFlowMw(t, factors)));
  }

  /** By bus: how much each MW injected there adds to a limit's row. */
  factorsOf({ line, lostLine, sign }: LineLimit): Float64Array {
    const { factors } = this.grid.flowgate(line, lostLine);
    return sign > 0 ? factors : factors.map((factor) => -factor);
  }

  #add(limit: LineLimit): void {
    const { grid } = this;
    const { line, lostLine, periodIndex: t, sign } = limit;
    if (this.rows.has(this.#rowKeyOf(limit)) || this.leftOutLines.has(line)) return;
    const limitMw = grid.problem.lines[line][lostLine === undefined ? "limitMw" : "emergencyLimitMw"][t];
    const { factors } = grid.flowgate(line, lostLine);
    const fromSlacks = this.#slacks.map((slack) => slack.flowMw(t, factors, sign, this.#islandOf(limit)));
    const flowMw = plus(times(sign, this.#flowMw(t, line, lostLine)), ...fromSlacks);
    const row = this.milp.row(-Infinity, minus(flowMw, this.#overloadOf(line, t)), limitMw);
    this.rows.set(this.#rowKeyOf(limit), { limit, row });
    if (!grid.knownLimits.has(keyOf(limit))) grid.revision++;
    grid.knownLimits.set(keyOf(limit), limit);
  }

  /** Without the slacks. */
  #flowMw(t: number, line: number, lostLine?: number): Linear {
    const { factors, demandFlowMw } = this.grid.flowgate(line, lostLine);
    const parts: Linear[] = [demandFlowMw[t]];
    const weights = [1];
    for (const { bus, mw } of this.balance.injections) {
      if (factors[bus] === 0) continue;
      parts.push(mw[t]);
      weights.push(factors[bus]);
    }
    return new Combination(parts, weights);
  }

  /** By bus, then period. */
  #injectionsIn(values: ArrayLike<number>): Float64Array {
    const { periodCount } = this.grid.problem;
    const injectionMw = this.grid.screening.fixedInjections();
    for (const { bus, mw } of this.balance.injections) {
      for (let t = 0; t < periodCount; t++) injectionMw[bus * periodCount + t] += evaluate(mw[t], values);
    }
    for (const slack of this.#slacks) {
      for (let t = 0; t < periodCount; t++) {
        slack.forEachAmount(t, values, (bus, mw) => {
          injectionMw[bus * periodCount + t] += slack.sign * mw;
        });
      }
    }
    return injectionMw;
  }

  #islandOf({ line }: LineLimit): number {
    const { topology, lines } = this.grid.problem;
    return topology.islandOfBus[lines[line].from];
  }

  #rowKeyOf(limit: LineLimit): string {
    return `${keyOf(limit)} ${this.#slacks.map((slack) => slack.namedCount(limit.periodIndex))}`;
  }

  #slot(line: number, periodIndex: number): number {
    return line * this.grid.problem.periodCount + periodIndex;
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

function keyOf({ line, lostLine, periodIndex, sign }: LineLimit): string {
  return `${line} ${lostLine} ${periodIndex} ${sign}`;
}
