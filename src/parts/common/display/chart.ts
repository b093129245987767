import { createHash } from "node:crypto";
import { periodHoursOf } from "../demand.js";
import type { Scenario } from "../scenario.js";
import { Html, html, shorten } from "./html.js";
import { clockName, periodLabel, sum } from "./periods.js";

/** Paul Tol's "muted" scheme, which colour-blind readers can tell apart. */
export const COLOURS = [
  "#332288",
  "#88CCEE",
  "#44AA99",
  "#DDCC77",
  "#CC6677",
  "#117733",
  "#AA4499",
  "#999933",
  "#882255",
];
export const INK = "#1b1f27";
export const GREY = "#bbbbbb";
export const ALERT = "#D55E00";

export const LEGEND = {
  orient: "vertical",
  right: 0,
  top: 8,
  width: 175,
  itemGap: 8,
  itemWidth: 20,
  textStyle: { width: 145, overflow: "truncate" },
};

const GRID = { left: 90, right: 190, top: 12, bottom: 60 };
const MOST_POINTS = 400;

/** An ECharts series or option. It is plain JSON, since it travels to the page as data. */
export type ChartPart = Record<string, unknown>;

export interface ChartSeries extends ChartPart {
  name?: string;
}

/** The periods along a chart. Past a few hundred, each point is the mean of several. */
export class TimeAxis {
  readonly periodsPerPoint: number;
  readonly pointCount: number;

  constructor(
    private readonly scenario: Scenario,
    readonly periodCount: number,
    private readonly firstPeriodIndex = 0,
    mostPoints = MOST_POINTS,
  ) {
    const least = Math.ceil(periodCount / mostPoints);
    const day = 24 / periodHoursOf(scenario);
    // Whole days keep the daily cycle from showing as a false ripple.
    this.periodsPerPoint = Number.isInteger(day) && least > 1 && least > day / 4 ? Math.ceil(least / day) * day : least;
    this.pointCount = Math.ceil(periodCount / this.periodsPerPoint);
  }

  nameOf(periodIndex: number): string {
    return `${this.scenario.startTime ? "" : "period "}${periodLabel(this.scenario, periodIndex)}`;
  }

  points(values: number[]): number[] {
    const shown = values.slice(this.firstPeriodIndex, this.firstPeriodIndex + this.periodCount);
    return Array.from({ length: this.pointCount }, (_, point) => {
      const group = shown.slice(point * this.periodsPerPoint, (point + 1) * this.periodsPerPoint);
      return Math.round((100 * sum(group)) / group.length) / 100;
    });
  }

  bars(name: string, values: number[], color: string, extra: ChartPart = {}): ChartSeries {
    const barCategoryGap = this.pointCount > 100 ? "0%" : "12%";
    return {
      type: "bar",
      name,
      color,
      stack: "all",
      barCategoryGap,
      data: this.points(values),
      ...extra,
    };
  }

  line(name: string, values: number[], color: string, type = "solid"): ChartSeries {
    const marks = { showSymbol: this.pointCount <= 12, symbol: "circle", symbolSize: 6 };
    return {
      type: "line",
      name,
      color,
      step: "middle",
      ...marks,
      lineStyle: { width: this.pointCount > 200 ? 1 : 2, type },
      data: this.points(values),
    };
  }

  get option(): ChartPart {
    const { startTime, periodMinutes = 60 } = this.scenario;
    const labels = Array.from({ length: this.pointCount }, (_, point) =>
      periodLabel(this.scenario, this.firstPeriodIndex + point * this.periodsPerPoint).split(" "),
    );
    // A date that all points share is given once, in the axis's name.
    const [[firstDate]] = labels;
    const isOneDay = startTime !== undefined && labels.every(([date]) => date === firstDate);
    const name = startTime
      ? `Time${isOneDay ? ` on ${firstDate}` : ""} (${clockName(this.scenario)})`
      : `Period (${periodMinutes} min)`;
    return {
      type: "category",
      name: this.periodsPerPoint > 1 ? `${name}, in means of ${this.periodsPerPoint} periods` : name,
      nameLocation: "middle",
      nameGap: startTime && !isOneDay ? 44 : 28,
      axisLine: { onZero: false },
      axisLabel: { lineHeight: 15 },
      data: labels.map((parts) => parts.slice(isOneDay ? 1 : 0).join("\n")),
    };
  }

  /** For `chart`: a second scale on the right, for the series with `yAxisIndex: 1`. */
  secondScale(unit: string, secondUnit: string): ChartPart {
    const second = { ...valueAxis(secondUnit), nameGap: 46, splitLine: { show: false } };
    return { yAxis: [valueAxis(unit), second], grid: { ...GRID, right: GRID.right + 60 } };
  }

  chart(unit: string, series: ChartSeries[], heightPx = 250, extra: ChartPart = {}): Html {
    const names = distinctNames(series);
    const option = {
      animation: false,
      textStyle: { fontFamily: "system-ui, sans-serif" },
      grid: GRID,
      legend: { ...LEGEND, data: names.toReversed() },
      tooltip: { trigger: "axis", order: "seriesDesc", confine: true },
      xAxis: this.option,
      yAxis: valueAxis(unit),
      series: series.map((one, index) => ({ ...one, name: names[index] })),
      ...extra,
    };
    const data = new Html(JSON.stringify(option).replaceAll("<", "\\u003c"));
    const description = `Chart of ${unit} by period: ${names.join(", ")}`;
    return html`<div class="chart" role="img" aria-label="${description}" style="height:${heightPx}px"></div><script type="application/json">${data}</script>`;
  }
}

export function valueAxis(name: string): ChartPart {
  return { type: "value", name, nameLocation: "middle", nameGap: 66 };
}

/** The legend would merge two series of one name, such as a unit that is called "Demand". */
function distinctNames(series: ChartSeries[]): string[] {
  const names = new Set<string>();
  for (const { name = "" } of series) {
    let distinct = shorten(name, 60);
    while (names.has(distinct)) distinct += " ";
    names.add(distinct);
  }
  return [...names];
}

export function largestFirst<Item>(items: Item[], size: (item: Item) => number): Item[] {
  return items
    .map((item) => ({ item, size: size(item) }))
    .sort((a, b) => b.size - a.size)
    .map(({ item }) => item);
}

/** The hue and saturation that readers expect of a source. */
const USUAL_TONES: [RegExp, number, number][] = [
  [/wind/i, 172, 45],
  [/solar|pv|csp/i, 48, 85],
  [/reservoir|lake|dam\b/i, 238, 55],
  [/hydro|water|river|\bror\b/i, 205, 65],
  [/nuclear/i, 285, 40],
  [/coal|lignite/i, 25, 14],
  [/oil|diesel/i, 345, 50],
  [/gas|\bng\b|cgt/i, 18, 68],
  [/bio/i, 105, 40],
];

/** It follows from the name alone, so a group keeps it from one report to the next. */
export function colourOfGroup(group: string): string {
  const [anyHue, shade] = createHash("sha256").update(group).digest();
  const [, hue, saturation] = USUAL_TONES.find(([pattern]) => pattern.test(group)) ?? [
    undefined,
    Math.round((anyHue * 360) / 256),
    50,
  ];
  return `hsl(${hue}, ${saturation}%, ${32 + Math.round((shade * 42) / 256)}%)`;
}

/** An axis of names, for `TimeAxis.chart`. */
export function categoryAxis(name: string, data: string[]): ChartPart {
  return { xAxis: { type: "category", name, nameLocation: "middle", nameGap: 28, axisLine: { onZero: false }, data } };
}
