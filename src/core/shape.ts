import { z } from "zod";
import { type Fault, MAX_FAULTS, type Path, toPointer } from "./faults.js";
import { didYouMean } from "./suggest.js";

type Issue = z.core.$ZodIssue;

/** What is wrong with the shape of `input`, in plain words. Works for any zod schema. */
export function shapeFaults(schema: z.ZodType, input: unknown): Fault[] {
  const faults: Fault[] = [];
  const explain = (issue: Issue, parent: Path): void => {
    if (faults.length >= MAX_FAULTS) return;
    const path = [...parent, ...issue.path];
    if (issue.code === "unrecognized_keys") {
      const known = fieldNamesAt(schema, path);
      for (const key of issue.keys.slice(0, MAX_FAULTS)) {
        faults.push({ pointer: toPointer([...path, key]), message: `Unknown field.${didYouMean(key, known)}` });
      }
      return;
    }
    const branch = issue.code === "invalid_union" ? issue.errors.find((issues) => !isWrongType(issues)) : undefined;
    if (branch) for (const inner of branch) explain(inner, path);
    else faults.push({ pointer: toPointer(path), message: describe(issue, valueAtPath(input, path)) });
  };
  for (const issue of schema.safeParse(input).error?.issues ?? []) explain(issue, []);
  return faults.slice(0, MAX_FAULTS);
}

function isWrongType(issues: Issue[]): boolean {
  return issues[0].code === "invalid_type" && issues[0].path.length === 0;
}

function describe(issue: Issue, value: unknown): string {
  if (value === undefined) return "Required, but missing.";
  switch (issue.code) {
    case "invalid_type":
      return `Must be ${typeName(issue)}, but is ${show(value)}.`;
    case "invalid_union":
      return `Must be ${issue.errors.map(([first]) => typeName(first)).join(" or ")}, but is ${show(value)}.`;
    case "invalid_value":
      return `Must be one of ${issue.values.map(show).join(", ")}, but is ${show(value)}.`;
    case "too_small":
      if (typeof value !== "number") return issue.minimum === 1 ? "Must not be empty." : `${issue.message}.`;
      return `Must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}, but is ${value}.`;
    case "too_big":
      if (typeof value === "string") return `Must have at most ${issue.maximum} characters, but has ${value.length}.`;
      if (Array.isArray(value)) return `Must have at most ${issue.maximum} entries, but has ${value.length}.`;
      if (typeof value !== "number") return `${issue.message}.`;
      return `Must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}, but is ${value}.`;
    case "invalid_format":
      if (issue.format !== "datetime") return issue.message;
      return `Must be an RFC 3339 time with an offset, such as "2026-01-31T00:00:00Z", but is ${show(value)}.`;
    default:
      return issue.message;
  }
}

const TYPE_NAMES: Record<string, string> = {
  int: "a whole number",
  array: "an array",
  object: "an object",
  record: "an object",
  boolean: "true or false",
};

function typeName(issue: Issue): string {
  return issue.code === "invalid_type" ? (TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`) : "another value";
}

function show(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function valueAtPath(input: unknown, path: Path): unknown {
  return path.reduce<unknown>((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], input);
}

export function fieldNamesAt(schema: z.core.$ZodType | undefined, path: Path): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return fieldNamesAt(schema.unwrap(), path);
  if (schema instanceof z.ZodArray) return fieldNamesAt(schema.element, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  return path.length === 0 ? Object.keys(schema.shape) : fieldNamesAt(schema.shape[String(path[0])], path.slice(1));
}
