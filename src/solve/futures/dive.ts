import { Variable } from "../../model/linear.js";
import { total } from "../../scenario/fields.js";
import type { Schedule } from "../../schedule/schedule.js";
import type { Solution, Solver } from "../highs.js";
import { scaleOf } from "../search.js";
import { solveRelaxation } from "./branch.js";
import type { ExtensiveForm } from "./extensive-form.js";
import type { FuturesSearch } from "./futures-search.js";

/** Closer than this to 0 or 1, a status is whole. */
const WHOLE = 1e-6;
/** A dive must not lean on the elastic rows, but an LP without a solution would cost HiGHS its basis. */
const ELASTIC_FACTOR = 1000;

/** A stretch of periods in which a unit is partly on. */
interface Fractional {
  cells: { column: number; value: number }[];
  /** Its capacity over those periods, weighted by the probability of the futures that it is in. */
  mw: number;
}

type Fixing = { column: number; status: number }[];

/** Rounds the core's commitments, largest first, in batches that grow while they cost little. */
export class FuturesDive {
  #batchSize = 1;

  constructor(
    readonly search: FuturesSearch,
    readonly solver: Solver,
    readonly form: ExtensiveForm,
  ) {}

  /** Returns the schedules that it came to, which may break rules. */
  from(root: Solution): Schedule[] {
    const { search, form } = this;
    const elasticColumns = form.systems.flatMap((system) => system.elasticColumns).sort((a, b) => a - b);
    this.solver.setCosts(
      elasticColumns,
      elasticColumns.map((column) => form.milp.cost[column] + ELASTIC_FACTOR * Math.abs(form.milp.cost[column])),
    );
    for (let solution = root; ; ) {
      const fractionals = this.#fractionalsIn(solution);
      const next = fractionals.length > 0 ? this.#settle(solution, fractionals) : undefined;
      if (next) {
        solution = next;
        continue;
      }
      const schedules = form.schedulesFrom(solution.values);
      if (fractionals.length === 0) search.offer(schedules);
      if (fractionals.length === 0 && !search.isOver()) search.offerDispatched(schedules);
      return schedules;
    }
  }

  /** A batch stands if it costs no more than its share of the gap. A unit on its own is tried each way. */
  #settle({ objective }: Solution, fractionals: Fractional[]): Solution | undefined {
    const { search } = this;
    const spareCost = Math.max(
      search.spareAt(objective),
      0.2 * Math.max(objective - search.lowerBound, search.targetGap * scaleOf(objective)),
    );
    for (;;) {
      const batch = fractionals.slice(0, this.#batchSize);
      const share = total(batch.map(({ mw }) => mw)) / total(fractionals.map(({ mw }) => mw));
      const goodCost = objective + 0.5 * share * spareCost;
      const choices = batch.length > 1 ? [batch.flatMap((one) => roundingsOf(one)[0])] : roundingsOf(batch[0]);
      let best = { fixing: [{ column: batch[0].cells[0].column, status: 1 }], cost: Infinity };
      for (const fixing of choices) {
        const solution = this.#solveWith(fixing);
        if (solution && solution.objective <= goodCost) {
          this.#batchSize = 2 * batch.length;
          return solution;
        }
        if (solution && solution.objective < best.cost) best = { fixing, cost: solution.objective };
        this.#release(fixing);
      }
      if (batch.length === 1) return this.#solveWith(best.fixing);
      this.#batchSize = Math.ceil(batch.length / 4);
    }
  }

  #solveWith(fixing: Fixing): Solution | undefined {
    const { lower, upper } = this.form.milp;
    if (this.search.isOver() || fixing.some(({ column, status }) => status < lower[column] || status > upper[column])) {
      return undefined;
    }
    for (const { column, status } of fixing) this.solver.setColumnBounds(column, status, status);
    return solveRelaxation(this.solver, this.form);
  }

  #release(fixing: Fixing): void {
    const { lower, upper } = this.form.milp;
    for (const { column } of fixing) this.solver.setColumnBounds(column, lower[column], upper[column]);
  }

  /** Largest first. */
  #fractionalsIn({ values }: Solution): Fractional[] {
    const { decisions, measure } = this.search;
    const fractionals: Fractional[] = [];
    for (const { index, asset, futures } of decisions) {
      const probability = futures.length === 1 ? measure.probabilities[futures[0]] : 1;
      let open: Fractional | undefined;
      for (const [cell, on] of this.form.on[index].entries()) {
        if (!(on instanceof Variable) || values[on.column] < WHOLE || values[on.column] > 1 - WHOLE) {
          open = undefined;
          continue;
        }
        open ??= fractionals[fractionals.push({ cells: [], mw: 0 }) - 1];
        open.cells.push({ column: on.column, value: values[on.column] });
        open.mw += probability * asset.maxMw[cell];
      }
    }
    return fractionals.sort((a, b) => b.mw - a.mw);
  }
}

/** The nearest rounding first, leaning upward, then all on and all off. */
function roundingsOf({ cells }: Fractional): Fixing[] {
  const cutAt = (threshold: number): Fixing =>
    cells.map(({ column, value }) => ({ column, status: Number(value >= threshold) }));
  const onCount = (fixing: Fixing): number => total(fixing.map(({ status }) => status));
  const choices = [0.3, 0, 1].map(cutAt);
  return choices.filter((fixing, k) => k === 0 || onCount(fixing) !== onCount(choices[0]));
}
