import { total } from "../../scenario/fields.js";
import type { Scenario } from "../../scenario/schema.js";
import { type Notes, quote, refusal } from "../notes.js";
import { type Field, findField, findName, headersOf } from "./fields.js";
import { REMARKS, Resource, unknownColumn } from "./resources.js";
import type { Cell, Column, Table } from "./table.js";
import { readTimes } from "./times.js";
import type { ValueReader } from "./values.js";

const CONSTANTS = ["periodMinutes", "unservedEnergyCost", "surplusEnergyCost"] as const;
const SYSTEM_HEADERS = [
  "demandMw",
  "period",
  "periodIndex",
  "hour",
  "date",
  "time",
  "startTime",
  ...CONSTANTS,
] as const;
type SystemHeader = (typeof SYSTEM_HEADERS)[number];

const systemHeaderOf = ({ header }: Column): SystemHeader | undefined => findName(header.text, [...SYSTEM_HEADERS]);
const isDate = (column: Column): boolean => systemHeaderOf(column) === "date";

function holdsTimes(column: Column): boolean {
  const name = systemHeaderOf(column);
  return name === "hour" ? column.cells[0].text.includes(":") : ["date", "time", "startTime"].includes(name ?? "");
}

/** Joins a column of dates and one of clock times into one of times. */
function withDatesJoined(columns: Column[]): Column[] {
  const dates = columns.find(isDate);
  const clock = columns.find((column) => holdsTimes(column) && !isDate(column));
  if (!dates) return columns;
  if (!clock) {
    if (dates.cells[0].text !== dates.cells[1]?.text) return columns;
    const fix = "Add a column time with each period's start, such as 14:00, or begin this header with # to skip it.";
    throw refusal(`Dates alone do not show when periods start. ${fix}`, dates.header.place);
  }
  const cells = clock.cells.map((cell, row) => ({ ...cell, text: `${dates.cells[row].text} ${cell.text}` }));
  return columns.flatMap((column) => (column === dates ? [] : column === clock ? { ...clock, cells } : column));
}

export function numberCellsOfSeries({ columns }: Table): Cell[] {
  return columns.flatMap((column) => (holdsTimes(column) || REMARKS.test(column.header.text) ? [] : column.cells));
}

/** Gives the scenario's own fields, and adds each `<id>.<field>` column to its resource. */
export function readSeries(table: Table, resources: Resource[], reader: ValueReader, notes: Notes): Partial<Scenario> {
  const system: Record<string, unknown> = {};
  const give = (name: string, value: unknown, { place }: Cell): void => {
    if (value === undefined) return;
    if (name in system && (typeof value !== "number" || value !== system[name])) {
      notes.fault(place, `Another column already gives ${name}, or contradicts this one.`);
    }
    system[name] = value;
    notes.setOrigin([name], place);
  };

  for (const column of withDatesJoined(table.columns)) {
    const { header, cells } = column;
    const name = systemHeaderOf(column);
    if (REMARKS.test(header.text)) notes.warn(`These columns of ${table.name} are not read.`, header.text);
    else if (!name) addToResource(column, resources, reader, notes);
    else if (name === "demandMw") give(name, readDemand(column, reader, notes), header);
    else if (holdsTimes(column)) {
      for (const [field, value] of Object.entries(readTimes(cells, notes))) give(field, value, header);
    } else if (findName(name, [...CONSTANTS])) give(name, readConstant(column, reader, notes), header);
    else checkOrder(column, name === "hour", reader, notes);
  }
  return system;
}

function readDemand({ cells }: Column, reader: ValueReader, notes: Notes): number[] {
  const demandMw = cells.map((cell) => reader.number(cell) ?? Number.NaN);
  const last = demandMw.length - 1;
  if (last > 2 && demandMw[last] > 0 && Math.abs(total(demandMw) / demandMw[last] - 2) < 1e-6) {
    notes.warn(`${cells[last].place}: This is the sum of the rows above. If it is a total and no period, delete it.`);
  }
  return demandMw;
}

function readConstant({ header, cells }: Column, reader: ValueReader, notes: Notes): number | undefined {
  const values = new Set(cells.filter(({ text }) => text).map((cell) => reader.number(cell)));
  if (values.size > 1) notes.fault(header.place, "Must be the same in every period.");
  return [...values][0];
}

/** A missing, repeated or sorted row would shift every later period. */
function checkOrder({ cells }: Column, isHourOfDay: boolean, reader: ValueReader, notes: Notes): void {
  const numbers = cells.map((cell) => reader.number(cell) ?? Number.NaN);
  const isNext = (step: number): boolean => step === 1 || (isHourOfDay && step === -23) || Number.isNaN(step);
  const row = numbers.findIndex((number, index) => index > 0 && !isNext(number - numbers[index - 1]));
  if (row > 0) notes.fault(cells[row].place, `Must rise by 1, but ${numbers[row]} follows ${numbers[row - 1]}.`);
}

function addToResource({ header, cells }: Column, resources: Resource[], reader: ValueReader, notes: Notes): void {
  const target = findTarget(header.text, resources) ?? newReserve(header, resources, notes);
  if (!target) {
    const known = resources.flatMap(({ id, type }) => headersOf([type]).map((field) => `${id}.${field}`));
    notes.fault(header.place, unknownColumn(header.text, [...SYSTEM_HEADERS, ...known]));
    return;
  }
  const { resource, field } = target;
  if (!field.isSeries) {
    notes.fault(header.place, `${field.name} cannot vary by period. Give it in the row of ${quote(resource.id)}.`);
    return;
  }
  const read = (cell: Cell): number | null | undefined =>
    field.name === "commitment" && !cell.text ? null : reader.number(cell, field.name === "percentOfDemand");
  resource.set(field, cells.map(read), header.place);
}

interface Target {
  resource: Resource;
  field: Field;
}

/** Ids may hold dots and spaces, so each resource is tried. An id in its exact case wins. */
function findTarget(header: string, resources: Resource[]): Target | undefined {
  const targets = resources.flatMap((resource): Target[] => {
    const { id, type } = resource;
    if (!/[\s._]/.test(header[id.length] ?? "") || header.slice(0, id.length).toLowerCase() !== id.toLowerCase())
      return [];
    const field = findField(type, header.slice(id.length));
    return field ? [{ resource, field }] : [];
  });
  return targets.length === 1 ? targets[0] : targets.find(({ resource }) => header.startsWith(resource.id));
}

/** A column `<id>.mw` or `<id>.percentOfDemand` with a new id makes an up reserve that all units provide. */
function newReserve(header: Cell, resources: Resource[], notes: Notes): Target | undefined {
  const [, id, fieldText] = header.text.match(/^(.+)\.([^.]+)$/) ?? [];
  const field = id === undefined ? undefined : findField("reserve", fieldText);
  if (!field?.isSeries || resources.some((resource) => resource.id.toLowerCase() === id.toLowerCase()))
    return undefined;
  notes.warn("There is no row with this id, so its column is read as an up reserve.", id);
  const resource = new Resource("reserve", id, header.place, notes);
  resources.push(resource);
  return { resource, field };
}
