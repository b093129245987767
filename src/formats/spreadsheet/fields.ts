import { isLeaf, type Leaf, type RowType, type Shape } from "./shape.js";

/** Stands for an item's number in a list that goes down the rows. */
export const NEXT_ITEM = null;

/** One step into an object: a field or key, a list's item by its number from 1, or a thing by its id. */
export type FieldStep = string | number | typeof NEXT_ITEM | { id: string; rank: number };

/** What a column holds: a field, or for a header such as `startupTiers.2.cost`, a part of one. */
export interface Field {
  path: FieldStep[];
  leaf: Leaf;
  /** The last field on the path. */
  name: string;
  /** The header ends in `.json`, and the cell holds the whole field. */
  isJson?: boolean;
}

const SEPARATOR = /[\s_.()[\]-]/;
const SEPARATORS = new RegExp(SEPARATOR, "g");
export const CURRENCY = /[$€£¥]|usd|eur|gbp|chf/i;
const MONEY_UNIT = new RegExp(`^(.+?)((?:${CURRENCY.source})(?:/.+)?)$`);

const UNITS_BY_NAME: [name: RegExp, unit: RegExp][] = [
  [/MwPerHour$/, /^mw\/(h|hr|hour)$/],
  [/(^m|M)w$/, /^mw$/],
  [/(?<!Per)Mwh$/, /^mwh$/],
  [/Hours$|^hours/, /^(h|hrs?|hours?)$/],
  [/Minutes$/, /^(mins?|minutes)$/],
  [/^percent/, /^%$/],
];

/** A header with its case, spaces and punctuation taken out, so that `Max (MW)` is `maxMw`. */
export function simplify(header: string): string {
  return header.toLowerCase().replace(SEPARATORS, "");
}

export function findName<Name extends string>(text: string, names: readonly Name[]): Name | undefined {
  return names.find((name) => simplify(name) === simplify(text));
}

export const isMoney = ({ leaf }: Field): boolean => leaf.description.includes("$");

/** Whether a field is measured in this unit, as far as its name or description tell: `$/kWh` is not `$/MWh`. */
export function isUnitOf(field: Field, unitText: string): boolean {
  const unit = simplify(unitText).replace(CURRENCY, "$");
  if (!isMoney(field)) return UNITS_BY_NAME.find(([name]) => name.test(field.name))?.[1].test(unit) ?? true;
  const [, own] = field.leaf.description.match(/\$(\/\w+| for each)?/) ?? [];
  if (unit === "$") return true;
  if (own === " for each") return unit.startsWith("$");
  if (own === "/MW") return /^\$\/mw(\/?h)?$/.test(unit);
  return own ? unit === `$${own.toLowerCase()}` : /^\$\/(start|stop)$/.test(unit);
}

/** The field of this type of row that a header names. A cost's header may end in its unit of money. */
export function findField({ shape }: RowType, header: string): Field | undefined {
  const plain = descend(shape, header, "");
  if (plain) return plain;
  const [, name, unit] = simplify(header).match(MONEY_UNIT) ?? [];
  const field = name === undefined ? undefined : descend(shape, name, "");
  return field && isMoney(field) && isUnitOf(field, unit) ? field : undefined;
}

function descend(shape: Shape, text: string, name: string): Field | undefined {
  const below = (step: FieldStep, field: Field | undefined): Field | undefined =>
    field && { ...field, path: [step, ...field.path] };
  if (isLeaf(shape)) return simplify(text) === "" ? { path: [], leaf: shape, name } : undefined;
  if (shape.kind === "object") {
    for (const [fieldName, field] of shape.fields) {
      const rest = afterName(text, fieldName);
      if (rest?.toLowerCase() === ".json") {
        return { path: [fieldName], leaf: { kind: "text", description: "" }, name: fieldName, isJson: true };
      }
      const found = rest === undefined ? undefined : below(fieldName, descend(field, rest, fieldName));
      if (found) return found;
    }
    return undefined;
  }
  if (shape.kind === "list") {
    const [numbered, digits] = text.match(/^[\s_.([-]*(\d{1,6})/) ?? [""];
    return below(digits ? Number(digits) : NEXT_ITEM, descend(shape.item, text.slice(numbered.length), name));
  }
  // A key is a user's id and may hold dots, so the longest one that leaves a field wins.
  for (let end = text.length; text.startsWith(".") && end > 1; end = text.lastIndexOf(".", end - 1)) {
    const found = below(text.slice(1, end), descend(shape.item, text.slice(end), name));
    if (found) return found;
  }
  return undefined;
}

/** What follows `name` at the start of `text`, however it is spaced and cased. */
function afterName(text: string, name: string): string | undefined {
  let at = 0;
  for (const letter of name.toLowerCase()) {
    while (at < text.length && SEPARATOR.test(text[at])) at++;
    if (text[at++]?.toLowerCase() !== letter) return undefined;
  }
  return text.slice(at);
}

/** A list of ids, or of items that hold one, reads best down the rows. A list of numbers goes across. */
export function goesDown(item: Shape): boolean {
  return item.kind === "object" ? [...item.fields.values()].some(goesDown) : item.kind === "text";
}

/** A header for each field under `shape`. A list that goes across is shown by its first item, a key by `<id>`. */
export function headersOf(shape: Shape, prefix: string[] = []): [header: string, leaf: Leaf][] {
  if (isLeaf(shape)) return [[prefix.join("."), shape]];
  if (shape.kind === "object") return [...shape.fields].flatMap(([name, field]) => headersOf(field, [...prefix, name]));
  if (shape.kind === "record")
    return headersOf(shape.item, [...prefix, shape.item.kind === "any" ? "<column>" : "<id>"]);
  return headersOf(shape.item, goesDown(shape.item) ? prefix : [...prefix, "1"]);
}
