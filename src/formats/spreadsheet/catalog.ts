import { type Field, findField, findName } from "./fields.js";
import { ROW_TYPES, type RowType, SETTINGS } from "./shape.js";

export interface Named {
  type: RowType;
  id: string;
}

export interface Target<Item> {
  /** None for a field of the scenario itself. */
  item?: Item;
  field: Field;
}

/** An id has at most 500 characters. */
const LONGEST_PREFIX = 501;

/** Finds what a header such as `wind.maxMw` or `bus:7.demandMw` names. Reader and writer share it, so they agree. */
export class NameCatalog<Item extends Named> {
  readonly items: Item[] = [];
  readonly #ranksById = new Map<string, number[]>();
  readonly #fields = new Map<string, Field | undefined>();

  add(item: Item): Item {
    const key = item.id.toLowerCase();
    const ranks = this.#ranksById.get(key) ?? [];
    ranks.push(this.items.push(item) - 1);
    this.#ranksById.set(key, ranks);
    return item;
  }

  has(id: string): boolean {
    return this.#ranksById.has(id.toLowerCase());
  }

  /** A thing's place in `items`, or -1. */
  rankOf({ type, id }: Named): number {
    const isIt = (rank: number): boolean => this.items[rank].type === type && this.items[rank].id === id;
    return this.#ranksById.get(id.toLowerCase())?.find(isIt) ?? -1;
  }

  /** As `findField`. A field that holds changes to the scenario is followed by the header of what it changes. */
  field(type: RowType, header: string): Field | undefined {
    const key = `${type.name} ${header}`;
    if (!this.#fields.has(key)) this.#fields.set(key, findField(type, header));
    const outer = this.#fields.get(key);
    if (outer?.leaf.kind !== "any") return outer;
    const [target, rival] = this.targets(String(outer.path.at(-1)));
    if (!target || rival) return undefined;
    const { item, field } = target;
    const owner = item ? [...item.type.path, { id: item.id, rank: this.rankOf(item) }] : [];
    return { ...field, path: [...outer.path.slice(0, -1), ...owner, ...field.path] };
  }

  /** All that a header may name. Ids may hold dots and spaces, so each split is tried. An id in its exact case wins. */
  targets(header: string): Target<Item>[] {
    const own = this.field(SETTINGS, header);
    if (own) return [{ field: own }];
    const [, typeText = "", rest] = header.match(/^(\w+):(.+)$/s) ?? [];
    const type = ROW_TYPES.find(({ name }) => findName(typeText, [name]));
    const typed = type ? this.#targetsById(rest, type) : [];
    return typed.length > 0 ? typed : this.#targetsById(header);
  }

  #targetsById(header: string, type?: RowType): Target<Item>[] {
    const found: Required<Target<Item>>[] = [];
    for (const { index } of header.slice(0, LONGEST_PREFIX).matchAll(/[\s._]/g)) {
      for (const rank of this.#ranksById.get(header.slice(0, index).toLowerCase()) ?? []) {
        const item = this.items[rank];
        const field = type && item.type !== type ? undefined : this.field(item.type, header.slice(index));
        if (field) found.push({ item, field });
      }
    }
    const exact = found.filter(({ item }) => header.startsWith(item.id));
    return exact.length > 0 ? exact : found;
  }
}
