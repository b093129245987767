import { isObject } from "../../core/checker.js";
import type { NameCatalog, Named } from "./catalog.js";
import { type Field, type FieldStep, goesDown, NEXT_ITEM } from "./fields.js";
import { REMARKS } from "./header.js";
import { isLeaf, ROW_TYPES, SCENARIO_SHAPE, SETTINGS, type Shape } from "./shape.js";

export type Single = string | number | boolean;

/** Where one field of one thing goes. */
export interface Layout {
  /** In the thing's rows, counted from 0. */
  cells: { header: string; row: number; value: Single }[];
  /** In the time series. */
  series: { header: string; values: (number | null)[]; isByBlock: boolean }[];
}

/** A single value or a series, somewhere inside a field. */
interface LayoutLeaf {
  path: FieldStep[];
  value: Single | (number | null)[];
  isByBlock: boolean;
  /** The step of `path` that is an item of a list that goes down the rows. */
  downAt?: number;
}

/** Well within a cell's 32,767 characters. */
const JSON_CHUNK = 30_000;

/** Text that a cell gives back as it is. Others are trimmed, or taken for empty. */
const isPlainText = (text: string): boolean => text !== "" && text === text.trim() && !/\p{Cc}|\p{Cs}/u.test(text);

/**
 * Lays a field out in columns that people can edit, and checks with the reader's own catalog that each header finds
 * its way back. Nothing if one does not, or if a value has no cell of its own, like an empty list.
 */
export function layOut(
  owner: Named,
  path: string[],
  shape: Shape,
  value: unknown,
  catalog: NameCatalog<Named>,
): Layout | undefined {
  const leaves = new LeafFinder(catalog).find(shape, value, path);
  if (!leaves) return undefined;
  const layout: Layout = { cells: [], series: [] };
  for (const leaf of leaves) {
    if (Array.isArray(leaf.value)) {
      const header = seriesHeader(owner, leaf.path, catalog);
      if (header === undefined) return undefined;
      layout.series.push({ header, values: leaf.value, isByBlock: leaf.isByBlock });
      continue;
    }
    const { downAt } = leaf;
    const steps = downAt === undefined ? leaf.path : leaf.path.with(downAt, NEXT_ITEM);
    const header = headerOf(steps, catalog);
    if (header === undefined || !isAt(catalog.field(owner.type, header), steps)) return undefined;
    layout.cells.push({ header, row: downAt === undefined ? 0 : Number(leaf.path[downAt]) - 1, value: leaf.value });
  }
  return layout;
}

/** Any field as JSON, cut into as many rows as it needs. It is plain ASCII with no spaces, so no trim can change it. */
export function layOutAsJson(path: string[], value: unknown): Layout {
  const text = JSON.stringify(value).replace(
    /[^!-~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const cells = Array.from({ length: Math.ceil(text.length / JSON_CHUNK) }, (_, row) => ({
    header: `${path.join(".")}.json`,
    row,
    value: text.slice(row * JSON_CHUNK, (row + 1) * JSON_CHUNK),
  }));
  return { cells, series: [] };
}

const isAt = (field: Field | undefined, path: FieldStep[]): boolean =>
  field !== undefined && !field.isJson && JSON.stringify(field.path) === JSON.stringify(path);

/** A path inside changes to the scenario names a thing by its id, as the time series does. */
function headerOf(path: FieldStep[], catalog: NameCatalog<Named>): string | undefined {
  const at = path.findIndex((step) => isObject(step));
  const step = path[at];
  if (!step || typeof step !== "object") {
    const header = path.filter((each) => each !== NEXT_ITEM).join(".");
    return isPlainText(header) ? header : undefined;
  }
  const thing = catalog.items[step.rank];
  const inner = seriesHeader(thing, path.slice(at + 1), catalog);
  return inner && [...path.slice(0, at - thing.type.path.length), inner].join(".");
}

function seriesHeader(owner: Named, path: FieldStep[], catalog: NameCatalog<Named>): string | undefined {
  const field = headerOf(path, catalog);
  if (field === undefined || owner.type === SETTINGS) return field;
  return [`${owner.id}.${field}`, `${owner.type.name}:${owner.id}.${field}`].find((header) => {
    const [target, rival] = catalog.targets(header);
    return isPlainText(header) && !REMARKS.test(header) && !rival && target?.item === owner && isAt(target.field, path);
  });
}

class LeafFinder {
  constructor(private readonly catalog: NameCatalog<Named>) {}

  find(
    shape: Shape | undefined,
    value: unknown,
    path: FieldStep[],
    downAt?: number,
    isChange = false,
  ): LayoutLeaf[] | undefined {
    if (!shape) return undefined;
    if (isLeaf(shape)) {
      if (value === null) return shape.isNullable && shape.kind === "text" && !isChange ? [] : undefined;
      const isByBlock = shape.kind === "blocks";
      const fits = typeof value === "string" ? isPlainText(value) : !isObject(value);
      return fits ? [{ path, value: value as LayoutLeaf["value"], isByBlock, downAt }] : undefined;
    }
    let parts: (LayoutLeaf[] | undefined)[];
    if (shape.kind === "record" && shape.item.kind === "any")
      return this.find(SCENARIO_SHAPE, value, path, downAt, true);
    if (shape.kind === "list") {
      if (!Array.isArray(value)) return undefined;
      const type = ROW_TYPES.find((candidate) => candidate.shape === shape.item);
      const itemDownAt = downAt ?? (goesDown(shape.item) && !isChange ? path.length : undefined);
      if (type) parts = this.#findChanged(type, value, path);
      else parts = value.map((item, index) => this.find(shape.item, item, [...path, index + 1], itemDownAt, isChange));
      if (parts.some((leaves) => leaves?.length === 0)) return undefined;
    } else {
      if (!isObject(value)) return undefined;
      parts = Object.entries(value).map(([key, part]) => {
        const partShape = shape.kind === "object" ? shape.fields.get(key) : shape.item;
        return this.find(partShape, part, [...path, key], downAt, isChange);
      });
    }
    const leaves = parts.flatMap((part) => part ?? []);
    return leaves.length > 0 && !parts.includes(undefined) ? leaves : undefined;
  }

  /** Changes to things that the scenario has. The reader lists them in the scenario's order. */
  #findChanged(type: Named["type"], changes: unknown[], path: FieldStep[]): (LayoutLeaf[] | undefined)[] {
    let lastRank = -1;
    return changes.map((change) => {
      if (!isObject(change)) return undefined;
      const { id, ...fields } = change;
      const rank = this.catalog.rankOf({ type, id: String(id) });
      if (rank <= lastRank) return undefined;
      lastRank = rank;
      return this.find(type.shape, fields, [...path, { id: String(id), rank }], undefined, true);
    });
  }
}
