import type { CaseLine } from "../../schedule/batch.js";
import { valueCell } from "../result-csv.js";

const COLUMNS = [
  "id",
  "jobId",
  "status",
  "outcome",
  "totalCost",
  "unservedMwh",
  "lossOfLoadHours",
  "lossOfLoadDays",
] as const;

/** One row a case. */
export function batchToCsv(cases: CaseLine[]): string {
  const rows = cases.map((one) => COLUMNS.map((column) => valueCell(one[column])));
  const text = [COLUMNS, ...rows].map((cells) => `${cells.join(",")}\r\n`).join("");
  // Excel needs the BOM to see UTF-8; plain ASCII is kinder to other readers without it.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
