import type { Scenario } from "../../scenario/schema.js";
import type { Result } from "../../schedule/result.js";
import { periodHoursOf, sum } from "../periods.js";
import {
  costsByKind,
  formatAmount,
  formatCents,
  formatGap,
  formatMoney,
  formatMoneyChange,
  formatPeriods,
  plural,
} from "../wording.js";
import { largestFirst } from "./chart.js";
import { type Content, html, meter, note, section, table } from "./html.js";

const MOST_ROWS = 20;

export function costsSection({ costs, totalCost }: Result): Content {
  if (!costs || totalCost === null) return false;
  const kinds = costsByKind(costs);
  const largest = Math.max(...kinds.map(([, cost]) => Math.abs(cost)));
  const rows = kinds.map(([name, cost]): Content[] => [name, formatCents(cost), meter(cost / largest)]);
  rows.push([html`<b>Total</b>`, html`<b>${formatCents(totalCost)}</b>`]);
  return section(
    "Costs by kind",
    table(rows, [
      ["Kind", (row) => row[0]],
      ["Cost ($)", (row) => row[1]],
      ["", (row) => row[2], "left"],
    ]),
  );
}

export function unitsSection(scenario: Scenario, { units, prices }: Result): Content {
  if (units.length === 0) return false;
  const hours = periodHoursOf(scenario);
  const isCut = units.length > MOST_ROWS;
  return section(
    "Units",
    isCut &&
      note(
        `The ${MOST_ROWS} largest of ${formatAmount(units.length)}, by energy. The CSV and JSON results list them all.`,
      ),
    table(isCut ? largestFirst(units, ({ mw }) => sum(mw)).slice(0, MOST_ROWS) : units, [
      ["Unit", ({ id }) => id],
      ["Energy (MWh)", ({ mw }) => formatAmount(Math.round(hours * sum(mw)))],
      ["On (h)", ({ on }) => formatAmount(hours * sum(on))],
      ["Starts", ({ starts }) => starts.length],
      ["Cost ($)", ({ cost }) => formatCents(cost)],
      prices && ["Revenue ($)", ({ revenue }) => revenue !== undefined && formatCents(revenue)],
      prices && ["Make-whole ($)", ({ makeWhole }) => makeWhole !== undefined && formatCents(makeWhole)],
      units[0].lostOpportunityCost !== undefined && [
        "Lost opportunity ($)",
        (unit) => formatCents(unit.lostOpportunityCost ?? 0),
      ],
    ]),
  );
}

export function budgetsSection(scenario: Scenario, { budgets }: Result): Content {
  if (budgets.length === 0) return false;
  const rows = budgets.map((budget, index) => ({ ...budget, max: scenario.budgets?.[index].max ?? 0 }));
  return section(
    "Budgets",
    table(rows, [
      ["Budget", ({ id }) => id],
      ["Used", ({ used }) => formatAmount(used)],
      ["Limit", ({ max }) => formatAmount(max)],
      ["Price ($ each)", ({ price }) => price !== null && formatCents(price)],
    ]),
  );
}

export function comparisonSection({ comparison }: Result): Content {
  if (!comparison) return false;
  const { baseTotalCost, costChange, changedUnits } = comparison;
  const base = baseTotalCost === null ? "The base has no schedule." : `The base costs ${formatMoney(baseTotalCost)}.`;
  const change =
    costChange === null
      ? ""
      : ` This variant changes that by ${formatMoneyChange(costChange)}, and the commitment of ${plural(changedUnits.length, "unit")}.`;
  return section(
    "Compared with the base",
    html`<p>${base}${change}</p>`,
    changedUnits.length > 0 &&
      table(changedUnits, [
        ["Unit", ({ id }) => id],
        ["Change", ({ change }) => change, "left"],
        ["Now on in periods", ({ turnedOn }) => formatPeriods(turnedOn), "left"],
        ["Now off in periods", ({ turnedOff }) => formatPeriods(turnedOff), "left"],
      ]),
  );
}

export function rollingSection({ rolling }: Result): Content {
  if (!rolling?.windows.length) return false;
  const windows = rolling.windows.map((window, index) => ({ ...window, number: index + 1 }));
  const isCut = windows.length > MOST_ROWS;
  return section(
    "Rolling horizon",
    isCut && note(`The ${MOST_ROWS} windows with the largest gaps, of ${formatAmount(windows.length)}.`),
    table(isCut ? largestFirst(windows, ({ gap }) => gap ?? Number.MAX_VALUE).slice(0, MOST_ROWS) : windows, [
      ["Window", ({ number }) => number],
      [
        "Periods kept",
        ({ firstPeriodIndex: first, periods }) => (periods > 1 ? `${first + 1}–${first + periods}` : first + 1),
      ],
      ["Gap", ({ gap }) => formatGap(gap)],
      ["Time (s)", ({ seconds }) => formatCents(seconds)],
    ]),
  );
}
