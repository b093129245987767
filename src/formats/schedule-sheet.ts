import { itemsOf } from "../core/lists.js";
import { timeOf } from "../parts/common/display/periods.js";
import type { Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import type { InputFile } from "./input.js";
import { type Notes, quote, refusal } from "./notes.js";
import { parseRows } from "./spreadsheet/csv.js";
import { MOST_TITLE_ROWS } from "./spreadsheet/header.js";
import { sheetsToRead, textOf } from "./spreadsheet/sheet.js";
import type { Cell, Headed } from "./spreadsheet/table.js";
import { type Instant, parseTime, stepMs } from "./spreadsheet/times.js";
import { readWorkbook } from "./xlsx/read.js";

const NAME = "The schedule";
/** Beside one of these, a comma is part of a name or a number. */
const OTHER_DELIMITERS = ["\t", ";"];
/** Clocks that go back repeat an hour, so labels with no offset may fall by anything less. */
const CLOCK_CHANGE_MS = 3_600_000;

export const isResultHeader = (headers: string[]): boolean =>
  ["period", "type", "id"].every((name) => headers.includes(name));

/** `gas (MW)` without its unit. Nothing if the header has none. */
export const withoutMw = (header: string): string | undefined => header.match(/^(.+?) ?[([]MW[)\]]$/i)?.[1];

/** The table of a CSV file or a workbook, from the first row that names something of the scenario. */
export function findScheduleTable(file: InputFile, scenario: Scenario, notes: Notes): Headed {
  const ids = new Set(LISTS.flatMap((list) => (list.isScheduled ? itemsOf(scenario, list) : []).map(({ id }) => id)));
  const namesItem = (text: string): boolean =>
    [text, text.replace(/^'/, ""), withoutMw(text) ?? text, text.replace(/\.[a-z]+$/i, "")].some((id) => ids.has(id));
  const isHeader = (texts: string[]): boolean => isResultHeader(texts) || texts.some(namesItem);
  const table = file.parts ? inWorkbook(file, isHeader, notes) : inText(file.tableText, isHeader);
  if (table.sheet.rows.length < table.index + 2) throw refusal("The schedule has no rows under its header.");
  return table;
}

function inText(text: string, isHeader: (texts: string[]) => boolean): Headed {
  const delimiterOf = (line: string): string =>
    OTHER_DELIMITERS.find((other) => line.replace(/"[^"]*"/g, "").includes(other)) ?? ",";
  const cellsIn = (line: string): string[] =>
    (line.match(new RegExp(`(?:"[^"]*"|[^${delimiterOf(line)}])+`, "g")) ?? []).map((cell) =>
      cell.replaceAll('"', "").trim(),
    );
  const lines = text.split(/\r\n?|\n/);
  const found = lines.slice(0, MOST_TITLE_ROWS).findIndex((line) => isHeader(cellsIn(line)));
  const first = found >= 0 ? found : lines.findIndex((line) => line.trim() !== "");
  const delimiter = delimiterOf(lines[first]);
  const rows = parseRows(NAME, lines.slice(first).join("\n"), delimiter, first);
  const headers = rows[0]?.values.map(String) ?? [];
  return { sheet: { name: NAME, title: "", delimiter, rows }, kind: "series", index: 0, headers };
}

function inWorkbook(file: InputFile, isHeader: (texts: string[]) => boolean, notes: Notes): Headed {
  const sheets = sheetsToRead(readWorkbook(file), notes);
  const tables = sheets.flatMap((sheet): Headed[] => {
    const top = sheet.rows.slice(0, MOST_TITLE_ROWS).map(({ values }) => Array.from(values, textOf));
    const index = top.findIndex((texts) => isHeader(texts.filter(Boolean)));
    if (index < 0) notes.warn("These sheets hold no schedule, and are not read.", sheet.title);
    return index < 0 ? [] : [{ sheet, kind: "series", index, headers: top[index] }];
  });
  if (tables.length === 0) throw refusal("No sheet has a column that is named after a unit of the scenario.");
  if (tables.length === 1) return tables[0];
  const titles = tables.slice(0, 10).map(({ sheet }) => quote(sheet.title));
  const fix = "Keep one, and delete the others or begin their names with #. To edit a whole result, use its CSV.";
  throw refusal(`A schedule is one table, but several sheets could be it: ${titles.join(", ")}. ${fix}`);
}

/** Rows are taken as the scenario's periods, so times that say otherwise must not pass in silence. One cell a period. */
export function checkTimes(cells: Cell[], scenario: Scenario, notes: Notes): void {
  const { periodMinutes = 60, startTime } = scenario;
  const readings = [true, false]
    .map((isDayFirst) => cells.map(({ text }) => parseTime(text, isDayFirst)))
    .filter((instants): instants is Instant[] => instants.length > 0 && instants.every(Boolean));
  if (readings.length === 0) return;
  const firstStep = (isWrong: (ms: number) => boolean): number[] =>
    readings.map((times) => times.findIndex((time, t) => t > 0 && isWrong(stepMs(times[t - 1], time))));
  const step = (t: number): string => `${quote(cells[t].text)} follows ${quote(cells[t - 1].text)}`;

  const backward = firstStep((ms) => ms <= -CLOCK_CHANGE_MS);
  if (!backward.includes(-1)) {
    notes.fault(cells[backward[0]].place, `${step(backward[0])}. Put the rows in the order of time.`);
    return;
  }
  const uneven = firstStep((ms) => Math.abs(ms - periodMinutes * 60_000) >= 1000);
  if (!uneven.includes(-1)) {
    notes.warn(`${step(uneven[0])}, but each row is taken as one of the scenario's periods of ${periodMinutes} min.`);
  }
  const start = timeOf(scenario, 0);
  if (!startTime || !start) return;
  // A time with no offset may be on any clock that the scenario knows.
  const wallClocks = [start, startTime.replace(" ", "T"), new Date(startTime).toISOString()].map((time) =>
    time.slice(0, 16),
  );
  const isAtStart = ({ ms, text, offset }: Instant): boolean =>
    !text || (offset ? Math.abs(ms - Date.parse(startTime)) < 1000 : wallClocks.includes(text.slice(0, 16)));
  if (readings.some(([first]) => isAtStart(first))) return;
  notes.warn(`The schedule starts at ${quote(cells[0].text)}, but is checked from the scenario's start, ${start}.`);
}
