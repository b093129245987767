import { total } from "../core/fields.js";
import { scheduledPeriodsOf } from "../parts/common/display/periods.js";
import type { CsvSubject } from "../parts/common/display/view.js";
import { View } from "../parts/common/display/view.js";
import { formatAmount, formatCents } from "../parts/common/display/wording.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf } from "../parts/common/scenario.js";
import type { UnitResult } from "../parts/units/result-schema.js";
import { coarsened, groupsOf } from "../scenario/coarsen.js";
import { totalOfCurtailables } from "./futures.js";
import { subjectsOf } from "./result-csv.js";

/** One stage of a simulation, as the writers show it. */
export interface StageView {
  id: string;
  view: View;
  /** The demand for electricity that it expected, by period. */
  demandMw: number[];
  /** How many of the scenario's periods make one of its own. */
  count: number;
  /** The view of a plan has the scenario's series, since a result does not hold the forecast. */
  isPlan: boolean;
}

/** Empty unless the result is a simulation's. */
export function stageViews(scenario: Scenario, result: Result): StageView[] {
  const { outcome, solver, stages = [] } = result;
  return stages.map(({ id, demandMw, ...report }, index) => {
    const count = Math.round(report.periodMinutes / (scenario.periodMinutes ?? 60));
    const own =
      count === 1 ? scenario : coarsened(scenario, groupsOf([...Array(periodCountOf(scenario)).keys()], count));
    const isPlan = index < stages.length - 1 || report.periodCosts.length !== scheduledPeriodsOf(result);
    const shown = isPlan ? { outcome, solver, lowerBound: null, gap: null, warnings: [], ...report } : result;
    return { id, demandMw, count, isPlan, view: new View(own, shown) };
  });
}

/** A stage's rows, without the values that only its forecast could give. */
export function stageSubjectsOf({ view, demandMw, isPlan }: StageView): CsvSubject[] {
  const subjects = subjectsOf(view);
  if (!isPlan) return subjects;
  const known: Record<string, CsvSubject["values"]> = {
    system: { mw: demandMw },
    bus: { mw: undefined },
    market: { price: undefined },
    fuel: { price: undefined },
  };
  return subjects.map((subject) => ({ ...subject, values: { ...subject.values, ...known[subject.type] } }));
}

export function fastUnitsOf({ scenario, result }: View): UnitResult[] {
  return result.units.filter((_, index) => scenario.units[index].fastStart);
}

/** A row for each stage. */
export function stagesTable({ scenario, result, money }: View): { headings: string[]; rows: string[][] } {
  const { symbol } = money;
  const headings = [
    "Stage",
    `Cost (${symbol})`,
    `Mean price (${symbol}/MWh)`,
    "Starts of fast units",
    "Unserved (MWh)",
    "Curtailed (MWh)",
    `Demand pays (${symbol})`,
  ];
  const rows = stageViews(scenario, result).map(({ id, view }) => {
    const { totalCost, prices, unservedMw = [] } = view.result;
    return [
      id,
      formatCents(totalCost ?? 0),
      prices ? formatCents(total(prices.energy) / view.periodCount) : "",
      formatAmount(total(fastUnitsOf(view).map(({ starts }) => starts.length))),
      formatAmount(view.energyMwh(unservedMw)),
      formatAmount(view.energyMwh(totalOfCurtailables(view, "curtailedMw"))),
      result.demandPayments ? formatCents(result.demandPayments[id]) : "",
    ];
  });
  return { headings, rows };
}
