import { Variable } from "../../model/linear.js";
import type { Model } from "../../model/model.js";
import { total } from "../../scenario/fields.js";
import type { Schedule } from "../../schedule/schedule.js";
import { dispatch } from "../dispatch.js";
import type { Solution, Solver } from "../highs.js";
import { solveLazily } from "../lazy-lp.js";
import type { Search } from "../search.js";
import { WHOLE } from "./rounding.js";
import { RoundingGuess } from "./rounding-guess.js";

/** A dive must not lean on the elastic rows, but an LP without a solution would cost HiGHS its basis. */
const ELASTIC_FACTOR = 1000;
/** What all doubts together may cost without a look at their other choices. */
const SHARE_OF_ALLOWANCE = 0.5;

/** A stretch of periods in which a unit is partly on. */
interface Doubt {
  cells: { column: number; value: number }[];
  /** The capacity in doubt, over those periods. */
  mw: number;
  /** The capacity that rounding up would add. */
  addedMw: number;
}

type Fixing = { column: number; status: number }[];

/** Rounds the core's commitments, largest doubt first, in batches that grow while they cost little. */
export class CoreDive {
  readonly #guess: RoundingGuess;
  /** The columns of `on` that are still free. */
  readonly #free: Set<number>;
  #batchSize = 1;

  constructor(
    readonly search: Search,
    readonly solver: Solver,
    readonly model: Model,
    scale: number,
  ) {
    this.#guess = new RoundingGuess(search, scale);
    this.#free = new Set(
      model.units.flatMap(({ on }) => on.flatMap((status) => (status instanceof Variable ? [status.column] : []))),
    );
  }

  /** Returns the commitment that it came to, which may miss the system's rows. */
  from(root: Solution): Schedule {
    const { search, model } = this;
    const { elasticColumns, elasticCost = 0 } = model.milp;
    this.solver.setCosts(elasticColumns, new Array(elasticColumns.length).fill(ELASTIC_FACTOR * elasticCost));
    for (let solution = root; ; ) {
      const doubts = this.#doubtsIn(solution);
      const addedMw = total(doubts.map((doubt) => doubt.addedMw));
      if (doubts.length === 0) return this.#offer(solution);
      if (this.#guess.isWorthTrying(solution.objective, addedMw)) {
        const rounded = this.#roundedUp(solution);
        if (rounded && rounded.objective < (search.best?.cost ?? Infinity)) this.#offer(rounded);
        this.#guess.learn(addedMw, rounded && rounded.objective - solution.objective);
      }
      const next = this.#guess.allowanceAt(solution.objective) > 0 ? this.#settle(solution, doubts) : undefined;
      if (!next) return model.scheduleFrom(solution.values);
      solution = next;
    }
  }

  #offer({ values }: Solution): Schedule {
    const schedule = this.model.scheduleFrom(values);
    this.search.offer(schedule);
    if (!this.search.isOver()) dispatch(this.search, schedule);
    return schedule;
  }

  /** Keeps on all that is on even in part, so that no other unit can take over a fraction. Leaves the model as it was. */
  #roundedUp(from: Solution): Solution | undefined {
    let solution: Solution | undefined = from;
    while (solution && this.#doubtsIn(solution).length > 0) {
      const { values }: Solution = solution;
      solution = this.#solveWith(
        [...this.#free].filter((column) => values[column] >= WHOLE).map((column) => ({ column, status: 1 })),
      );
    }
    this.#release([...this.#free]);
    const isMet = this.model.milp.elasticColumns.every((column) => solution && solution.values[column] < WHOLE);
    return isMet ? solution : undefined;
  }

  /** A batch stands if it costs no more than its share. A doubt on its own is tried each way. */
  #settle({ objective }: Solution, doubts: Doubt[]): Solution | undefined {
    for (;;) {
      const batch = doubts.slice(0, this.#batchSize);
      const share = total(batch.map(({ mw }) => mw)) / total(doubts.map(({ mw }) => mw));
      const allowedCost = objective + SHARE_OF_ALLOWANCE * share * this.#guess.allowanceAt(objective);
      const choices = batch.length > 1 ? [batch.flatMap((doubt) => choicesFor(doubt)[0])] : choicesFor(batch[0]);
      let best = { fixing: [{ column: batch[0].cells[0].column, status: 1 }], cost: Infinity };
      for (const fixing of choices) {
        const solution = this.#solveWith(fixing);
        if (solution && solution.objective <= allowedCost) {
          this.#batchSize = 2 * batch.length;
          return this.#keep(fixing, solution);
        }
        if (solution && solution.objective < best.cost) best = { fixing, cost: solution.objective };
        this.#release(fixing.map(({ column }) => column));
      }
      if (batch.length === 1) return this.#keep(best.fixing, this.#solveWith(best.fixing));
      this.#batchSize = Math.ceil(batch.length / 4);
    }
  }

  #keep(fixing: Fixing, solution?: Solution): Solution | undefined {
    for (const { column } of fixing) this.#free.delete(column);
    return solution;
  }

  #solveWith(fixing: Fixing): Solution | undefined {
    const { lower, upper } = this.model.milp;
    if (this.search.isOver() || fixing.some(({ column, status }) => status < lower[column] || status > upper[column]))
      return undefined;
    for (const { column, status } of fixing) this.solver.setColumnBounds(column, status, status);
    return solveLazily(this.solver, this.model);
  }

  #release(columns: number[]): void {
    const { lower, upper } = this.model.milp;
    for (const column of columns) this.solver.setColumnBounds(column, lower[column], upper[column]);
  }

  /** Largest first. */
  #doubtsIn({ values }: Solution): Doubt[] {
    const doubts: Doubt[] = [];
    for (const [unit, { on }] of this.model.units.entries()) {
      let open: Doubt | undefined;
      for (const [t, status] of on.entries()) {
        if (!(status instanceof Variable) || values[status.column] < WHOLE || values[status.column] > 1 - WHOLE) {
          open = undefined;
          continue;
        }
        const [value, mw] = [values[status.column], this.search.problem.units[unit].maxMw[t]];
        open ??= doubts[doubts.push({ cells: [], mw: 0, addedMw: 0 }) - 1];
        open.cells.push({ column: status.column, value });
        open.mw += mw;
        open.addedMw += (1 - value) * mw;
      }
    }
    return doubts.sort((a, b) => b.mw - a.mw);
  }
}

/** The nearest rounding first, leaning upward, then all on and all off. */
function choicesFor({ cells }: Doubt): Fixing[] {
  const cutAt = (threshold: number): Fixing =>
    cells.map(({ column, value }) => ({ column, status: Number(value >= threshold) }));
  const onCount = (fixing: Fixing): number => total(fixing.map(({ status }) => status));
  const choices = [0.3, 0, 1].map(cutAt);
  return choices.filter((fixing, k) => k === 0 || onCount(fixing) !== onCount(choices[0]));
}
