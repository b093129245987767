import { runsOf, sum, sumByPeriod } from "../../formats/periods.js";
import {
  ALERT,
  type ChartSeries,
  COLOURS,
  INK,
  LEGEND,
  largestFirst,
  type TimeAxis,
} from "../../formats/report/chart.js";
import { type Content, type Html, note, section, shorten } from "../../formats/report/html.js";
import type { View } from "../../formats/view.js";
import { formatAmount, type Money, plural } from "../../formats/wording.js";
import type { UnitResult } from "../../schedule/result.js";

const MOST_ROWS = 30;
const MOST_STARTS = 3000;

const START_MARKS = {
  "Cold start": { symbol: "rect", color: COLOURS[0] },
  "Warm start": { symbol: "diamond", color: COLOURS[3] },
  "Hot start": { symbol: "triangle", color: ALERT },
  Start: { symbol: "circle", color: INK },
};

interface Row extends UnitResult {
  tierCount: number;
}

export function commitmentSection({ scenario, result, axis, money }: View): Content {
  const units = result.units.map((unit, index) => ({
    ...unit,
    tierCount: scenario.units[index].startupTiers?.length ?? 1,
  }));
  if (units.length === 0) return false;
  const rows = chooseRows(units);
  if (rows.length === units.length) return section("Commitment", runsChart(rows, axis, money));

  const onCount = sumByPeriod(
    units.map(({ on }) => on),
    axis.periodCount,
  );
  const alwaysOn = units.filter(({ on }) => on.every(Boolean)).length;
  const neverOn = units.filter(({ on }) => !on.some(Boolean)).length;
  const counts = `Of ${plural(units.length, "unit")}, ${formatAmount(alwaysOn)} are always on and ${formatAmount(neverOn)} never run.`;
  return section(
    "Commitment",
    axis.chart("Units on", [axis.bars("Units on", onCount, COLOURS[1])], 190),
    note(
      rows.length > 0
        ? `${counts} Below are ${rows.length}: first those that switch on or off, then the others, each by energy.`
        : counts,
    ),
    rows.length > 0 && runsChart(rows, axis, money),
  );
}

function chooseRows(units: Row[]): Row[] {
  const startCount = (rows: Row[]): number => sum(rows.map(({ starts }) => starts.length));
  if (units.length <= MOST_ROWS && startCount(units) <= MOST_STARTS) return units;
  const switches = ({ on }: Row): number => Number(on.some((status) => status !== on[0]));
  const rows = largestFirst(
    largestFirst(units, ({ mw }) => sum(mw)),
    switches,
  ).slice(0, MOST_ROWS);
  while (startCount(rows) > MOST_STARTS) rows.pop();
  return rows;
}

function startKind(tier: number, tierCount: number): keyof typeof START_MARKS {
  if (tierCount === 1) return "Start";
  if (tier === 0) return "Hot start";
  return tier === tierCount - 1 ? "Cold start" : "Warm start";
}

/** A row a unit. Each run is a thick line on a hidden axis of periods. */
function runsChart(rows: Row[], axis: TimeAxis, money: Money): Html {
  const rowPx = rows.length > 15 ? 17 : 24;
  const runs = rows.flatMap(({ on }, row) =>
    runsOf([...on.keys()].filter((t) => on[t])).flatMap(([first, last]) => [[first, row], [last + 1, row], null]),
  );
  const starts = Object.entries(START_MARKS).flatMap(([name, mark]): ChartSeries[] => {
    const data = rows.flatMap(({ id, starts, tierCount }, row) =>
      starts
        .filter(({ tier }) => startKind(tier, tierCount) === name)
        .map(({ periodIndex, cost }) => ({
          value: [periodIndex, row],
          name: `${shorten(id, 30)}, period ${periodIndex + 1}: ${money.format(cost)}`,
        })),
    );
    const look = { ...mark, symbolSize: axis.periodsPerPoint > 1 ? 5 : 11, itemStyle: { opacity: 1 }, z: 5 };
    return data.length > 0 ? [{ type: "scatter", name, xAxisIndex: 1, ...look, data }] : [];
  });
  const on = { type: "line", name: "On", xAxisIndex: 1, color: COLOURS[1], symbol: "none", silent: true, data: runs };
  const names = [...starts.map(({ name }) => name), "On"].reverse();
  return axis.chart(
    "Unit",
    [...starts, { ...on, lineStyle: { width: rowPx - 6 } }],
    72 + rowPx * Math.max(rows.length, 2),
    {
      xAxis: [
        { ...axis.option, name: String(axis.option.name).replace(/, in means.*/, "") },
        { type: "value", min: 0, max: axis.pointCount * axis.periodsPerPoint, show: false },
      ],
      yAxis: {
        type: "category",
        inverse: true,
        data: rows.map(({ id }) => shorten(id, 60)),
        axisLine: { show: false },
        axisTick: { show: false },
        splitLine: { show: true, lineStyle: { color: "#eef0f4" } },
        axisLabel: { interval: 0, width: 78, margin: 10, overflow: "truncate", fontSize: 11 },
      },
      legend: { ...LEGEND, data: names.map((name) => (name === "On" ? { name, icon: "rect" } : name)) },
      tooltip: { trigger: "item", formatter: "{a}<br>{b}", confine: true },
    },
  );
}
