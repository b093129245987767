// Writes the manual's tables of fields from the OpenAPI document, so that each field is described in one place.
import { readFileSync, writeFileSync } from "node:fs";

const PAGE = "docs/scenario.md";
const { schemas } = JSON.parse(readFileSync("openapi/openapi.json", "utf8")).components;
const SERIES = " One number, or one a period.";

const resolved = (schema) => (schema?.$ref ? schemas[schema.$ref.split("/").at(-1)] : schema);

/** Lists of objects with tables of their own are left out, and so are the fields that every resource has. */
function tableOf(name, hasTable) {
  const { properties, required = [] } = schemas[name];
  const rows = Object.entries(properties).flatMap(([field, schema]) => {
    const inner = schema.items ?? schema.additionalProperties ?? schema;
    if (["id", "bus", "group"].includes(field) || hasTable(inner.$ref?.split("/").at(-1))) return [];
    const text = schema.description ?? resolved(schema).description ?? "";
    const keys = Object.keys(resolved(inner).properties ?? {});
    const shape = keys.length > 0 ? `\`${schema.items ? `[{${keys.join(", ")}}]` : `{${keys.join(", ")}}`}\` ` : "";
    const shown = `\`${field}${text.includes(SERIES) ? "[t]" : ""}\``;
    return `| ${required.includes(field) ? `**${shown}**` : shown} | ${shape}${text.replace(SERIES, "")} |`;
  });
  return ["| Field | Meaning |", "|---|---|", ...rows].join("\n");
}

const page = readFileSync(PAGE, "utf8");
const hasTable = (name) => page.includes(`<!-- ${name} -->`);
writeFileSync(
  PAGE,
  page.replace(/<!-- (\w+) -->\n(?:\|.*\n)*/g, (_, name) => `<!-- ${name} -->\n${tableOf(name, hasTable)}\n`),
);
