import { type Content, section, table } from "../common/display/html.js";
import type { View } from "../common/display/view.js";
import { formatAmount, formatCents } from "../common/display/wording.js";
import type { PartReport } from "../part.js";
import { none } from "../part.js";

export const report: PartReport = {
  costNames: {},
  tables: budgetsSection,
  caps: ({ result, periodCount }) =>
    result.budgets.map(({ id, used, price }) => ({ id, from: 0, to: periodCount, amount: used, price: price ?? 0 })),
  powers: none,
  earnings: none,
  csvSubjects: none,
};

function budgetsSection({ scenario, result: { budgets }, money }: View): Content {
  if (budgets.length === 0) return false;
  const rows = budgets.map((budget, index) => ({ ...budget, max: scenario.budgets?.[index].max ?? 0 }));
  return section(
    "Budgets",
    table(rows, [
      ["Budget", ({ id }) => id],
      ["Used", ({ used }) => formatAmount(used)],
      ["Limit", ({ max }) => formatAmount(max)],
      [`Price (${money.symbol} each)`, ({ price }) => price !== null && formatCents(price)],
    ]),
  );
}
