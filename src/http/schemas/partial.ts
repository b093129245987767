// Changes are part of a scenario, and a given schedule part of a result. Their schemas follow from those two, so that
// a new field is typed in all of them at once.
import { isListWithIds } from "../../scenario/changes.js";
import { type JsonSchema, mapFields, nameIn, orNull, refTo, type Schemas } from "./json-schema.js";

export const CHANGES = "ScenarioChanges";

const REMOVE: JsonSchema = { type: "boolean", description: "true removes the item. Give only its id besides." };

/** As `applyChanges` merges: objects by key, lists of things with ids by id, and anything else whole. */
export function addChangeSchemas(schemas: Schemas): void {
  const changesTo = (schema: JsonSchema, path: string[], isItem = false): JsonSchema => {
    if (schema.items && isListWithIds(path)) {
      return { type: "array", description: schema.description, items: changesTo(schema.items, [...path, "0"], true) };
    }
    const name = nameIn(schema);
    if (!name || name === CHANGES || schemas[name].type !== "object") return schema;
    const { required, ...changes } = mapFields(schemas[name], (field, key) =>
      isItem && key === "id" ? field : orNull(changesTo(field, [...path, key])),
    );
    schemas[`${name}Changes`] = {
      ...changes,
      ...(isItem && { properties: { ...changes.properties, remove: REMOVE }, required: ["id"] }),
      description: `Changes to ${name}. What is left out stays as it is, and null removes a field.`,
    };
    return { ...schema, ...refTo(`${name}Changes`) };
  };
  changesTo(refTo("Scenario"), []);
}

/** A result in which only the units and each item's id are required, and a series may have nulls. */
export function addGivenSchemas(schemas: Schemas): void {
  const given = (schema: JsonSchema): JsonSchema => {
    const { items } = schema;
    if (items?.type === "number" || items?.type === "integer") return { ...schema, items: orNull(items) };
    const name = nameIn(items ?? schema);
    const target = name ? schemas[name] : {};
    const holdsSeries = items ? target.required?.includes("id") : typeof target.additionalProperties === "object";
    if (!holdsSeries) return schema;
    schemas[`Given${name}`] = { ...mapFields(target, given), required: items && ["id"] };
    return { ...schema, ...(items ? { items: refTo(`Given${name}`) } : refTo(`Given${name}`)) };
  };
  schemas.GivenSchedule = { ...mapFields(schemas.Result, given), required: ["units"], ...schemas.GivenSchedule };
}
