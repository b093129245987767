import { isObject } from "../core/checker.js";
import { byColumns, type OutputCell, type OutputSheet, workbookChunks } from "../formats/xlsx/write.js";
import { timeOf } from "../parts/common/display/periods.js";
import type { CsvSubject } from "../parts/common/display/view.js";
import { View } from "../parts/common/display/view.js";
import { explainOutcome, OUTCOME_NAMES } from "../parts/common/display/wording.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { describeCostChange } from "../schedule/compare.js";
import { costsByKind } from "./costs.js";
import { subjectsOf } from "./result-csv.js";
import { stageSubjectsOf, stageViews } from "./stages.js";
import { SUMMARY_TABLE_NAMES } from "./table-names.js";
import { tableOf, totalsIn } from "./tables.js";

type WorkbookColumn = [header: string, cells: OutputCell[]];

/** These have a sheet even where they are 0 throughout. */
const MAIN_QUANTITIES = ["on", "mw", "price"];

/** A summary, each asset's totals, then a sheet for each quantity, with a row a period and a column an asset. */
export function resultToXlsxChunks(scenario: Scenario, result: Result): Generator<Uint8Array> {
  const view = new View(scenario, result);
  const plans = stageViews(scenario, result).flatMap((stage, index) =>
    // A stage's id may be too long for a sheet's name, or hold what none may.
    stage.isPlan ? scheduleSheets(stage.view, stageSubjectsOf(stage), `${index + 1} `) : [],
  );
  const schedule =
    view.periodCount === 0
      ? []
      : [totalsSheet(result), ...scheduleSheets(view, subjectsOf(view)), ...tableSheets(view), ...plans];
  return workbookChunks([summarySheet(scenario, result), ...schedule]);
}

export async function resultToXlsx(scenario: Scenario, result: Result): Promise<Uint8Array> {
  return Buffer.concat([...resultToXlsxChunks(scenario, result)]);
}

function summarySheet(scenario: Scenario, result: Result): OutputSheet {
  const { outcome, totalCost, lowerBound, gap, profit, expectedCost, costs, diagnosis = [], warnings } = result;
  const rows: OutputCell[][] = [
    ["Name", scenario.name],
    ["Outcome", OUTCOME_NAMES[outcome]],
    ["Meaning", explainOutcome(scenario, result)],
    ["Total cost", totalCost],
    ["Expected cost", expectedCost],
    ["Profit", profit],
    ["Lower bound", lowerBound],
    ["Gap", gap],
    ...(costs ? costsByKind(costs) : []),
    ["Currency", scenario.currency],
    ["Period minutes", scenario.periodMinutes ?? 60],
    ["Start time", timeOf(scenario, 0)],
    ["Time zone", scenario.timeZone],
    ...(result.stages ?? []).map(({ id }, index) => [`Stage ${index + 1}`, id]),
    ...diagnosis.map(({ message }) => ["Diagnosis", message]),
    ["Explanation", result.explanation?.text],
    ["Comparison", result.comparison && describeCostChange(result.comparison, scenario.currency)],
    ...(result.check?.violations ?? []).map(({ message }) => ["Violation", message]),
    ...warnings.map((warning) => ["Warning", warning]),
  ];
  return { title: "summary", header: ["item", "value"], rows: rows.filter(([, value]) => (value ?? "") !== "") };
}

/** The single numbers of every list in the result, such as a unit's cost and revenue. */
function totalsSheet(result: Result): OutputSheet {
  const names = new Set<string>();
  const items = Object.entries(result).flatMap(([list, entries]) =>
    (Array.isArray(entries) ? (entries as unknown[]) : []).flatMap((item) => {
      if (!isObject(item) || typeof item.id !== "string") return [];
      const numbers = new Map(
        Object.entries(item).filter((entry): entry is [string, number] => typeof entry[1] === "number"),
      );
      for (const name of numbers.keys()) names.add(name);
      return numbers.size > 0 ? [{ list, id: item.id, numbers }] : [];
    }),
  );
  const rows = items.map(({ list, id, numbers }) => [list, id, ...[...names].map((name) => numbers.get(name))]);
  return { title: "totals", header: ["list", "id", ...names], rows, frozenColumns: 2 };
}

function tableSheets({ scenario, result }: View): OutputSheet[] {
  const whole = { ...result, totals: totalsIn(scenario, result) };
  return SUMMARY_TABLE_NAMES.flatMap((title) => {
    const table = tableOf(title);
    const rows = [...table.rows(scenario, whole)];
    return rows.length > 0 ? { title, header: table.columns, rows } : [];
  });
}

function scheduleSheets(view: View, subjects: CsvSubject[], prefix = ""): OutputSheet[] {
  const columnsByTitle = new Map<string, WorkbookColumn[]>([["system", []]]);
  const needed = new Set(["system"]);
  for (const { type, labels, values } of subjects) {
    const { future, probability, ...quantities } = values;
    for (const [quantity, cells] of Object.entries(quantities)) {
      if (!cells) continue;
      const title = type === "system" ? type : `${type} ${quantity}`;
      const header = labels.id ?? (quantity === "mw" ? "demandMw" : quantity);
      const columns = columnsByTitle.get(title) ?? [];
      columns.push([future ? `${future[0]}: ${header}` : header, cells]);
      columnsByTitle.set(title, columns);
      if (MAIN_QUANTITIES.includes(quantity) || cells.some(Boolean)) needed.add(title);
    }
  }
  const first = periodColumns(view);
  return [...columnsByTitle].flatMap(([title, columns]) =>
    needed.has(title) ? byColumns(prefix + title, first, columns) : [],
  );
}

/** A workbook's dates have no offset, so they show the local clock. The offset gets a column if it changes. */
function periodColumns({ scenario, periodCount }: View): WorkbookColumn[] {
  const periods: WorkbookColumn = ["period", Array.from({ length: periodCount }, (_, t) => t + 1)];
  if (!scenario.startTime) return [periods];
  const times = periods[1].map((_, t) => timeOf(scenario, t)?.match(/^(.*)(Z|[+-]\d\d:\d\d)$/) ?? []);
  const clock: WorkbookColumn = ["time", times.map(([, local]) => (local ? new Date(`${local}Z`) : undefined))];
  const offsets = times.map(([, , offset]) => offset);
  return new Set(offsets).size > 1 ? [periods, clock, ["utcOffset", offsets]] : [periods, clock];
}
