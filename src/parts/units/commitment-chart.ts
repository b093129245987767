import { valueAt } from "../../core/fields.js";
import { ALERT, type ChartSeries, COLOURS, INK, LEGEND, largestFirst, type TimeAxis } from "../common/display/chart.js";
import { type Content, type Html, note, section, shorten } from "../common/display/html.js";
import { runsOf, sum, sumByPeriod } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";
import { formatAmount, type Money, plural } from "../common/display/wording.js";
import { isOut, isTripped, mostMwOf } from "./availability.js";
import type { UnitResult } from "./result-schema.js";

const MOST_ROWS = 30;
const MOST_STARTS = 3000;
const LEGEND_ROW_PX = 22;

const START_MARKS = {
  "Cold start": { symbol: "rect", color: COLOURS[0] },
  "Warm start": { symbol: "diamond", color: COLOURS[3] },
  "Hot start": { symbol: "triangle", color: ALERT },
  Start: { symbol: "circle", color: INK },
};

/** For a plant's modes. */
const MODE_COLOURS = [2, 6, 7, 5, 8].map((index) => COLOURS[index]);

const FAILURE_COLOURS = { Tripped: ALERT, Derated: "#E69F00" };

/** A lone unit, or a plant. */
interface Row extends Pick<UnitResult, "id" | "on" | "mw"> {
  starts: (UnitResult["starts"][number] & { tierCount: number })[];
  /** By period, for a unit with forced outages. */
  failures?: (keyof typeof FAILURE_COLOURS | undefined)[];
  /** A plant's, in its order. */
  modes?: Pick<UnitResult, "id" | "on">[];
}

function rowsOf({ scenario, result }: View): Row[] {
  const units = new Map(
    result.units.map(({ id, on, mw, starts }, index): [string, Row] => {
      const tierCount = scenario.units[index].startupTiers?.length ?? 1;
      const unit = scenario.units[index];
      const failures =
        unit.forcedOutages &&
        on.map((_, t) =>
          isTripped(unit, t)
            ? ("Tripped" as const)
            : !isOut(unit, t) && mostMwOf(unit, t) < valueAt(unit.maxMw, t)
              ? ("Derated" as const)
              : undefined,
        );
      return [id, { id, on, mw, failures, starts: starts.map((start) => ({ ...start, tierCount })) }];
    }),
  );
  const plants = (result.plants ?? []).map(({ id, mode, mw }, index): Row => {
    const modes = (scenario.plants?.[index].modes ?? []).flatMap((name) => units.get(name) ?? []);
    for (const { id: name } of modes) units.delete(name);
    return {
      id,
      on: mode.map((name) => Number(name !== null)),
      mw,
      starts: modes.flatMap(({ starts }) => starts),
      modes,
      failures: modes.find(({ failures }) => failures?.some(Boolean))?.failures,
    };
  });
  return [...plants, ...units.values()];
}

export function commitmentSection(view: View): Content {
  const { axis, money } = view;
  const units = rowsOf(view);
  if (units.length === 0) return false;
  const rows = chooseRows(units);
  if (rows.length === units.length) return section("Commitment", runsChart(rows, axis, money));

  const onCount = sumByPeriod(
    units.map(({ on }) => on),
    axis.periodCount,
  );
  const alwaysOn = units.filter(({ on }) => on.every(Boolean)).length;
  const neverOn = units.filter(({ on }) => !on.some(Boolean)).length;
  const counts = `Of ${plural(units.length, "unit")}, ${formatAmount(alwaysOn)} ${alwaysOn === 1 ? "is" : "are"} always on and ${formatAmount(neverOn)} never ${neverOn === 1 ? "runs" : "run"}.`;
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
  const switches = ({ on, failures = [] }: Row): number =>
    Number(on.some((status) => status !== on[0])) + 2 * Number(failures.some(Boolean));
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

/** Each kind of run with its colour and its lines. Modes go by name, or by position where there are too many names. */
function runsOfRows(rows: Row[]): ChartSeries[] {
  const isNamed = sum(rows.map(({ modes = [] }) => modes.length)) <= MODE_COLOURS.length;
  const kinds = new Map<string, { color: string; data: (number[] | null)[] }>();
  const add = (name: string, color: string, on: number[], row: number): void => {
    const kind = kinds.get(name) ?? { color, data: [] };
    kinds.set(name, kind);
    for (const [first, last] of runsOf([...on.keys()].filter((t) => on[t])))
      kind.data.push([first, row], [last + 1, row], null);
  };
  let modeCount = 0;
  for (const [row, { on, modes }] of rows.entries()) {
    if (!modes) add("On", COLOURS[1], on, row);
    for (const [position, mode] of modes?.entries() ?? []) {
      const colour = MODE_COLOURS[(isNamed ? modeCount++ : position) % MODE_COLOURS.length];
      add(isNamed ? `Mode ${shorten(mode.id, 50)}` : `Mode ${position + 1} of its plant`, colour, mode.on, row);
    }
  }
  for (const [name, colour] of Object.entries(FAILURE_COLOURS)) {
    for (const [row, { failures }] of rows.entries()) {
      if (failures?.some((failure) => failure === name))
        add(
          name,
          colour,
          failures.map((failure) => Number(failure === name)),
          row,
        );
    }
  }
  return [...kinds].map(([name, kind]) => ({
    type: "line",
    name,
    xAxisIndex: 1,
    symbol: "none",
    silent: true,
    ...kind,
  }));
}

/** A row a unit or plant. Each run is a thick line on a hidden axis of periods. */
function runsChart(rows: Row[], axis: TimeAxis, money: Money): Html {
  const rowPx = rows.length > 15 ? 17 : 24;
  const starts = Object.entries(START_MARKS).flatMap(([name, mark]): ChartSeries[] => {
    const data = rows.flatMap(({ id, starts }, row) =>
      starts
        .filter(({ tier, tierCount }) => startKind(tier, tierCount) === name)
        .map(({ periodIndex, cost }) => ({
          value: [periodIndex, row],
          name: `${shorten(id, 30)}, ${axis.nameOf(periodIndex)}: ${money.format(cost)}`,
        })),
    );
    const look = { ...mark, symbolSize: axis.periodsPerPoint > 1 ? 5 : 11, itemStyle: { opacity: 1 }, z: 5 };
    return data.length > 0 ? [{ type: "scatter", name, xAxisIndex: 1, ...look, data }] : [];
  });
  const runs = runsOfRows(rows).map((series) => ({
    ...series,
    lineStyle: { width: String(series.name) in FAILURE_COLOURS ? 5 : rowPx - 6 },
  }));
  return axis.chart(
    "Unit",
    [...starts, ...runs],
    Math.max(72 + rowPx * Math.max(rows.length, 2), 16 + LEGEND_ROW_PX * (runs.length + starts.length)),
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
      legend: {
        ...LEGEND,
        data: [...runs.map(({ name }) => ({ name, icon: "rect" })), ...starts.map(({ name }) => name).reverse()],
      },
      tooltip: { trigger: "item", formatter: "{a}<br>{b}", confine: true },
    },
  );
}
