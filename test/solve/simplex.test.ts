import { beforeAll, expect, test } from "vitest";
import { Combination, Variable } from "../../src/core/linear.js";
import { Milp } from "../../src/core/milp.js";
import { Clock } from "../../src/solve/clock.js";
import { loadHighs, Solver } from "../../src/solve/highs.js";
import { SparseLp } from "../../src/solve/simplex/sparse-lp.js";
import { forAll } from "../support/random.js";
import { expectNear } from "../support/solving.js";

beforeAll(loadHighs);

/** Small whole numbers make many ties. Each round adds columns and rows, and changes a cost and a bound. */
const growingLp = ({ int, list, pick, chance }) =>
  list(4, (round) => ({
    columns: list(int(5, 15), () => ({ cost: int(-5, 5), lower: pick([0, 0, -3]), upper: int(0, 9) })),
    rows: list(int(2, 8), () => {
      const middle = int(-4, 4);
      const [lower, upper] = pick([
        [middle, middle],
        [undefined, middle + 3],
        [middle - 3, undefined],
        [middle - 5, middle + 5],
      ]);
      return {
        lower,
        upper,
        kind: pick(["entries", "terms", "long"]),
        factors: list(60, () => (chance(0.3) ? int(-3, 3) : 0)),
      };
    }),
    change: { column: int(0, 4), cost: int(-5, 5), upper: int(0, 4) },
    returns: round === 3,
  }));

test("the dual simplex follows HiGHS through a growing LP with rows of every kind, and from an earlier basis", async () => {
  const tally = await forAll(60, growingLp, async (rounds) => {
    const lp = new SparseLp();
    const columns = [];
    const rows = [];
    let firstBasis = null;
    for (const { change, returns, ...added } of rounds) {
      for (const column of added.columns) {
        lp.stageTerm(columns.length, 2);
        const index = lp.addColumn(column.cost, column.lower, column.upper);
        for (const row of rows) if (row.kind === "entries") lp.addEntry(row.index, index, row.factors[columns.length]);
        columns.push({ ...column, index });
      }
      for (const given of added.rows) {
        const row = { ...given, lower: given.lower ?? -Infinity, upper: given.upper ?? Infinity };
        if (row.kind !== "entries") for (const [term, factor] of row.factors.entries()) lp.stageTerm(term, factor / 2);
        const index = lp.addRow(row.lower, row.upper, row.kind === "long");
        if (row.kind === "entries")
          for (const [k, column] of columns.entries()) lp.addEntry(index, column.index, row.factors[k]);
        // A fixed column with any cost may start in the logical's place.
        const anchor = lp.addColumn(change.cost, 0, 0);
        lp.addEntry(index, anchor, 1);
        if (row.factors[0]) lp.handOver(lp.logicals[index], anchor);
        rows.push({ ...row, index });
      }
      const changed = Object.assign(columns[change.column], { cost: change.cost, upper: change.upper });
      lp.setCost(changed.index, changed.cost);
      lp.setBounds(changed.index, changed.lower, changed.upper);
      if (returns) lp.setBasis(firstBasis);

      const milp = new Milp();
      for (const { lower, upper, cost } of columns) milp.column(lower, upper, cost);
      const variables = columns.map((_, k) => new Variable(k));
      for (const { lower, upper, factors } of rows) milp.row(lower, new Combination(variables, factors), upper);
      const optimum = Solver.use(new Clock(60), (solver) =>
        solver.load(milp).solveLp() === "optimal" ? solver.solution().objective : undefined,
      );
      expect(lp.solve(() => false)).toBe(optimum !== undefined);
      if (optimum === undefined) return "infeasible";
      expectNear(lp.objective, optimum);
      firstBasis ??= lp.basis();
    }
    return "optimal";
  });
  expect(tally.optimal).toBeGreaterThan(20);
});
