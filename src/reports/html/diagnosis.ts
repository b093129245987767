import { ELECTRICITY } from "../../parts/common/demand.js";
import { ALERT, COLOURS, INK, TimeAxis } from "../../parts/common/display/chart.js";
import { type Content, list, note, section } from "../../parts/common/display/html.js";
import { runsOf } from "../../parts/common/display/periods.js";
import type { Result } from "../../parts/common/result.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import { capabilityOf } from "../../schedule/capability.js";

/** Means would hide a short shortage, so a long horizon is cut to the part around the first finding. */
const MOST_PERIODS = 336;

export function diagnosisSection(scenario: Scenario, { outcome, check, diagnosis = [] }: Result): Content {
  if ((outcome !== "infeasible" || check) && diagnosis.length === 0) return false;
  const { demandMw, mostMw, leastMw } = capabilityOf(scenario, ELECTRICITY);
  const periodCount = Math.min(periodCountOf(scenario), MOST_PERIODS);
  const troubled = [...new Set(diagnosis.flatMap(({ periodIndex }) => periodIndex ?? []))].sort((a, b) => a - b);
  const first = Math.max(0, Math.min((troubled[0] ?? 0) - MOST_PERIODS / 4, periodCountOf(scenario) - periodCount));
  const axis = new TimeAxis(scenario, periodCount, first);

  const shaded = runsOf(troubled.map((t) => t - first).filter((t) => t < periodCount));
  const markArea = {
    itemStyle: { color: ALERT, opacity: 0.16 },
    data: shaded.map((run) => run.map((xAxis) => ({ xAxis }))),
  };
  const series = [
    { type: "bar", name: "Diagnosed period", color: "#f8e5d6", stack: "all", data: [], markArea },
    axis.bars("Most that can run", [...mostMw], COLOURS[1], { barCategoryGap: "12%" }),
    ...(leastMw.some((mw) => mw > 0) ? [axis.line("Least that must run", [...leastMw], COLOURS[8], "dashed")] : []),
    axis.line("Demand", [...demandMw], INK),
  ];
  return section(
    "Why there is no schedule",
    list(diagnosis.map(({ message }) => message)),
    axis.chart("Power (MW)", series, 340),
    note("The chart takes each period alone. Ramps, reserves, lines and budgets can bar a schedule that fits it."),
  );
}
