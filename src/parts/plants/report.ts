import { largestFirst } from "../common/display/chart.js";
import { type Content, MOST_ROWS, note, section, table } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";
import { formatAmount, formatCents } from "../common/display/wording.js";
import type { PartReport } from "../part.js";
import { none } from "../part.js";

export const report: PartReport = {
  costNames: { transitions: "Mode transitions" },

  csvSubjects: ({ result: { plants = [] } }) =>
    plants.map(({ id, mode, mw }) => ({
      type: "plant",
      labels: { id },
      values: { on: mode.map((name) => Number(name !== null)), mw, mode },
    })),

  earnings: (view) =>
    (view.result.plants ?? []).map(({ id, mw, revenue = 0, cost }, index) => ({
      name: id,
      energyMwh: view.energyMwh(mw),
      revenue,
      cost,
      covers: view.scenario.plants?.[index].modes,
    })),

  tables: plantsSection,
  powers: none,
};

function plantsSection({ result: { plants = [], prices }, periodHours: hours, money }: View): Content {
  if (plants.length === 0) return false;
  const isCut = plants.length > MOST_ROWS;
  const hoursByMode = (modes: (string | null)[]): string =>
    [...new Set(modes)]
      .flatMap((id) =>
        id === null ? [] : `${id}: ${formatAmount(hours * modes.filter((other) => other === id).length)}`,
      )
      .join(", ");
  return section(
    "Plants with modes",
    isCut && note(`The ${MOST_ROWS} largest of ${formatAmount(plants.length)}, by energy.`),
    table(isCut ? largestFirst(plants, ({ mw }) => sum(mw)).slice(0, MOST_ROWS) : plants, [
      ["Plant", ({ id }) => id],
      ["Hours by mode", ({ mode }) => hoursByMode(mode), "left"],
      ["Energy (MWh)", ({ mw }) => formatAmount(Math.round(hours * sum(mw)))],
      [`Cost (${money.symbol})`, ({ cost }) => formatCents(cost)],
      prices && [`Revenue (${money.symbol})`, ({ revenue = 0 }) => formatCents(revenue)],
      prices && [`Make-whole (${money.symbol})`, ({ makeWhole = 0 }) => formatCents(makeWhole)],
    ]),
  );
}
