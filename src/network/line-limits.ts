import { Combination, evaluate, type Linear, minus, plus, sum, times } from "../core/linear.js";
import type { Milp } from "../core/milp.js";
import type { Balance } from "./balance.js";
import type { BusSlack } from "./bus-slack.js";
import type { Grid } from "./grid.js";
import type { Displacement } from "./joint-losses.js";
import type { Dispatched, LineLimit, Screening } from "./screening.js";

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
    /** By unit, then period. */
    readonly unitMw: Linear[][],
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
    const dispatched: Dispatched = {
      shiftMw: new Map(
        [...this.balance.shiftMw].map(([line, shiftMw]) => [line, shiftMw.map((mw) => evaluate(mw, values))]),
      ),
      unitMw: (unit, t) => evaluate(this.unitMw[unit][t], values),
      paidOverloadMw: (line, t, loss) =>
        this.leftOutLines.has(line) ? Infinity : evaluate(this.#overloadMw.get(this.#slot(line, t, loss)) ?? 0, values),
    };
    let isCutShort = false;
    for (const broken of grid.brokenLimits((screening) => this.#injectionsIn(screening, values), dispatched)) {
      // A limit that has its row can be broken only by slack that the row counts as if it were at a better bus.
      const present = broken.filter((limit) => this.rows.has(this.#rowKeyOf(limit)));
      const fresh = broken.filter((limit) => !present.includes(limit));
      for (const limit of present.slice(0, FIRST_LIMITS_A_PERIOD)) {
        const { factors } = grid.flowgate(limit.periodIndex, limit.line, limit.loss);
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
    const { lines, ampleMw } = grid.problem;
    for (const [t, circuit] of grid.circuits.entries()) {
      const flows = new Map<number, Linear>();
      const flowOf = (line: number): Linear => {
        const known = flows.get(line);
        if (known) return known;
        const flowMw = milp.variable(-ampleMw, ampleMw);
        milp.equal(flowMw, this.exactFlowMw(t, line));
        flows.set(line, flowMw);
        return flowMw;
      };
      for (const line of circuit.watchedLines) {
        const { limitMw, reverseLimitMw, emergencyLimitMw, reverseEmergencyLimitMw } = lines[line];
        const hold = (
          loss: number | undefined,
          flowMw: Linear,
          forthMw = emergencyLimitMw[t],
          backMw = reverseEmergencyLimitMw[t],
        ): void => {
          const overloadMw = this.#overloadOf(line, t, loss);
          if (overloadMw === 0) milp.row(-backMw, flowMw, forthMw);
          else
            for (const [sign, mostMw] of [
              [1, forthMw],
              [-1, backMw],
            ])
              if (mostMw < Infinity) milp.atMost(times(sign, flowMw), plus(mostMw, overloadMw));
        };
        if (Math.min(limitMw[t], reverseLimitMw[t]) < Infinity)
          hold(undefined, flowOf(line), limitMw[t], reverseLimitMw[t]);
        for (const [k, factor] of circuit.outageFactorsOn(line).slice().entries()) {
          const lostLine = circuit.topology.contingencies[k];
          if (lostLine !== line) hold(lostLine, plus(flowOf(line), times(factor, flowOf(lostLine))));
        }
        for (const { loss, lines: lost } of circuit.jointLossesIn(t)) {
          if (lost.some(({ index }) => index === line)) continue;
          hold(
            loss,
            plus(
              flowOf(line),
              ...lost.map(({ index, factors }) => times(factors[line], flowOf(index))),
              this.#pickedUpMw(t, line, loss),
            ),
          );
        }
      }
    }
  }

  /** The flow on a line with a reactance, with nothing lost. `grid.flowgate` has its factors. */
  exactFlowMw(t: number, line: number): Linear {
    const { factors } = this.grid.flowgate(t, line);
    return plus(this.#flowMw(t, line), ...this.#slacks.map((slack) => slack.exactFlowMw(t, factors)));
  }

  /** By bus: how much each MW injected there adds to a limit's row. */
  factorsOf({ line, loss, periodIndex, sign }: LineLimit): Float64Array {
    const { factors } = this.grid.flowgate(periodIndex, line, loss);
    return sign > 0 ? factors : factors.map((factor) => -factor);
  }

  #add(limit: LineLimit): void {
    const { grid } = this;
    const { line, loss, periodIndex: t, sign } = limit;
    if (this.rows.has(this.#rowKeyOf(limit)) || this.leftOutLines.has(line)) return;
    const { limitMw: forthMw, reverseLimitMw, emergencyLimitMw, reverseEmergencyLimitMw } = grid.problem.lines[line];
    const limitMw = (loss === undefined ? [forthMw, reverseLimitMw] : [emergencyLimitMw, reverseEmergencyLimitMw])[
      Number(sign < 0)
    ][t];
    const { factors } = grid.flowgate(t, line, loss);
    const fromSlacks = this.#slacks.map((slack) => slack.flowMw(t, factors, sign, this.#islandOf(limit)));
    const flowMw = plus(times(sign, this.#flowMw(t, line, loss)), ...fromSlacks);
    const row = this.milp.row(-Infinity, minus(flowMw, this.#overloadOf(line, t, loss)), limitMw);
    this.rows.set(this.#rowKeyOf(limit), { limit, row });
    if (!grid.knownLimits.has(keyOf(limit))) grid.revision++;
    grid.knownLimits.set(keyOf(limit), limit);
  }

  /** Without the slacks. */
  #flowMw(t: number, line: number, loss?: number): Linear {
    const { factors, demandFlowMw, parts: lines } = this.grid.flowgate(t, line, loss);
    const shiftsMw = lines.map(({ line: own, share }) => times(share, this.balance.shiftMw.get(own)?.[t] ?? 0));
    const parts: Linear[] = [plus(demandFlowMw[t], this.#pickedUpMw(t, line, loss), ...shiftsMw)];
    const weights = [1];
    for (const { bus, mw } of this.balance.injections) {
      if (factors[bus] === 0) continue;
      parts.push(mw[t]);
      weights.push(factors[bus]);
    }
    return new Combination(parts, weights);
  }

  #pickedUpMw(t: number, line: number, loss?: number): Linear {
    return sum(this.lostUnitsOf(t, loss).map(({ index, factors }) => times(factors[line], this.unitMw[index][t])));
  }

  lostUnitsOf(t: number, loss?: number): Displacement[] {
    return this.grid.circuits[t].jointLossesIn(t).find((effect) => effect.loss === loss)?.units ?? [];
  }

  /** By bus, then by the circuit's periods. */
  #injectionsIn(screening: Screening, values: ArrayLike<number>): Float64Array {
    const { periods } = screening.circuit;
    const injectionMw = screening.fixedInjections();
    for (const { bus, mw } of this.balance.injections) {
      for (let k = 0; k < periods.length; k++)
        injectionMw[bus * periods.length + k] += evaluate(mw[periods[k]], values);
    }
    for (const slack of this.#slacks) {
      for (const [k, t] of periods.entries()) {
        slack.forEachAmount(t, values, (bus, mw) => {
          injectionMw[bus * periods.length + k] += slack.sign * mw;
        });
      }
    }
    return injectionMw;
  }

  #islandOf({ line, periodIndex }: LineLimit): number {
    const { topologies, lines } = this.grid.problem;
    return topologies[periodIndex].islandOfBus[lines[line].from];
  }

  #rowKeyOf(limit: LineLimit): string {
    return `${keyOf(limit)} ${this.#slacks.map((slack) => slack.namedCount(limit.periodIndex))}`;
  }

  #slot(line: number, periodIndex: number, loss = -1): number {
    const { lines, periodCount } = this.grid.problem;
    const state = lines[line].emergencyOverloadCost === undefined ? 0 : loss + 1;
    return (state * lines.length + line) * periodCount + periodIndex;
  }

  /** One variable serves all of a line's limits in a period, so it pays for the worst excess, unless each loss pays. */
  #overloadOf(line: number, periodIndex: number, loss?: number): Linear {
    const own = this.grid.problem.lines[line];
    const overloadCost = (loss === undefined ? undefined : own.emergencyOverloadCost) ?? own.overloadCost;
    if (overloadCost === undefined) return 0;
    const slot = this.#slot(line, periodIndex, loss);
    const overloadMw = this.#overloadMw.get(slot) ?? this.milp.variable(0, this.grid.problem.ampleMw, overloadCost);
    this.#overloadMw.set(slot, overloadMw);
    return overloadMw;
  }
}

function keyOf({ line, loss, periodIndex, sign }: LineLimit): string {
  return `${line} ${loss} ${periodIndex} ${sign}`;
}
