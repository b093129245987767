import { z } from "zod";
import { isByPeriod } from "../../core/fields.js";
import { scenarioSchema } from "../../parts/common/scenario.js";

/** What a table needs to know of a zod schema. Sheets and columns follow from it, so a new field needs no change. */
export type Shape = Leaf | ListShape | ObjectShape;

export interface Leaf {
  /** A series has a value a period, `blocks` a value a block of periods, and `any` whatever the scenario may have. */
  kind: "number" | "flag" | "text" | "series" | "blocks" | "any";
  description: string;
  /** The values of an enumeration. */
  options?: string[];
  /** An empty cell means null. */
  isNullable?: boolean;
  /** A series that cannot be given as one number. */
  needsArray?: boolean;
}

export interface ListShape {
  kind: "list" | "record";
  description: string;
  item: Shape;
}

export interface ObjectShape {
  kind: "object";
  description: string;
  fields: Map<string, Shape>;
}

/** A list of things with ids, such as units or buses. Each is a row of a table. */
export interface RowType {
  /** As the `type` column has it: `unit`, `bus`. */
  name: string;
  /** As the scenario and a workbook's sheet have it: `units`, `buses`. */
  listName: string;
  path: string[];
  shape: ObjectShape;
}

function shapeOf(schema: z.core.$ZodType, outerDescription = ""): Shape {
  const description = z.globalRegistry.get(schema)?.description ?? outerDescription;
  if (schema instanceof z.ZodOptional) {
    const inner = shapeOf(schema.unwrap(), description);
    const own = { ...inner, description: z.globalRegistry.get(schema)?.description ?? inner.description };
    return isLeaf(own) && own.kind !== "series" ? { ...own, isNullable: false } : own;
  }
  if (schema instanceof z.ZodNullable) return { ...(shapeOf(schema.unwrap(), description) as Leaf), isNullable: true };
  if (schema instanceof z.ZodUnion) return { kind: isByPeriod(schema) ? "series" : "blocks", description };
  if (schema instanceof z.ZodArray) {
    const item = shapeOf(schema.element, description);
    if (isByPeriod(schema)) return { ...item, description, kind: "series", needsArray: true };
    return { kind: "list", description, item };
  }
  if (schema instanceof z.ZodRecord)
    return { kind: "record", description, item: shapeOf(schema.valueType, description) };
  if (schema instanceof z.ZodObject) {
    const fields = Object.entries<z.core.$ZodType>(schema.shape);
    return { kind: "object", description, fields: new Map(fields.map(([name, field]) => [name, shapeOf(field)])) };
  }
  if (schema instanceof z.ZodNumber) return { kind: "number", description };
  if (schema instanceof z.ZodBoolean) return { kind: "flag", description };
  if (schema instanceof z.ZodUnknown) return { kind: "any", description };
  return { kind: "text", description, options: schema instanceof z.ZodEnum ? schema.options.map(String) : undefined };
}

export const isLeaf = (shape: Shape): shape is Leaf => !("item" in shape || "fields" in shape);

/** Moves the lists of things with ids into `rowTypes`, and gives what is left. */
function takeRowTypes(shape: ObjectShape, path: string[], rowTypes: RowType[]): ObjectShape {
  const fields = new Map<string, Shape>();
  for (const [name, field] of shape.fields) {
    if (field.kind === "list" && field.item.kind === "object" && field.item.fields.has("id")) {
      const singular = name.replace(/ies$/, "y").replace(/(?<=s)es$|s$/, "");
      rowTypes.push({ name: singular, listName: name, path: [...path, name], shape: field.item });
    } else fields.set(name, field.kind === "object" ? takeRowTypes(field, [...path, name], rowTypes) : field);
  }
  return { ...shape, fields };
}

export const SCENARIO_SHAPE = shapeOf(scenarioSchema) as ObjectShape;
export const ROW_TYPES: RowType[] = [];
/** The scenario's own fields, which belong to no row. */
export const SETTINGS: RowType = {
  name: "scenario",
  listName: "settings",
  path: [],
  shape: takeRowTypes(SCENARIO_SHAPE, [], ROW_TYPES),
};

export const rowType = (name: string): RowType => ROW_TYPES.find((type) => type.name === name) as RowType;
