import { ownValue } from "../../core/fields.js";
import { COLOURS, INK, largestFirst } from "../common/display/chart.js";
import { type Content, note, section } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { CsvSubject, View } from "../common/display/view.js";
import type { PartReport } from "../part.js";
import { none } from "../part.js";

const MOST_RESERVES = 4;

export const report: PartReport = {
  costNames: { reserveOffers: "Reserve offers", reserveSales: "Reserve sales" },

  csvSubjects: ({ result: { reserves, prices } }) =>
    reserves.map(({ id, heldMw, requiredMw, shortfallMw, countedMw, soldMw, salePrice }) => {
      return {
        type: "reserve",
        labels: { id },
        values: { mw: heldMw, requiredMw, shortfallMw, countedMw, soldMw, price: prices?.reserves[id], salePrice },
      };
    }),

  textColumns: (view) => [
    ...view.totalColumn(
      "Reserve",
      view.result.reserves.map(({ heldMw }) => heldMw),
    ),
    ...view.totalColumn(
      "Reserve sold",
      view.result.reserves.flatMap(({ soldMw }) => (soldMw ? [soldMw] : [])),
    ),
  ],

  /** A product pays its providers its price, and keeps whatever its sales earn beyond that. */
  earnings: (view) =>
    view.result.reserves.map(({ id, heldMw, revenue = 0 }) => {
      return {
        name: `Reserve ${id}`,
        energyMwh: 0,
        revenue,
        cost: view.worth(heldMw, view.result.prices?.reserves[id]),
      };
    }),

  charts: reserveSection,
  powers: none,
};

/** A provider's reserve in the CSV: the total of each direction that the scenario has. */
export function reserveColumns(view: View, reserveMw: Record<string, number[]>): CsvSubject["values"] {
  const held = (wanted: "up" | "down"): number[] | undefined => {
    const products = (view.scenario.reserves ?? []).filter(({ direction = "up" }) => direction === wanted);
    const shares = products.map(({ id }) => ownValue(reserveMw, id)).filter((mw) => mw !== undefined);
    return products.length > 0 ? view.total(shares) : undefined;
  };
  return { upReserveMw: held("up"), downReserveMw: held("down") };
}

function reserveSection({ result: { reserves, prices }, axis, money }: View): Content {
  if (reserves.length === 0) return false;
  const shown = largestFirst(reserves, ({ requiredMw, soldMw = [] }) => sum(requiredMw) + sum(soldMw)).slice(
    0,
    MOST_RESERVES,
  );
  const series = shown.flatMap(({ id, heldMw: ownMw, countedMw, soldMw, requiredMw }, index) => {
    const colour = COLOURS[index + 1];
    const heldMw = ownMw.map((mw, t) => mw + (countedMw?.[t] ?? 0));
    const held = shown.length > 1 ? axis.line(`Held: ${id}`, heldMw, colour) : axis.bars(`Held: ${id}`, heldMw, colour);
    const ink = shown.length > 1 ? colour : INK;
    const required = soldMw && sum(requiredMw) === 0 ? [] : [axis.line(`Required: ${id}`, requiredMw, ink, "dashed")];
    return [held, ...required, ...(soldMw ? [axis.line(`Sold: ${id}`, soldMw, ink, "dotted")] : [])];
  });
  const salePrices = shown.flatMap(({ id, salePrice }, index) =>
    salePrice
      ? [
          ...(prices ? [axis.line(`Shadow price: ${id}`, prices.reserves[id], COLOURS[index + 1], "dotted")] : []),
          axis.line(`Sale price: ${id}`, salePrice, COLOURS[index + 1]),
        ]
      : [],
  );
  return section(
    "Reserve",
    shown.length < reserves.length && note(`The ${shown.length} largest of ${reserves.length} products.`),
    shown.some(({ countedMw }) => countedMw) && note("What is held includes the products that count toward it."),
    axis.chart("Reserve (MW)", series),
    salePrices.length > 0 && [
      note("Sales are paid the sale price. The shadow price is what holding one more MW would cost."),
      axis.chart(`Price (${money.symbol}/MW an hour)`, salePrices, 210),
    ],
  );
}
