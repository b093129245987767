import type { z } from "zod";
import { isObject } from "../core/checker.js";
import { type Fault, InputError, MAX_FAULTS, type Path, toPointer, under } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import { didYouMean } from "../core/suggest.js";

/** Where something stands in a file: a path in JSON, or words such as "Line 4, PMIN" in text. */
export type Place = Path | string;

const MOST_NAMES_LISTED = 5;
const MOST_WARNINGS = 100;

export function faultAt(place: Place, message: string): Fault {
  if (typeof place !== "string") return { pointer: toPointer(place), message };
  return { pointer: "", message: `${place}: ${message}` };
}

export function refusal(message: string, place: Place = []): InputError {
  return new InputError([faultAt(place, message)]);
}

/** A user's text, cut to a length that suits a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** What a reader finds on its way through a file: faults, warnings, and where each part of the scenario came from. */
export class Notes {
  private readonly faults: Fault[] = [];
  private readonly namesByWarning = new Map<string, Set<string>>();
  private readonly origins = new Map<string, Place>();

  /** With `isApproximate`, what has no exact equal in a scenario is read anyway. */
  constructor(private readonly isApproximate = false) {}

  /** Refuses what a scenario cannot mean exactly, unless the user has asked for the `approximation`. */
  inexact(place: Place, cause: string, approximation: string): void {
    if (!this.isApproximate) this.fault(place, `${cause} With the option approximate, ${approximation}.`);
    else
      this.warn(
        `${cause} As an approximation, ${approximation}.`,
        typeof place === "string" ? place : toPointer(place),
      );
  }

  fault(place: Place, message: string): void {
    this.faults.push(faultAt(place, message));
    if (this.faults.length >= MAX_FAULTS) this.throwFaults();
  }

  throwFaults(): void {
    if (this.faults.length > 0) throw new InputError(this.faults);
  }

  /** One warning lists all the names that it applies to. */
  warn(message: string, name?: string): void {
    if (this.namesByWarning.size >= MOST_WARNINGS && !this.namesByWarning.has(message)) {
      throw refusal(`The file gives more than ${MOST_WARNINGS} kinds of warning. The last: ${message}`);
    }
    const names = this.namesByWarning.get(message) ?? new Set();
    this.namesByWarning.set(message, name === undefined ? names : names.add(name));
  }

  get warnings(): string[] {
    return [...this.namesByWarning].map(([message, names]) => {
      if (names.size === 0) return message;
      const more = names.size > MOST_NAMES_LISTED ? ` and ${names.size - MOST_NAMES_LISTED} more` : "";
      return `${[...names].slice(0, MOST_NAMES_LISTED).map(quote).join(", ")}${more}: ${message}`;
    });
  }

  setOrigin(inScenario: Path, inFile: Place): void {
    this.origins.set(toPointer(inScenario), inFile);
  }

  /** A fault of the converted scenario, moved to the place in the file that caused it. */
  traceBack(fault: Fault): Fault {
    const steps = fault.pointer.split("/");
    for (let length = steps.length; length > 0; length--) {
      const place = this.origins.get(steps.slice(0, length).join("/"));
      if (place === undefined) continue;
      const field = steps.slice(length).join("/");
      return faultAt(place, field ? `${field}: ${fault.message}` : fault.message);
    }
    return fault;
  }

  /**
   * One object of another tool's JSON, or nothing if its shape is wrong. A null counts as left out. An unknown field
   * may matter unless it is text, or the schema `isComplete`: it has all that the tool itself reads.
   */
  record<Schema extends z.ZodObject>(
    schema: Schema,
    input: unknown,
    path: Path,
    isComplete = false,
  ): z.infer<Schema> | undefined {
    const value = isObject(input) ? Object.fromEntries(Object.entries(input).filter(([, v]) => v !== null)) : input;
    const faults = under(toPointer(path), shapeFaults(schema, value));
    if (isObject(value)) {
      const absent = Object.keys(schema.shape).filter((field) => !Object.hasOwn(value, field));
      for (const field of Object.keys(value).filter((key) => !Object.hasOwn(schema.shape, key))) {
        const suggestion = didYouMean(field, absent);
        if (suggestion) faults.push(faultAt([...path, field], `Unknown field.${suggestion}`));
        else if (!isComplete && typeof value[field] !== "string") {
          this.inexact([...path, field], "Unknown field, which could change the optimum.", "it is left out");
        } else this.warn(`The field ${quote(field)} is not read.`, path.length > 0 ? String(path.at(-1)) : undefined);
      }
    }
    this.faults.push(...faults.slice(0, MAX_FAULTS));
    if (this.faults.length >= MAX_FAULTS) this.throwFaults();
    return faults.length === 0 ? (value as z.infer<Schema>) : undefined;
  }

  /** Converts each object of a section that is keyed by name into an item of the scenario's list at `listPath`. */
  section<Schema extends z.ZodObject, Item>(
    { path, entries, schema, listPath }: Section<Schema>,
    convert: (source: z.infer<Schema>, id: string, path: Path) => Item,
  ): Item[] {
    const items: Item[] = [];
    for (const [id, entry] of Object.entries(entries ?? {})) {
      const source = this.record(schema, entry, [...path, id]);
      if (!source) continue;
      if (listPath) this.setOrigin([...listPath, items.length], [...path, id]);
      items.push(convert(source, id, [...path, id]));
    }
    return items;
  }
}

interface Section<Schema> {
  path: Path;
  entries: Record<string, unknown> | undefined;
  schema: Schema;
  listPath?: Path;
}
