import { didYouMean } from "../../scenario/suggest.js";
import { type Notes, quote } from "../notes.js";
import { type Field, findField, findName, headersOf, ROW_TYPES, type RowType } from "./fields.js";
import { type Cell, simplify, type Table } from "./table.js";
import type { ValueReader } from "./values.js";

const TYPE_NAMES = Object.keys(ROW_TYPES) as RowType[];

/** Headers of remarks, which are skipped with a warning. */
export const REMARKS = /^(#|(notes?|comments?|remarks?|description)$)/i;

const TOTALS = /^((grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|somme|totale|totaal|suma|summa|average|mean):?$/i;
const COST_FIELDS = ["marginalCost", "quadraticCost", "segmentPrices", "costCurve"];

/** One row of the units table, which the time series may add to. */
export class Resource {
  private readonly values: { field: Field; value: unknown; place: string }[] = [];

  constructor(
    readonly type: RowType,
    readonly id: string,
    private readonly place: string,
    private readonly notes: Notes,
  ) {}

  set(field: Field, value: unknown, place: string): void {
    const earlier = this.values.find(
      ({ field: other }) =>
        other.name === field.name && other.itemNumber === field.itemNumber && other.part === field.part,
    );
    if (earlier) this.notes.fault(place, `It is already given at ${earlier.place}. Keep one of the two.`);
    else this.values.push({ field, value, place });
  }

  /** The object for the scenario, where it will be at `index` in its list. */
  build(index: number): Record<string, unknown> {
    const path = [ROW_TYPES[this.type].list, index];
    this.notes.setOrigin(path, this.place);
    const built: Record<string, unknown> = { id: this.id };
    const lists = new Map<string, Map<number, unknown>>();
    for (const { field, value, place } of this.values.toSorted(
      (a, b) => (a.field.itemNumber ?? 0) - (b.field.itemNumber ?? 0),
    )) {
      const { name, itemNumber, part } = field;
      if (itemNumber === undefined) {
        built[name] = value;
        this.notes.setOrigin([...path, name], place);
        continue;
      }
      const items = lists.get(name) ?? new Map<number, unknown>();
      if (itemNumber > 1 && !items.has(itemNumber) && !items.has(itemNumber - 1)) {
        this.notes.fault(place, `Item ${itemNumber - 1} of ${name} is empty, but this later one is not.`);
      }
      items.set(itemNumber, part ? { ...(items.get(itemNumber) as object), [part]: value } : value);
      this.notes.setOrigin([...path, name, items.size - 1, ...(part ? [part] : [])], place);
      lists.set(name, items);
    }
    for (const [name, items] of lists) built[name] = [...items.values()];
    if (this.type === "unit" && !COST_FIELDS.some((name) => name in built)) {
      this.notes.warn(
        "No cost of output is given, so it is free. If that is meant, give a marginalCost of 0.",
        this.id,
      );
    }
    return built;
  }
}

export function numberCellsOfUnits({ columns }: Table): Cell[] {
  const isNumber = (header: string): boolean => TYPE_NAMES.some((type) => findField(type, header)?.kind === "number");
  return columns.flatMap(({ header, cells }) => (isNumber(header.text) ? cells : []));
}

export function readResources(table: Table, reader: ValueReader, notes: Notes): Resource[] {
  const [ids, types] = ["id", "type"].map((name) => table.columns.find(({ header }) => simplify(header.text) === name));
  const resources = table.rows.map((place, row) => {
    const typeText = types?.cells[row].text || "unit";
    const type = findName(typeText, TYPE_NAMES);
    if (!type)
      notes.fault(place, `The type ${quote(typeText)} is not one of ${TYPE_NAMES.join(", ")}. Use group for a fuel.`);
    const id = ids?.cells[row].text ?? "";
    if (!id) notes.fault(place, "The id is empty.");
    if (TOTALS.test(id) && !types?.cells[row].text) {
      notes.fault(
        place,
        `${quote(id)} looks like a row of totals. Delete it or, if it is a unit, give it the type unit.`,
      );
    }
    return new Resource(type ?? "unit", id, place, notes);
  });

  const seen = new Set(["id", "type"]);
  for (const { header, cells } of table.columns.filter((column) => column !== ids && column !== types)) {
    const fields = new Map(TYPE_NAMES.map((type) => [type, findField(type, header.text)]));
    if (REMARKS.test(header.text)) notes.warn(`These columns of ${table.name} are not read.`, header.text);
    else if (seen.has(simplify(header.text))) notes.fault(header.place, "The column comes twice.");
    else if (simplify(header.text) === "commitment")
      notes.fault(header.place, "Give it in the time series, as <id>.commitment.");
    else if (![...fields.values()].some(Boolean))
      notes.fault(header.place, unknownColumn(header.text, headersOf(TYPE_NAMES)));
    else {
      for (const [row, cell] of cells.entries()) {
        if (cell.text) readCell(resources[row], fields.get(resources[row].type), cell, reader, notes);
      }
    }
    seen.add(simplify(header.text));
  }
  return resources;
}

export function unknownColumn(header: string, knownHeaders: string[]): string {
  return `Unknown column.${didYouMean(header, knownHeaders) || " To skip it, begin its header with #."}`;
}

function readCell(resource: Resource, field: Field | undefined, cell: Cell, reader: ValueReader, notes: Notes): void {
  if (!field)
    notes.fault(cell.place, `A row of type ${resource.type} has no such field. Empty the cell, or set its type.`);
  else if (field.kind === "number")
    resource.set(field, reader.number(cell, field.name === "percentOfDemand"), cell.place);
  else if (field.kind === "flag") resource.set(field, reader.flag(cell), cell.place);
  else resource.set(field, field.name === "direction" ? cell.text.toLowerCase() : cell.text, cell.place);
}
