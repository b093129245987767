/** The keywords that the document's schemas are built from. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: unknown[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
}

/** By name. */
export type Schemas = Record<string, JsonSchema>;

const PREFIX = "#/components/schemas/";

export function refTo(name: string): { $ref: string } {
  return { $ref: PREFIX + name };
}

export function nameIn({ $ref }: JsonSchema = {}): string | undefined {
  return $ref?.slice(PREFIX.length);
}

export function orNull({ description, ...schema }: JsonSchema): JsonSchema {
  const options = schema.anyOf ?? [schema];
  const isNullable = options.some(({ type }) => [type].flat().includes("null"));
  return { description, ...(isNullable ? schema : { anyOf: [...options, { type: "null" }] }) };
}

/** A copy with `change` applied to the schema of each field, and to that of a dictionary's values. */
export function mapFields(schema: JsonSchema, change: (field: JsonSchema, name: string) => JsonSchema): JsonSchema {
  const { properties, additionalProperties: values } = schema;
  const fields = Object.entries(properties ?? {}).map(([name, field]) => [name, change(field, name)]);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(fields) }),
    ...(typeof values === "object" && { additionalProperties: change(values, "value") }),
  };
}
