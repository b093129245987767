import { largestFirst } from "../parts/common/display/chart.js";
import { MOST_ROWS } from "../parts/common/display/html.js";
import { sum } from "../parts/common/display/periods.js";
import type { Earnings, View } from "../parts/common/display/view.js";
import { formatAmount, formatCents, plural } from "../parts/common/display/wording.js";
import { PARTS } from "../parts/index.js";

/**
 * A trader's profit by asset, as headings and rows that add up to the result's `profit`. Each asset's energy is valued
 * at the price at its bus. There are no rows without a market or without prices.
 */
export function profitByAsset(view: View): { headings: string[]; rows: string[][] } | undefined {
  const { profit, prices } = view.result;
  if (profit === undefined || !prices) return undefined;
  const all = PARTS.flatMap(({ report }) => report.earnings(view));
  const covered = new Set(all.flatMap(({ covers = [] }) => covers));
  const profitOf = ({ revenue, cost }: Earnings): number => revenue - cost;
  const assets = largestFirst(
    all.filter(({ name, covers }) => covers || !covered.has(name)),
    (asset) => Math.abs(profitOf(asset)),
  );
  const rest = assets.splice(MOST_ROWS);
  if (rest.length > 0) {
    const totalOf = (field: "energyMwh" | "revenue" | "cost"): number => sum(rest.map((asset) => asset[field]));
    const name = plural(rest.length, "other");
    assets.push({ name, energyMwh: totalOf("energyMwh"), revenue: totalOf("revenue"), cost: totalOf("cost") });
  }
  const rows = largestFirst(assets, profitOf).map((asset) => [
    asset.name,
    formatAmount(asset.energyMwh),
    ...[asset.revenue, asset.cost, profitOf(asset)].map(formatCents),
  ]);
  const unassigned = profit - sum(assets.map(profitOf));
  if (Math.abs(unassigned) >= 0.005)
    rows.push(["Penalties, congestion and other", "", "", "", formatCents(unassigned)]);
  rows.push(["Total", "", "", "", formatCents(profit)]);
  const inMoney = ["Revenue", "Cost", "Profit"].map((name) => `${name} (${view.money.symbol})`);
  return { headings: ["Asset", "Net energy (MWh)", ...inMoney], rows };
}
