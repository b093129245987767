import { highest } from "../../core/fields.js";
import { tidy } from "../../core/schedule.js";
import type { ChartSeries } from "../../parts/common/display/chart.js";
import { ALERT, GREY, largestFirst, TimeAxis } from "../../parts/common/display/chart.js";
import type { Content } from "../../parts/common/display/html.js";
import { note, section, table } from "../../parts/common/display/html.js";
import { periodLabel, sum } from "../../parts/common/display/periods.js";
import { formatAmount, formatShare } from "../../parts/common/display/wording.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import type { CaseLine } from "../../schedule/batch.js";
import { standardError } from "../../schedule/batch.js";

const MOST_STEPS = 100;
const MOST_NAMED = 10;

/** For cases with a schedule, of which some have a loss of load. */
export function adequacySections(scenario: Scenario, cases: CaseLine[]): Content {
  const axis = new TimeAxis(scenario, periodCountOf(scenario));
  return [
    cases.length > 2 &&
      section(
        "How the estimates settle",
        note("The mean over the first cases, with two standard errors either side. A ± above is one standard error."),
        settlingChart(
          axis,
          "Unserved (MWh)",
          cases.map(({ unservedMwh }) => unservedMwh ?? 0),
        ),
        settlingChart(
          axis,
          "Loss of load (h)",
          cases.map(({ lossOfLoadHours }) => lossOfLoadHours ?? 0),
        ),
      ),
    hoursSection(scenario, axis, cases),
    unitsSection(scenario, cases),
  ];
}

function settlingChart(axis: TimeAxis, unit: string, values: number[]): Content {
  const stepCount = Math.min(MOST_STEPS, values.length - 1);
  const steps = Array.from({ length: stepCount }, (_, k) => {
    const first = values.slice(0, values.length - Math.floor((k * values.length) / (stepCount + 1)));
    return { count: first.length, mean: sum(first) / first.length, error: standardError(first) ?? 0 };
  }).reverse();
  const line = (name: string, errors: number): ChartSeries => ({
    type: "line",
    name,
    showSymbol: false,
    color: errors ? GREY : ALERT,
    lineStyle: { type: errors ? "dashed" : "solid" },
    data: steps.map(({ count, mean, error }) => [count, tidy(Math.max(0, mean + errors * error), 4)]),
  });
  const xAxis = { type: "value", max: "dataMax", name: "Cases", nameLocation: "middle", nameGap: 28, minInterval: 1 };
  return axis.chart(unit, [line("Low", -2), line("Mean", 0), line("High", 2)], 210, { xAxis });
}

function hoursSection(scenario: Scenario, axis: TimeAxis, cases: CaseLine[]): Content {
  const shares = new Array<number>(axis.periodCount).fill(0);
  for (const { periodIndex, periodCount } of cases.flatMap(({ shortages = [] }) => shortages)) {
    for (let t = periodIndex; t < Math.min(periodIndex + periodCount, shares.length); t++)
      shares[t] += 1 / cases.length;
  }
  const worst = largestFirst(
    [...shares.keys()].filter((t) => shares[t] > 0),
    (t) => shares[t],
  ).slice(0, MOST_NAMED);
  return (
    worst.length > 0 &&
    section(
      "The hours that matter most",
      axis.chart(
        "Cases that are short (%)",
        [
          axis.bars(
            "Loss of load",
            shares.map((share) => 100 * share),
            ALERT,
          ),
        ],
        210,
      ),
      table(worst, [
        ["Period", (t) => periodLabel(scenario, t)],
        ["Cases that are short", (t) => formatShare(shares[t])],
      ]),
    )
  );
}

function unitsSection({ units }: Scenario, cases: CaseLine[]): Content {
  const unservedMwh = sum(cases.map((one) => one.unservedMwh ?? 0));
  const shares = new Map<string, number>();
  for (const unit of cases.flatMap(({ unitsOut = [] }) => unitsOut))
    shares.set(unit.id, (shares.get(unit.id) ?? 0) + unit.unservedMwh / unservedMwh);
  const rows = units.flatMap(({ id, maxMw, forcedOutageRate = 0 }) => {
    const share = shares.get(id);
    return share ? { id, share, maxMw: highest(maxMw), forcedOutageRate } : [];
  });
  return (
    rows.length > 0 &&
    section(
      "The units that matter most",
      note("A unit matters where it is out in a shortage far more often than at other times."),
      table(largestFirst(rows, ({ share, forcedOutageRate }) => share - forcedOutageRate).slice(0, MOST_NAMED), [
        ["Unit", ({ id }) => id],
        ["Size (MW)", ({ maxMw }) => formatAmount(maxMw)],
        ["Forced outage rate", ({ forcedOutageRate }) => formatShare(forcedOutageRate)],
        ["Unserved energy during its outages", ({ share }) => formatShare(share)],
      ]),
    )
  );
}
