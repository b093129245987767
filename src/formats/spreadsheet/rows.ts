import { didYouMean } from "../../core/suggest.js";
import { type Notes, quote } from "../notes.js";
import type { NameCatalog } from "./catalog.js";
import { type Field, findField, findName, headersOf, NEXT_ITEM, simplify } from "./fields.js";
import { MOST_HEADERS_JUDGED, REMARKS, typeOfTitle } from "./header.js";
import { SheetItem } from "./item.js";
import { ROW_TYPES, type RowType, rowType, SETTINGS } from "./shape.js";
import { problemOf } from "./sheet.js";
import type { Cell, Column, Headed, Table } from "./table.js";
import type { ValueReader } from "./values.js";

export const TOTALS =
  /^((grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|somme|totale|totaal|suma|summa|average|mean):?$/i;
const TYPE_NAMES = ROW_TYPES.map(({ name }) => name);

const columnNamed = ({ columns }: Table, name: string): Column | undefined =>
  columns.find(({ header }) => simplify(header.text) === name);

export function unknownColumn(header: string, knownHeaders: string[]): string {
  return `Unknown column.${didYouMean(header, knownHeaders) || " To skip it, begin its header with #."}`;
}

export const knownHeaders = (types: RowType[]): string[] =>
  types.flatMap(({ shape }) => headersOf(shape).map(([header]) => header));

/**
 * The type of a table's rows where no `type` cell gives it: the one that knows most of its headers. The sheet's name
 * breaks a tie, so a sheet "Plants" may hold units. Nothing if neither its name nor any header but `id` is known.
 */
export function typeOfTable({ sheet, headers }: Headed): RowType | undefined {
  const named = typeOfTitle(sheet.title);
  const judged = headers.filter(Boolean).slice(0, MOST_HEADERS_JUDGED);
  const countKnown = (type: RowType): number => judged.filter((header) => findField(type, header)).length;
  const best = [named ?? rowType("unit"), ...ROW_TYPES].reduce((a, b) => (countKnown(b) > countKnown(a) ? b : a));
  if (best === named) return best;
  if (countKnown(best) <= 1) return undefined;
  return headers.map(simplify).includes("type") ? rowType("unit") : best;
}

/** How many resources a table has at least. Buses, lines and rules weigh less in the size limit, so they are left out. */
export function countIds(table: Table & { type?: RowType }): number {
  const ids = table.type?.shape.fields.has("bus") ? columnNamed(table, "id") : undefined;
  return ids && !columnNamed(table, "type") ? new Set(table.rows.map((_, row) => ids.valueAt(row))).size : 0;
}

/** The thing that each row is about. A row that repeats an id, or has none, goes on with the lists of the row above. */
export function readIds(
  table: Table,
  defaultType: RowType,
  catalog: NameCatalog<SheetItem>,
  notes: Notes,
): SheetItem[] {
  const [ids, jsonIds, types] = ["id", "idjson", "type"].map((name) => columnNamed(table, name));
  const continuing = new Map(
    ROW_TYPES.map((type) => {
      const continues = (field?: Field): boolean => Boolean(field?.isJson || field?.path.includes(NEXT_ITEM));
      return [
        type,
        table.columns.filter((column) => column !== jsonIds && continues(findField(type, column.header.text))),
      ];
    }),
  );
  let above: SheetItem | undefined;
  return table.rows.map((place, row) => {
    const idCell = ids?.cellAt(row);
    const problem = problemOf(idCell?.value);
    if (idCell && problem) notes.fault(idCell.place, problem);
    const id = jsonIds?.valueAt(row) ? String(parseCell(jsonIds.cellAt(row), notes)) : (idCell?.text ?? "");
    const typeText = types?.cellAt(row).text ?? "";
    const typeName = findName(typeText, TYPE_NAMES);
    const isSame = above && (id === "" || id === above.id) && (typeName ?? above.type.name) === above.type.name;
    if (above && isSame && continuing.get(above.type)?.some((column) => column.valueAt(row) !== "")) return above;
    if (typeText && !typeName) {
      notes.fault(place, `The type ${quote(typeText)} is not one of ${TYPE_NAMES.join(", ")}. Use group for a label.`);
    }
    if (!id) notes.fault(place, "The id is empty.");
    if (TOTALS.test(id) && !typeText) {
      const fix = `Delete it or, if it is a ${defaultType.name}, give it the type ${defaultType.name}.`;
      notes.fault(place, `${quote(id)} looks like a row of totals. ${fix}`);
    }
    const type = typeName ? rowType(typeName) : defaultType;
    const twin = id ? catalog.items[catalog.rankOf({ type, id })] : undefined;
    if (twin) notes.fault(place, `The id ${quote(id)} is already used at ${twin.place}.`);
    above = catalog.add(new SheetItem(type, id, place, notes));
    above.set(["id"], id, place);
    return above;
  });
}

/** Gives each row's cells to its thing. */
export function readRows(
  table: Table,
  items: SheetItem[],
  catalog: NameCatalog<SheetItem>,
  reader: ValueReader,
  notes: Notes,
): void {
  const filler = new Filler(reader, notes);
  const types = [...new Set(items.map(({ type }) => type))];
  const seen = new Set<string>();
  const columns = table.columns.flatMap((column) => {
    const { text, place } = column.header;
    const fields = new Map(ROW_TYPES.map((type) => [type, catalog.field(type, text)]));
    const [known] = [...types, ...ROW_TYPES].flatMap((type) => fields.get(type) ?? []);
    const key = known ? JSON.stringify([known.path, known.isJson]) : simplify(text);
    if (REMARKS.test(text)) notes.warn(`These columns of ${table.sheet.name} are not read.`, text);
    else if (seen.has(key)) notes.fault(place, "The column comes twice.");
    else if (!known && key !== "type") notes.fault(place, unknownColumn(text, knownHeaders([...types, ...ROW_TYPES])));
    else {
      seen.add(key);
      if (known) reader.checkUnit(column, known);
      if (known && known.path[0] !== "id") return [{ column, fields }];
    }
    return [];
  });
  for (const [row, item] of items.entries()) {
    for (const { column, fields } of columns) {
      if (column.valueAt(row) === "") continue;
      const cell = column.cellAt(row);
      const field = fields.get(item.type);
      if (field) filler.fill(item, field, cell, row);
      else
        notes.fault(cell.place, `A row of type ${item.type.name} has no such field. Empty the cell, or set its type.`);
    }
  }
  filler.finish();
}

/** A table of `setting` and `value`, for the scenario's own fields. A list has a row for each item. */
export function readSettings(table: Table, settings: SheetItem, reader: ValueReader, notes: Notes): void {
  const filler = new Filler(reader, notes);
  const [names, values] = ["setting", "value"].map((name) => columnNamed(table, name) as Column);
  for (const { header } of table.columns.filter((column) => column !== names && column !== values)) {
    notes.warn(`These columns of ${table.sheet.name} are not read.`, header.text);
  }
  for (const row of table.rows.keys()) {
    const { text, place } = names.cellAt(row);
    const field = findField(SETTINGS, text);
    if (!field) notes.fault(place, `Unknown setting ${quote(text)}.${didYouMean(text, knownHeaders([SETTINGS]))}`);
    else if (values.valueAt(row) !== "") filler.fill(settings, field, values.cellAt(row), row);
  }
  filler.finish();
}

/** Sets fields from cells, and keeps count of what goes on over several rows: lists, and JSON too long for a cell. */
class Filler {
  readonly #lists = new Map<SheetItem, Map<string, { row: number; count: number }>>();
  readonly #json = new Map<SheetItem, Map<string, { field: Field; cell: Cell }>>();

  constructor(
    private readonly reader: ValueReader,
    private readonly notes: Notes,
  ) {}

  fill(item: SheetItem, field: Field, cell: Cell, row: number): void {
    if (field.isJson) {
      const texts = this.#json.get(item) ?? new Map();
      const key = JSON.stringify(field.path);
      const first = texts.get(key)?.cell;
      this.#json.set(item, texts.set(key, { field, cell: first ? { ...first, text: first.text + cell.text } : cell }));
    } else if (field.leaf.needsArray) {
      const header = item.type === SETTINGS ? field.name : `<id>.${field.name}`;
      this.notes.fault(cell.place, `Give it in the time series, as ${header}.`);
    } else {
      const path = field.path.map((step, depth) => step ?? this.#itemNumber(item, field.path.slice(0, depth), row));
      item.set(path, this.reader.read(cell, field), cell.place);
    }
  }

  finish(): void {
    for (const [item, texts] of this.#json) {
      for (const { field, cell } of texts.values()) item.set(field.path, parseCell(cell, this.notes), cell.place);
    }
  }

  #itemNumber(item: SheetItem, listPath: Field["path"], row: number): number {
    const lists = this.#lists.get(item) ?? new Map();
    const key = JSON.stringify(listPath);
    const last = lists.get(key) ?? { row: -1, count: 0 };
    const count = last.row === row ? last.count : last.count + 1;
    this.#lists.set(item, lists.set(key, { row, count }));
    return count;
  }
}

function parseCell({ text, place }: Cell, notes: Notes): unknown {
  try {
    return JSON.parse(text);
  } catch {
    notes.fault(place, `${quote(text)} is not valid JSON.`);
    return undefined;
  }
}
