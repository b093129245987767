import { tidy } from "../../core/schedule.js";
import { carrierFinder, ELECTRICITY } from "../../parts/common/demand.js";
import type { ChartSeries } from "../../parts/common/display/chart.js";
import {
  COLOURS,
  categoryAxis,
  colourOfGroup,
  GREY,
  largestFirst,
  valueAxis,
} from "../../parts/common/display/chart.js";
import type { Content } from "../../parts/common/display/html.js";
import { type HtmlColumn, MOST_ROWS, note, section, table } from "../../parts/common/display/html.js";
import { sum } from "../../parts/common/display/periods.js";
import type { View } from "../../parts/common/display/view.js";
import {
  formatAmount,
  formatCents,
  formatFigure,
  formatPeriods,
  formatShare,
  plural,
} from "../../parts/common/display/wording.js";
import type { Figures, Totals } from "../../parts/common/totals-schema.js";
import { PARTS } from "../../parts/index.js";
import { powersOf } from "../powers.js";
import { MOST_CARRIERS, MOST_GROUPS } from "./dispatch.js";

type Group = Totals["groups"][number];

const DURATION_POINTS = 400;
const formatWhole = (value: number | undefined): Content => value !== undefined && formatAmount(Math.round(value));

/** A table for each carrier and, for a long run, a chart by month. */
export function groupsSection(view: View, { groups, months }: Totals, isLong: boolean): Content {
  const { money, axis, result } = view;
  const carriers = largestFirst([...new Set(groups.map(({ carrier }) => carrier))], (carrier) =>
    Number(carrier === ELECTRICITY),
  );
  return carriers.slice(0, MOST_CARRIERS).map((carrier) => {
    const rows = largestFirst(
      groups.filter((row) => row.carrier === carrier),
      ({ energyMwh }) => energyMwh,
    );
    const column = (heading: string, name: keyof Figures, format = formatWhole): HtmlColumn<Group> | false =>
      rows.some((row) => row[name]) && [heading, (row) => format(row[name])];
    const bars = (name: string, color: string, members: Group[]): ChartSeries => {
      const names = new Set(members.map(({ group }) => group));
      const data = months.map((month) =>
        Math.round(
          sum(
            month.groups
              .filter((row) => row.carrier === carrier && names.has(row.group))
              .map(({ energyMwh }) => energyMwh),
          ),
        ),
      );
      return { type: "bar", name, color, stack: "all", barMaxWidth: 140, data };
    };
    const giving = rows.filter(({ energyMwh }) => energyMwh > 0);
    const others = giving.splice(MOST_GROUPS);
    const series = giving.map((row) => bars(row.group, colourOfGroup(row.group), [row]));
    if (others.length > 0) series.push(bars(plural(others.length, "other"), GREY, others));
    return section(
      `${carrier === ELECTRICITY ? "Energy" : `Energy as ${carrier}`} by group`,
      result.futures && note("Expected values over the futures."),
      isLong &&
        months.length > 0 &&
        axis.chart(
          "Energy (MWh)",
          series,
          Math.max(300, 30 + 23 * series.length),
          categoryAxis(
            "Month",
            months.map(({ month }) => month),
          ),
        ),
      table(rows, [
        ["Group", ({ group }) => group],
        ["Energy (MWh)", ({ energyMwh }) => formatWhole(energyMwh)],
        column("Taken (MWh)", "takenMwh"),
        column("Curtailed (MWh)", "curtailedMwh"),
        column("Capacity factor", "capacityFactor", (share) => share !== undefined && formatShare(share)),
        column("Starts", "starts"),
        column("Emissions (t)", "emissions"),
        column(`Cost (${money.symbol})`, "cost"),
        column(`Revenue (${money.symbol})`, "revenue"),
      ]),
    );
  });
}

export function curtailmentSection(view: View): Content {
  const carrierOf = carrierFinder(view.scenario);
  const sources = powersOf(view).filter(({ bus, curtailedMw }) => curtailedMw && carrierOf(bus) === ELECTRICITY);
  const layers = largestFirst(
    [...new Set(sources.map(({ group }) => group || "renewables"))].map((name) => ({
      name,
      mw: view.total(
        sources.filter(({ group }) => (group || "renewables") === name).map(({ curtailedMw = [] }) => curtailedMw),
      ),
    })),
    ({ mw }) => sum(mw),
  ).filter(({ mw }) => sum(mw) > 1e-3);
  if (layers.length === 0) return false;
  const curtailedMwh = sum(layers.map(({ mw }) => view.energyMwh(mw)));
  const share = curtailedMwh / (curtailedMwh + sum(sources.map(({ mw }) => view.energyMwh(mw))));
  const series = layers.slice(0, MOST_GROUPS).map(({ name, mw }) => view.axis.bars(name, mw, colourOfGroup(name)));
  return section(
    "Curtailment",
    note(`${formatAmount(curtailedMwh)} MWh, or ${formatShare(share)} of what renewables could give.`),
    view.axis.chart("Curtailed (MW)", series, Math.max(200, 30 + 23 * series.length)),
  );
}

export function durationSection({ result: { prices }, axis, money, periodHours }: View): Content {
  if (!prices) return false;
  const sorted = prices.energy.toSorted((a, b) => b - a);
  const count = Math.min(sorted.length, DURATION_POINTS);
  const data = Array.from({ length: count }, (_, point) => {
    const rank = Math.round((point * (sorted.length - 1)) / Math.max(1, count - 1));
    return [tidy((rank + 1) * periodHours, 2), tidy(sorted[rank], 2)];
  });
  // A few hours of scarcity would flatten all the rest.
  const usualPeak = sorted[Math.floor(sorted.length / 50)];
  const isCut = usualPeak > 0 && sorted[0] > 4 * usualPeak;
  const format = (price: number): string => `${money.format(price)}/MWh`;
  const name = `Price (${money.symbol}/MWh)`;
  return section(
    "Price duration",
    note(
      `The mean is ${format(sum(sorted) / sorted.length)}, and the highest ${format(sorted[0])}${isCut ? ", above the chart" : ""}.`,
    ),
    axis.chart(name, [{ type: "line", name: "Energy", color: COLOURS[0], showSymbol: false, data }], 230, {
      xAxis: {
        type: "value",
        max: "dataMax",
        name: "Hours at or above the price",
        nameLocation: "middle",
        nameGap: 28,
      },
      ...(isCut && { yAxis: { ...valueAxis(name), max: Math.ceil(2 * usualPeak) } }),
    }),
  );
}

export function capsSection(view: View): Content {
  const caps = PARTS.flatMap(({ report }) => report.caps?.(view) ?? []).filter(({ price }) => price !== 0);
  if (caps.length === 0) return false;
  return section(
    "Binding caps",
    note("The price is what one more unit of the limit would save."),
    table(
      largestFirst(caps, ({ price, amount }) => Math.abs(price * amount)),
      [
        ["Cap", ({ id }) => id],
        [
          "Over",
          ({ from, to }) =>
            formatPeriods(
              Array.from({ length: to - from }, (_, k) => from + k),
              view.scenario,
            ),
          "left",
        ],
        ["Used", ({ amount }) => formatAmount(amount)],
        [`Price (${view.money.symbol} each)`, ({ price }) => formatFigure(price)],
      ],
    ),
  );
}

export function rentSection({ money }: View, { lines, congestionRent = 0 }: Totals): Content {
  const rows = largestFirst(lines, (line) => Math.abs(line.congestionRent)).slice(0, MOST_ROWS / 2);
  if (!rows.some((line) => Math.abs(line.congestionRent) >= 0.005)) return false;
  return section(
    "Congestion rent",
    note(
      `Each line's flow times the price difference between its ends. All lines together earn ${money.format(congestionRent)}.`,
    ),
    table(rows, [
      ["Line", ({ id }) => id],
      [`Rent (${money.symbol})`, (line) => formatCents(line.congestionRent)],
    ]),
  );
}
