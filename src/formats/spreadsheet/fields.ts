import { z } from "zod";
import { scenarioSchema } from "../../scenario/schema.js";
import { simplify } from "./table.js";

const { shape } = scenarioSchema;

/** The values of the `type` column, with the scenario's list and schema for each. */
export const ROW_TYPES = {
  unit: { list: "units", schema: shape.units.element },
  renewable: { list: "renewables", schema: shape.renewables.unwrap().element },
  storage: { list: "storage", schema: shape.storage.unwrap().element },
  flexibleLoad: { list: "flexibleLoads", schema: shape.flexibleLoads.unwrap().element },
  reserve: { list: "reserves", schema: shape.reserves.unwrap().element },
} as const;

export type RowType = keyof typeof ROW_TYPES;

/** What a column holds: a field, or for a header such as `startupTiers.2.cost`, a part of one of its items. */
export interface Field {
  name: string;
  itemNumber?: number;
  part?: string;
  kind: "number" | "flag" | "text";
  isSeries: boolean;
}

/** A header may end in its unit of money, but only in the field's own: `$/kWh` is not `$/MWh`. */
const MONEY_UNIT = /^(.+?)(?:[$€£]|usd|eur|gbp)(?:\/(mwh|h))?$/;
const FIELDS_BY_MONEY_UNIT: Record<string, string[]> = {
  "": ["startupCost", "startupTiers", "shutdownCost"],
  h: ["noLoadCost", "costCurve"],
  mwh: ["marginalCost", "segmentPrices", "chargeCost", "dischargeCost", "value"],
};

export function findName<Name extends string>(text: string, names: Name[]): Name | undefined {
  return names.find((name) => simplify(name) === simplify(text));
}

/** The field of this type of row that a header names. The schemas decide, so a new field needs no change here. */
export function findField(type: RowType, header: string): Field | undefined {
  const [, name, per = ""] = simplify(header).match(MONEY_UNIT) ?? [];
  if (name === undefined) return findPlainField(type, header);
  const field = findPlainField(type, name);
  return field && FIELDS_BY_MONEY_UNIT[per].includes(field.name) && (field.part ?? "cost") === "cost"
    ? field
    : undefined;
}

function findPlainField(type: RowType, header: string): Field | undefined {
  const [, stem = "", digits, partText] = simplify(header).match(/^([a-z]+)(?:(\d{1,4})([a-z]*))?$/) ?? [];
  const fields: Record<string, z.core.$ZodType> = ROW_TYPES[type].schema.shape;
  const name = findName(stem, Object.keys(fields));
  if (!name) return undefined;
  const schema = unwrap(fields[name]);
  if (name === "commitment") return digits ? undefined : { name, kind: "number", isSeries: true };
  if (!(schema instanceof z.ZodArray)) return digits ? undefined : { name, ...describe(schema) };
  if (!digits) return undefined;
  const item = { name, itemNumber: Number(digits) };
  if (!(schema.element instanceof z.ZodObject)) return partText ? undefined : { ...item, ...describe(schema.element) };
  const part = findName(partText, Object.keys(schema.element.shape));
  return part ? { ...item, part, ...describe(schema.element.shape[part]) } : undefined;
}

/** Every header of these types of row, with lists shown by their first item. */
export function headersOf(types: RowType[]): string[] {
  return types.flatMap((type) =>
    Object.entries<z.core.$ZodType>(ROW_TYPES[type].schema.shape).flatMap(([name, field]) => {
      const schema = unwrap(field);
      if (!(schema instanceof z.ZodArray) || name === "commitment") return name;
      const { element } = schema;
      return element instanceof z.ZodObject
        ? Object.keys(element.shape).map((part) => `${name}.1.${part}`)
        : `${name}.1`;
    }),
  );
}

function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  return schema instanceof z.ZodOptional ? schema.unwrap() : schema;
}

function describe(schema: z.core.$ZodType): Pick<Field, "kind" | "isSeries"> {
  const isSeries = schema instanceof z.ZodUnion;
  if (isSeries || schema instanceof z.ZodNumber) return { kind: "number", isSeries };
  return { kind: schema instanceof z.ZodBoolean ? "flag" : "text", isSeries };
}
