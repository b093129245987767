import { itemsOf, type List } from "../core/lists.js";
import { didYouMean } from "../core/suggest.js";
import { plural } from "../parts/common/display/wording.js";
import type { GivenSeries } from "../parts/common/given.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { seriesNamesOf } from "../schedule/given.js";
import type { InputFile } from "./input.js";
import { type Notes, quote, refusal } from "./notes.js";
import { checkTimes, findScheduleTable, isResultHeader, withoutMw } from "./schedule-sheet.js";
import { findName, simplify } from "./spreadsheet/fields.js";
import { CLOCK_HEADERS, COUNT_HEADERS, REMARKS, TIME_HEADERS } from "./spreadsheet/header.js";
import { type Cell, type Column, cellsOf, toTable } from "./spreadsheet/table.js";
import { findDecimalMark, ValueReader } from "./spreadsheet/values.js";

const LABELS = ["period", "time", "type", "id", "group", "bus"];
/** The two directions whose difference is a store's or a market's `mw`. */
const NET_PAIRS = [
  ["dischargeMw", "chargeMw"],
  ["buyMw", "sellMw"],
];

/** A `result.csv`, or a table with a row a period and a column a resource. */
export function readScheduleTable(file: InputFile, scenario: Scenario, notes: Notes): unknown {
  const table = findScheduleTable(file, scenario, notes);
  const { columns } = toTable(table, notes);
  const isResult = isResultHeader(table.headers);
  const isLabel = (text: string): boolean =>
    isResult ? LABELS.includes(text) : Boolean(findName(text, CLOCK_HEADERS));
  const found = findDecimalMark(columns.filter(({ header }) => !isLabel(header.text) && !REMARKS.test(header.text)));
  const values = new ValueReader(notes, found?.mark ?? (table.sheet.delimiter === "," ? "." : undefined), found?.cell);
  const draft = new ScheduleDraft(scenario, notes, values);
  const slack = isResult ? draft.readResultRows(columns) : draft.readResourceColumns(columns);
  notes.throwFaults();
  return { units: [], ...draft.lists(), ...slack };
}

/** The series that a table has given so far. */
class ScheduleDraft {
  readonly #periodCount: number;
  /** By list, then id, then field. */
  readonly #series = new Map<List, Map<string, Map<string, GivenSeries>>>();
  /** By list: each id, under the spellings that a cell may have. */
  readonly #ids = new Map<List, Map<string, string>>();

  constructor(
    private readonly scenario: Scenario,
    private readonly notes: Notes,
    private readonly values: ValueReader,
  ) {
    this.#periodCount = periodCountOf(scenario);
    for (const list of LISTS) {
      const ids = itemsOf(scenario, list).map(({ id }) => id);
      const spellings = [(id: string) => `'${id}`.trim(), (id: string) => id.trim()];
      this.#ids.set(list, new Map(spellings.flatMap((spell) => ids.map((id) => [spell(id), id]))));
    }
  }

  lists(): Record<string, object[]> {
    const lists = [...this.#series].map(([list, items]) => [
      list.name,
      [...items].map(([id, fields]) => ({ id, ...Object.fromEntries(fields) })),
    ]);
    return Object.fromEntries(lists);
  }

  /** Reads the decisions of a `result.csv`. The rest of it follows from them, or is filled in anew. */
  readResultRows(all: Column[]): Record<string, GivenSeries> {
    const columns = new Map(all.map((column) => [column.header.text, column]));
    const slack: Record<string, GivenSeries> = {};
    const periodsSeen = new Map<string, { noun: string; id: string; periods: Set<number> }>();
    const times = new Array<Cell | undefined>(this.#periodCount).fill(undefined);
    for (let row = 0; row < all[0].rowCount; row++) {
      const [period, type, idCell] = ["period", "type", "id"].map((name) => columns.get(name)?.cellAt(row) as Cell);
      const numberIn = (name: string): number | null => this.#number(columns.get(name)?.cellAt(row));
      const list = LISTS.find(({ noun }) => simplify(noun) === simplify(type.text));
      if (!list && type.text !== "system") this.notes.fault(type.place, `${quote(type.text)} is no type of row.`);
      const t = this.#periodIndex(period);
      if (t === undefined) continue;
      times[t] ??= columns.get("time")?.cellAt(row);
      for (const name of type.text === "system" ? ["unservedMw", "surplusMw"] : []) {
        const mw = numberIn(name);
        if (mw === null) continue;
        slack[name] ??= this.#blank();
        slack[name][t] = mw;
      }
      const names = list ? decisionsOf(list) : [];
      const id = list && names.length > 0 ? this.#idIn(list, idCell) : undefined;
      if (!list || id === undefined) continue;
      const seen = periodsSeen.get(`${list.name} ${id}`) ?? { noun: list.noun, id, periods: new Set() };
      if (seen.periods.has(t)) this.notes.fault(period.place, `${quote(id)} has a second row for period ${t + 1}.`);
      periodsSeen.set(`${list.name} ${id}`, seen);
      seen.periods.add(t);
      for (const name of names) this.#field(list, id, name)[t] = numberIn(name === "flowMw" ? "mw" : name);
      const pair = NET_PAIRS.find(([name]) => names.includes(name));
      const [netMw, givenMw, takenMw] = pair ? ["mw", ...pair].map(numberIn) : [];
      if (netMw != null && givenMw != null && takenMw != null && Math.abs(netMw - givenMw + takenMw) > 1e-4) {
        this.notes.warn(`Its mw is not ${pair?.join(" less ")}. Those two are checked, and mw is not.`, id);
      }
    }
    for (const { noun, id, periods } of periodsSeen.values()) {
      const t = this.#blank().findIndex((_, t) => !periods.has(t));
      if (t >= 0) this.notes.fault("The schedule", `The ${noun} ${quote(id)} has no row for period ${t + 1}.`);
    }
    if (times.every((cell) => cell !== undefined)) checkTimes(times, this.scenario, this.notes);
    return slack;
  }

  /** Headers are `<id>` for its output, or `<id>.<field>`. */
  readResourceColumns(columns: Column[]): undefined {
    const { rowCount } = columns[0];
    if (rowCount !== this.#periodCount) {
      const rows = plural(rowCount, "row");
      throw refusal(
        `The schedule has ${rows} under its header, but the scenario has ${plural(this.#periodCount, "period")}.`,
      );
    }
    const read = columns.flatMap((column) => {
      const subject = this.#subjectOf(column.header);
      if (!subject && findName(column.header.text, COUNT_HEADERS)) this.#checkCounting(column);
      if (!subject && findName(column.header.text, TIME_HEADERS))
        checkTimes(cellsOf(column), this.scenario, this.notes);
      if (!subject) return [];
      const { unit, header } = column;
      if (unit && subject.name !== "on" && simplify(unit.text) !== "mw") {
        this.notes.fault(unit.place, `${quote(unit.text)} is not MW, and nothing is converted.`);
      }
      const numbers = Array.from({ length: rowCount }, (_, row) => this.#number(column.cellAt(row)));
      if (numbers.every((value) => value === null)) {
        this.notes.warn("The column is empty, so the check fills it in. For no output, write 0.", header.text);
      }
      return [{ ...subject, numbers, header, isMw: unit !== undefined || withoutMw(header.text) !== undefined }];
    });
    const bare = read.filter(({ list, name }) => list.name === "units" && !name);
    const isStatuses = bare.every(({ numbers, isMw }) => !isMw && numbers.every((value) => value === 0 || value === 1));
    const hasStatuses = isStatuses && bare.some(({ numbers }) => numbers.includes(1));
    if (hasStatuses)
      this.notes.warn("The units' cells are all 0 or 1, so they are read as statuses. For MW, use <id>.mw.");
    for (const { list, id, name, numbers, header } of read) {
      const pair = name ? undefined : NET_PAIRS.find(([given]) => decisionsOf(list).includes(given));
      const output = list.name === "units" && hasStatuses ? "on" : "mw";
      for (const [side, field] of (pair ?? [name ?? output]).entries()) {
        const series = this.#field(list, id, field);
        if (series.some((value) => value !== null))
          this.notes.fault(header.place, `${field} of ${quote(id)} is given twice.`);
        for (const [t, value] of numbers.entries())
          series[t] = pair && value ? Math.max(0, side ? -value : value) : value;
      }
    }
    return undefined;
  }

  #subjectOf({ text, place }: Cell): { list: List; id: string; name?: string } | undefined {
    const lists = LISTS.filter(({ isScheduled }) => isScheduled);
    const dot = text.lastIndexOf(".");
    for (const list of lists.filter(({ resource }) => resource)) {
      const id = this.#ids.get(list)?.get(text) ?? this.#ids.get(list)?.get(withoutMw(text) ?? text);
      if (id !== undefined) return { list, id };
    }
    for (const list of lists) {
      const id = this.#ids.get(list)?.get(text.slice(0, Math.max(0, dot)));
      const name = findName(text.slice(dot + 1), decisionsOf(list));
      if (id !== undefined && name) return { list, id, name };
    }
    if (findName(text, CLOCK_HEADERS)) return undefined;
    if (REMARKS.test(text)) {
      this.notes.warn("These columns are not read.", text);
      return undefined;
    }
    const known = lists.flatMap((list) => itemsOf(this.scenario, list).map(({ id }) => id));
    this.notes.fault(place, `This is neither a resource's id, nor <id>.<field>.${didYouMean(text, known)}`);
    return undefined;
  }

  /** Rows are taken in their order, so numbers that say otherwise would mislead. Hours may start again each day. */
  #checkCounting(column: Column): void {
    for (let row = 1; row < column.rowCount; row++) {
      const before = Number(column.valueAt(row - 1));
      const number = Number(column.valueAt(row));
      const isNextDay = simplify(column.header.text) === "hour" && before >= 23 && number <= 1;
      if (number <= before && !isNextDay) {
        this.notes.fault(column.cellAt(row).place, `${number} follows ${before}. Put the rows in the order of time.`);
      }
    }
  }

  #periodIndex({ text, place }: Cell): number | undefined {
    const period = Number(text);
    if (Number.isInteger(period) && period >= 1 && period <= this.#periodCount) return period - 1;
    this.notes.fault(place, `${quote(text)} is not a period of the scenario, which has 1 to ${this.#periodCount}.`);
    return undefined;
  }

  #idIn(list: List, { text, place }: Cell): string | undefined {
    const ids = this.#ids.get(list) ?? new Map<string, string>();
    if (!ids.has(text))
      this.notes.fault(place, `The scenario has no ${list.noun} ${quote(text)}.${didYouMean(text, ids.values())}`);
    return ids.get(text);
  }

  #field(list: List, id: string, name: string): GivenSeries {
    const items = this.#series.get(list) ?? new Map<string, Map<string, GivenSeries>>();
    const fields = items.get(id) ?? new Map<string, GivenSeries>();
    const series = fields.get(name) ?? this.#blank();
    this.#series.set(list, items.set(id, fields.set(name, series)));
    return series;
  }

  #number(cell: Cell | undefined): number | null {
    return cell?.text ? (this.values.number(cell) ?? null) : null;
  }

  #blank(): GivenSeries {
    return new Array<null>(this.#periodCount).fill(null);
  }
}

/** A level follows from the power, so one that is left over from before an edit must not count against it. */
function decisionsOf(list: List): string[] {
  const names = seriesNamesOf(list);
  if (list.name === "buses") return names;
  return names.filter((name) => list.isScheduled && list.quantities?.includes(name) && name !== "levelMwh");
}
