import { tidyMoney } from "../core/schedule.js";
import { inChunks } from "../formats/chunks.js";
import { scheduledPeriodsOf, timeOf } from "../parts/common/display/periods.js";
import type { CsvSubject } from "../parts/common/display/view.js";
import { View } from "../parts/common/display/view.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { mapSeries } from "../parts/common/scenario.js";
import type { Totals } from "../parts/common/totals-schema.js";
import { bidsIn } from "../parts/markets/bid-chart.js";
import { accountsOf, congestionRentsOf, costsByIdOf } from "../schedule/accounts.js";
import { withTotals } from "../schedule/totals.js";
import { futureViews } from "./futures.js";
import { subjectsOf, valueCell } from "./result-csv.js";
import { stageSubjectsOf, stageViews } from "./stages.js";
import { PERIOD_TABLES, type TableName } from "./table-names.js";

type ResultCell = string | number | null | undefined;

/** A tidy table. Its columns depend on its name alone, and its rows are made only as they are read. */
export interface ResultTable {
  columns: string[];
  rows(scenario: Scenario, result: Result): Iterable<ResultCell[]>;
}

const FIGURES = [
  "energyMwh",
  "takenMwh",
  "curtailedMwh",
  "cost",
  "revenue",
  "starts",
  "hoursOn",
  "capacityFactor",
  "emissions",
];

export function tableOf(name: TableName): ResultTable {
  switch (name) {
    case "resourceTotals":
      return totalsTable("resources", ["id", "group", "carrier", ...FIGURES]);
    case "groupTotals":
      return totalsTable("groups", ["group", "carrier", ...FIGURES]);
    case "lineTotals":
      return totalsTable("lines", ["id", "congestionRent"]);
    case "settlement":
      return { columns: ["id", "item", "stage", "amount"], rows: settlementRows };
    case "bids":
      return { columns: ["period", "time", "endTime", "id", "price", "mw"], rows: bidRows };
    default:
      return periodTable(PERIOD_TABLES[name]);
  }
}

/** One result's table as CSV. It leaves out `stage`, `future` and the times where the result has none. */
export function tableToCsvChunks(scenario: Scenario, result: Result, name: TableName): Generator<Uint8Array> {
  const { columns, rows } = tableOf(name);
  const { startTime } = scenario;
  const applies: Record<string, unknown> = {
    stage: result.stages,
    future: result.futures,
    probability: result.futures,
    time: startTime,
    endTime: startTime,
  };
  const shown = [...columns.keys()].filter((k) => !(columns[k] in applies) || applies[columns[k]]);
  function* lines(): Generator<string> {
    // Excel needs the BOM to see UTF-8; plain ASCII is kinder to other readers without it.
    if (/\P{ASCII}/u.test(JSON.stringify([mapSeries(scenario, () => []), result.stages?.map(({ id }) => id)])))
      yield "\uFEFF";
    yield csvLine(shown.map((k) => columns[k]));
    for (const row of rows(scenario, result)) yield csvLine(shown.map((k) => row[k]));
  }
  return inChunks(lines());
}

/** The names in later cases are not known yet, so it always has a BOM. */
export function batchTableHeader(name: TableName): string {
  return `\uFEFF${csvLine(["case", ...tableOf(name).columns])}`;
}

/** What one case adds below `batchTableHeader`. */
export function caseTableChunks(
  scenario: Scenario,
  result: Result,
  name: TableName,
  caseId: string,
): Generator<Uint8Array> {
  function* lines(): Generator<string> {
    for (const row of tableOf(name).rows(scenario, result)) yield csvLine([caseId, ...row]);
  }
  return inChunks(lines());
}

const csvLine = (cells: ResultCell[]): string => `${cells.map(valueCell).join(",")}\r\n`;

/** A result that was stored without totals gets them now. */
export function totalsIn(scenario: Scenario, result: Result): Totals | undefined {
  return result.totals ?? withTotals(scenario, result).totals;
}

function totalsTable(list: "resources" | "groups" | "lines", columns: string[]): ResultTable {
  return {
    columns: ["month", ...columns],
    *rows(scenario, result) {
      const totals = totalsIn(scenario, result);
      for (const span of totals ? [{ ...totals, month: "all" }, ...totals.months] : []) {
        for (const row of span[list] as Record<string, ResultCell>[])
          yield [span.month, ...columns.map((name) => row[name])];
      }
    },
  };
}

function* settlementRows(_: Scenario, { settlement = [], demandPayments = {} }: Result): Generator<ResultCell[]> {
  for (const { id, revenue, ...items } of settlement) {
    for (const [stage, amount] of Object.entries(revenue)) yield [id, "revenue", stage, amount];
    for (const [item, amount] of Object.entries(items)) yield [id, item, undefined, amount];
  }
  for (const [stage, amount] of Object.entries(demandPayments)) yield [undefined, "demandPayment", stage, amount];
}

/** A simulation's bids are those of its first stage. */
function* bidRows(whole: Scenario, result: Result): Generator<ResultCell[]> {
  const view = stageViews(whole, result)[0]?.view ?? new View(whole, result);
  for (const { id, bids } of bidsIn(view)) {
    for (const [t, points] of bids.entries()) {
      const times = [timeOf(view.scenario, t), timeOf(view.scenario, t + 1)];
      for (const { price, mw } of points) yield [t + 1, ...times, id, price, mw];
    }
  }
}

function periodTable({ type, columns }: { type: string; columns: string[] }): ResultTable {
  function* rowsOf(view: View, all: CsvSubject[], keys: ResultCell[], isPlan = false): Generator<ResultCell[]> {
    const subjects = all.filter((subject) => subject.type === type);
    if (subjects.length === 0) return;
    const money = moneyOf(view, columns, isPlan);
    const readers = subjects.map(({ labels, values }) => {
      const series = { ...values, ...money(labels.id ?? "") };
      return columns.map((name): ((t: number) => ResultCell) =>
        name === "id" || name === "group" || name === "bus" ? () => labels[name] : (t) => series[name]?.[t],
      );
    });
    for (let t = 0; t < view.periodCount; t++) {
      const time = timeOf(view.scenario, t);
      for (const cells of readers) yield [...keys, t + 1, time, ...cells.map((read) => read(t))];
    }
  }
  return {
    columns: ["stage", "future", "probability", "period", "time", ...columns],
    *rows(scenario, result) {
      for (const stage of stageViews(scenario, result))
        yield* rowsOf(stage.view, stageSubjectsOf(stage), [stage.id, undefined, undefined], stage.isPlan);
      if (result.stages || scheduledPeriodsOf(result) === 0) return;
      const futures = result.futures
        ? futureViews(scenario, result)
        : [{ id: undefined, probability: undefined, view: new View(scenario, result) }];
      for (const { id, probability, view } of futures)
        yield* rowsOf(view, subjectsOf(view), [undefined, id, probability]);
    },
  };
}

/** By id: the columns in money, which a result holds only as sums. A plan's costs rest on its forecast, so it has none. */
function moneyOf(view: View, columns: string[], isPlan: boolean): (id: string) => CsvSubject["values"] {
  if (columns.includes("congestionRent")) {
    const rents = new Map(congestionRentsOf(view).map((rent, line) => [view.result.lines[line].id, rent]));
    return (id) => ({ congestionRent: rents.get(id)?.map(tidyMoney) });
  }
  if (!columns.includes("revenue")) return () => ({});
  const revenues = new Map<string, number[][]>();
  for (const { id, revenue } of accountsOf(view))
    if (revenue && !revenues.get(id)?.push(revenue)) revenues.set(id, [revenue]);
  const costs = isPlan ? undefined : costsByIdOf(view);
  return (id) => ({
    cost: costs && (costs.get(id) ?? view.total([])).map(tidyMoney),
    revenue: view.result.prices && view.total(revenues.get(id) ?? []).map(tidyMoney),
  });
}
