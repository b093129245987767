import { z } from "zod";
import { ownValue } from "./fields.js";

type Schema = z.core.$ZodType | undefined;

export function childOf(schema: Schema, key: string): Schema {
  if (schema instanceof z.ZodOptional) return childOf(schema.unwrap(), key);
  if (schema instanceof z.ZodArray) return schema.element;
  if (schema instanceof z.ZodRecord) return schema.valueType;
  return schema instanceof z.ZodObject ? ownValue<Schema>(schema.shape, key) : undefined;
}

/** A parsed scenario stays as it was written, so a field's description is the one place that states its default. */
export function defaultOf(schema: Schema): number | undefined {
  const stated = schema && z.globalRegistry.get(schema)?.description?.match(/Default (\d+)\.(?!\d)/);
  if (stated) return Number(stated[1]);
  return schema instanceof z.ZodOptional ? defaultOf(schema.unwrap()) : undefined;
}
