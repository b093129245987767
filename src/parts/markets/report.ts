import { overPeriods } from "../../core/fields.js";
import { COLOURS, INK, largestFirst } from "../common/display/chart.js";
import { type Content, note, section, table } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { TextColumn, View } from "../common/display/view.js";
import { formatAmount, formatCents } from "../common/display/wording.js";
import type { PartReport } from "../part.js";
import { netBoughtMw, type Trades } from "./verify.js";

/** In a chart, and as columns of the terminal. */
const MOST_MARKETS = 3;

interface Row extends Trades {
  id: string;
  bus?: string;
  price: number[];
  /** Sold less bought. */
  positionMw: number[];
  revenue: number;
}

export const report: PartReport = {
  costNames: { markets: "Purchases less sales" },

  csvSubjects: (view) =>
    rowsOf(view).map((row) => {
      const { id, bus, buyMw, sellMw, price } = row;
      return { type: "market", labels: { id, bus }, values: { mw: netBoughtMw(row), buyMw, sellMw, price } };
    }),

  textColumns(view) {
    const rows = rowsOf(view);
    if (rows.length === 0) return [];
    const positionMw = view.total(rows.map((row) => row.positionMw));
    const prices = mostTraded(rows).map(
      ({ id, price }): TextColumn => [`${id} ${view.money.symbol}/MWh`, (t) => formatCents(price[t])],
    );
    return [["Net sold", (t) => formatAmount(positionMw[t])], ...prices];
  },

  powers: (view) =>
    rowsOf(view).flatMap(({ id, bus, buyMw, sellMw }) => [
      { id, bus, kindName: "Bought", mw: buyMw, colour: "#56B4E9" },
      { id, bus, kindName: "Sold", mw: sellMw, isTaken: true, colour: "#009E73" },
    ]),

  earnings: (view) =>
    rowsOf(view).map(({ id, bus, positionMw, revenue }) => {
      return {
        name: id,
        energyMwh: -view.energyMwh(positionMw),
        revenue,
        cost: view.worth(positionMw, view.priceAt(bus)),
      };
    }),

  lead: positionSection,
};

function rowsOf({ scenario: { markets = [] }, result, periodCount }: View): Row[] {
  return (result.markets ?? []).map((trades, index) => ({
    ...trades,
    bus: markets[index].bus,
    price: overPeriods(markets[index].price, periodCount),
    positionMw: netBoughtMw(trades).map((mw) => -mw),
  }));
}

function mostTraded(rows: Row[]): Row[] {
  return largestFirst(rows, ({ buyMw, sellMw }) => sum(buyMw) + sum(sellMw)).slice(0, MOST_MARKETS);
}

function positionSection(view: View): Content {
  const { axis, money } = view;
  const rows = rowsOf(view);
  if (rows.length === 0) return false;
  const priceName = `Price (${money.symbol}/MWh)`;
  const prices = mostTraded(rows).map(({ id, price }, index) => ({
    ...axis.line(`Price: ${id}`, price, [INK, COLOURS[4], COLOURS[0]][index]),
    yAxisIndex: 1,
  }));
  const position = axis.bars("Net sold", view.total(rows.map(({ positionMw }) => positionMw)), COLOURS[2]);
  const meanPrice = (mw: number[], price: number[]): Content =>
    sum(mw) > 0 && formatCents(view.worth(mw, price) / view.energyMwh(mw));
  return section(
    "Net position and price",
    note("Above 0 the portfolio sells, and below 0 it buys."),
    axis.chart("Net sold (MW)", [position, ...prices], 300, axis.secondScale("Net sold (MW)", priceName)),
    table(rows, [
      ["Market", ({ id }) => id],
      ["Sold (MWh)", ({ sellMw }) => formatAmount(view.energyMwh(sellMw))],
      ["At a mean price of", ({ sellMw, price }) => meanPrice(sellMw, price)],
      ["Bought (MWh)", ({ buyMw }) => formatAmount(view.energyMwh(buyMw))],
      ["At a mean price of", ({ buyMw, price }) => meanPrice(buyMw, price)],
      [`Revenue after fees (${money.symbol})`, ({ revenue }) => formatCents(revenue)],
    ]),
  );
}
