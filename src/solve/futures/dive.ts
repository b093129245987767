import { total } from "../../core/fields.js";
import { Variable } from "../../core/linear.js";
import type { Solution } from "../highs.js";
import { scaleOf } from "../search.js";
import { DIVE } from "../tuning.js";
import type { CapacityCuts } from "./capacity-cuts.js";
import type { CommitmentMaster } from "./commitment-master.js";

/** Closer than this to 0 or 1, a status is whole. */
export const WHOLE = 1e-6;

/** A stretch of periods in which a unit is partly on. */
interface Fractional {
  cells: { column: number; value: number }[];
  /** Its capacity over those periods. */
  mw: number;
}

type Fixing = { column: number; status: number }[];

/** Rounds the master's commitments, largest first, in batches that grow while they cost little. Cuts follow each. */
export class MasterDive {
  #batchSize = 1;
  readonly #fixed: Fixing = [];

  constructor(
    readonly master: CommitmentMaster,
    readonly cuts: CapacityCuts,
  ) {}

  /** A whole solution if it finds one. It leaves the master's bounds as they were. */
  solve(): Solution | undefined {
    let solution = this.master.solve();
    while (solution) {
      const fractionals = this.#fractionalsIn(solution);
      if (fractionals.length === 0) break;
      solution = this.#settle(solution, fractionals);
      if (solution && this.cuts.separate(solution.values, true)) solution = this.master.solve();
    }
    this.#release(this.#fixed);
    return solution;
  }

  /** A batch stands if it costs no more than its share of the gap. A unit on its own is tried each way. */
  #settle({ objective }: Solution, fractionals: Fractional[]): Solution | undefined {
    const { search } = this.master;
    const spareCost = Math.max(
      search.spareAt(objective),
      DIVE.leastShareOfLoss * search.targetGap * scaleOf(objective),
    );
    for (;;) {
      const batch = fractionals.slice(0, this.#batchSize);
      const share = total(batch.map(({ mw }) => mw)) / total(fractionals.map(({ mw }) => mw));
      const goodCost = objective + DIVE.greed * share * spareCost;
      const choices = batch.length > 1 ? [batch.flatMap((one) => roundingsOf(one)[0])] : roundingsOf(batch[0]);
      let best = { fixing: [{ column: batch[0].cells[0].column, status: 1 }], cost: Infinity };
      for (const fixing of choices) {
        const solution = this.#solveWith(fixing);
        if (solution && solution.objective <= goodCost) {
          this.#batchSize = 2 * batch.length;
          this.#fixed.push(...fixing);
          return solution;
        }
        if (solution && solution.objective < best.cost) best = { fixing, cost: solution.objective };
        this.#release(fixing);
      }
      if (batch.length === 1) {
        this.#fixed.push(...best.fixing);
        return this.#solveWith(best.fixing);
      }
      this.#batchSize = Math.ceil(batch.length / 4);
    }
  }

  #solveWith(fixing: Fixing): Solution | undefined {
    const { milp, solver, search } = this.master;
    const isBarred = fixing.some(({ column, status }) => status < milp.lower[column] || status > milp.upper[column]);
    if (isBarred || search.isOver()) return undefined;
    for (const { column, status } of fixing) solver.setColumnBounds(column, status, status);
    return this.master.solve();
  }

  #release(fixing: Fixing): void {
    const { milp, solver } = this.master;
    for (const { column } of fixing) solver.setColumnBounds(column, milp.lower[column], milp.upper[column]);
  }

  /** Largest first. */
  #fractionalsIn({ values }: Solution): Fractional[] {
    const fractionals: Fractional[] = [];
    for (const [unit, commitment] of this.master.commitments.entries()) {
      let open: Fractional | undefined;
      for (const [t, on] of commitment?.on.entries() ?? []) {
        if (!(on instanceof Variable) || values[on.column] < WHOLE || values[on.column] > 1 - WHOLE) {
          open = undefined;
          continue;
        }
        open ??= fractionals[fractionals.push({ cells: [], mw: 0 }) - 1];
        open.cells.push({ column: on.column, value: values[on.column] });
        open.mw += this.master.search.problem.units[unit].maxMw[t];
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
