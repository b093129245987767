import { z } from "zod";
import { type JsonSchema, mapFields, refTo, type Schemas } from "./json-schema.js";
import { addChangeSchemas, addGivenSchemas, CHANGES } from "./partial.js";

/** Every schema of the document, by name. */
export function namedSchemas(): Schemas {
  const schemas = registeredSchemas();
  nameInnerSchemas(schemas);
  addChangeSchemas(schemas);
  addGivenSchemas(schemas);
  return Object.fromEntries(Object.entries(schemas).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** No schema has defaults, so one form serves both ways. The input form leaves replies free to gain fields. */
function registeredSchemas(): Schemas {
  const { schemas } = z.toJSONSchema(z.globalRegistry, {
    io: "input",
    uri: (id) => refTo(id).$ref,
    override: ({ jsonSchema }) => {
      if (jsonSchema.format === "date-time") delete jsonSchema.pattern;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  const named = Object.entries(schemas).map(([name, { $schema, $id, id, ...schema }]) => [name, schema]);
  // A schedule's own schema checks only its outline. The document gets the full one.
  return { ...Object.fromEntries(named), GivenSchedule: { description: schemas.GivenSchedule.description } };
}

/**
 * Names each object and enum that has no name after its place, such as `ResultOutcome`. A generator would otherwise
 * make a name up, and drop the schema if another has that name.
 */
export function nameInnerSchemas(schemas: Schemas): void {
  const withNamedParts = (schema: JsonSchema, name: string): JsonSchema => {
    const { items, anyOf, oneOf } = schema;
    const named = mapFields(schema, (field, key) =>
      // Changes are checked only once they are merged, so their own schema takes any object.
      key === "changes" && field.type === "object" && !field.properties
        ? { description: field.description, ...refTo(CHANGES) }
        : byName(field, name + key[0].toUpperCase() + key.slice(1)),
    );
    if (items) named.items = byName(items, `${name}Item`);
    if (anyOf) named.anyOf = anyOf.map((option) => byName(option, name));
    if (oneOf) named.oneOf = oneOf.map((option) => byName(option, name));
    return named;
  };
  const byName = (schema: JsonSchema, wanted: string): JsonSchema => {
    if (schema.type !== "object" && !schema.enum) return withNamedParts(schema, wanted);
    let name = wanted;
    while (Object.keys(schemas).some((taken) => taken.toLowerCase() === name.toLowerCase())) name += "Field";
    // The name is taken before the parts choose theirs.
    schemas[name] = schema;
    schemas[name] = withNamedParts(schema, name);
    return { description: schema.description, ...refTo(name) };
  };
  for (const name of Object.keys(schemas).sort()) schemas[name] = withNamedParts(schemas[name], name);
}
