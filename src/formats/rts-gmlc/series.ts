import type { InputFile } from "../input.js";
import { quote, refusal } from "../notes.js";
import { delimiterOf, type Folder, toNumber } from "./tables.js";

export const DAY_MINUTES = 1440;
const DAY_MS = 86_400_000;
const MOST_COLUMNS = 100_000;

export type RtsMarket = "DAY_AHEAD" | "REAL_TIME";

/** The days that are wanted, counted from 1970. */
export interface Days {
  first: number;
  count: number;
}

export const dateOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);
export const dayOf = (ms: number): number => Math.floor(ms / DAY_MS);

/**
 * The rows of a file of time series, one at a time: a year in five minutes has a hundred thousand. Each begins with
 * year, month and day. It goes on with a period and a column for each object, or with one object's whole day.
 */
function* rowsOf(
  file: InputFile,
  isWanted: (day: number) => boolean,
): Generator<{ day: number; header: string[]; cells: string[]; delimiter: string }> {
  let header: string[] | undefined;
  let delimiter = ",";
  for (const line of file.lines()) {
    if (!header) {
      delimiter = delimiterOf(line);
      header = line.split(delimiter, MOST_COLUMNS).map((title) => title.replaceAll('"', "").trim());
      continue;
    }
    if (!/[^\s,;]/.test(line)) continue;
    const [year, month, date] = line.split(delimiter, 3).map(Number);
    const day = dayOf(Date.UTC(year, month - 1, date));
    if (Number.isNaN(day))
      throw refusal(`A row must begin with year, month and day, but one is ${quote(line)}.`, file.name);
    if (isWanted(day)) yield { day, header, cells: line.split(delimiter, header.length + 1), delimiter };
  }
}

/** What `timeseries_pointers.csv` points to. */
export class TimeSeries {
  readonly #files = new Map<string, InputFile>();
  /** By file: the objects that are read from it, and their market. */
  readonly #uses = new Map<InputFile, { market: RtsMarket; objects: Set<string> }>();
  readonly #read = new Map<string, Map<string, number[]>>();

  constructor(
    folder: Folder,
    /** The length of each market's periods in its files. */
    readonly minutes: Record<RtsMarket, number>,
  ) {
    for (const pointer of folder.table("timeseries_pointers.csv")) {
      const [market, category, object, parameter, path] = [
        "Simulation",
        "Category",
        "Object",
        "Parameter",
        "Data File",
      ].map((column) => pointer.text(column));
      if (market !== "DAY_AHEAD" && market !== "REAL_TIME")
        throw refusal("Simulation must be DAY_AHEAD or REAL_TIME.", pointer.place);
      const file = folder.find(path);
      if (!file) throw refusal(`There is no file ${quote(path)}. Give the folder that holds it too.`, pointer.place);
      this.#files.set([market, category, object, parameter].join("/"), file);
      const use = this.#uses.get(file) ?? { market, objects: new Set() };
      if (use.market !== market && minutes.DAY_AHEAD !== minutes.REAL_TIME) {
        throw refusal("The file serves both markets, whose periods differ.", pointer.place);
      }
      this.#uses.set(file, { market, objects: use.objects.add(object) });
    }
  }

  /** Each series' category, object and parameter, joined by slashes. */
  get keys(): Set<string> {
    return new Set([...this.#files.keys()].map((key) => key.slice(key.indexOf("/") + 1)));
  }

  /** The days that all day-ahead files have. Nothing if there are none of those. */
  coverage(): Days | undefined {
    let [first, last] = [-Infinity, Infinity];
    for (const [file, { market }] of this.#uses) {
      if (market !== "DAY_AHEAD") continue;
      let [own, ownLast] = [Infinity, -Infinity];
      const note = (day: number): boolean => {
        [own, ownLast] = [Math.min(own, day), Math.max(ownLast, day)];
        return false;
      };
      rowsOf(file, note).next();
      [first, last] = [Math.max(first, own), Math.min(last, ownLast)];
    }
    return Number.isFinite(first) && first <= last ? { first, count: last - first + 1 } : undefined;
  }

  /** A series in periods of `periodMinutes`, as means or repeats of the file's. Nothing if it has no pointer. */
  of(
    market: RtsMarket,
    category: string,
    object: string,
    parameter: string,
    days: Days,
    periodMinutes: number,
  ): number[] | undefined {
    const file = this.#files.get([market, category, object, parameter].join("/"));
    if (!file) return undefined;
    const key = `${periodMinutes} ${file.name}`;
    if (!this.#read.has(key)) this.#read.set(key, this.#readFile(file, this.minutes[market], days, periodMinutes));
    return this.#read.get(key)?.get(object);
  }

  #readFile(
    file: InputFile,
    fileMinutes: number,
    { first, count }: Days,
    periodMinutes: number,
  ): Map<string, number[]> {
    const objects = [...(this.#uses.get(file)?.objects ?? [])];
    const perDay = DAY_MINUTES / fileMinutes;
    const sums = objects.map(() => new Float64Array((count * DAY_MINUTES) / periodMinutes));
    const isGiven = new Uint8Array(count * perDay);
    const placeOf = (slot: number): string =>
      `${file.name}, ${dateOf(first + Math.floor(slot / perDay))}, period ${(slot % perDay) + 1}`;
    let columns: number[] | undefined;
    for (const { day, header, cells, delimiter } of rowsOf(file, (other) => other >= first && other < first + count)) {
      const isByColumn = header[3] === "Period";
      columns ??= objects.map((object) => {
        // The published inflow is under its generator's name, and its pointer has the store's.
        if (header.length === 5 && objects.length === 1) return 4;
        if (isByColumn && header.indexOf(object, 4) < 0)
          throw refusal(`There is no column ${quote(object)}.`, file.name);
        return header.indexOf(object, 4);
      });
      const periods = isByColumn ? [cells[3]] : header.slice(3).filter(Boolean);
      for (const [k, period] of periods.map(Number).entries()) {
        const slot = (day - first) * perDay + period - 1;
        if (!(Number.isInteger(period) && period >= 1 && period <= perDay) || isGiven[slot]++) {
          throw refusal(
            `Period ${periods[k]} comes twice, or is not one of a day's ${perDay}.`,
            `${file.name}, ${dateOf(day)}`,
          );
        }
        for (const [index, column] of columns.entries()) {
          const text = cells[isByColumn ? column : 3 + k]?.trim() ?? "";
          const value = toNumber(text, delimiter);
          if (value === undefined)
            throw refusal(`${quote(text)} is not a number.`, `${placeOf(slot)}, ${objects[index]}`);
          const [from, to] = [slot * fileMinutes, (slot + 1) * fileMinutes];
          for (let t = Math.floor(from / periodMinutes); t * periodMinutes < to; t++) {
            sums[index][t] +=
              (value * (Math.min(to, (t + 1) * periodMinutes) - Math.max(from, t * periodMinutes))) / periodMinutes;
          }
        }
      }
    }
    if (isGiven.includes(0)) throw refusal("There is no row for this period.", placeOf(isGiven.indexOf(0)));
    return new Map(
      objects.map((object, index) => [object, Array.from(sums[index], (value) => Math.round(value * 1e6) / 1e6)]),
    );
  }
}
