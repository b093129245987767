import { z } from "zod";

// Beyond these sizes a solver's tolerances are larger than the quantities that matter.
const LARGEST_QUANTITY = 1e9;
const LARGEST_MONEY = 1e12;

export const signedQuantity = z.number().min(-LARGEST_QUANTITY).max(LARGEST_QUANTITY);
export const quantity = z.number().min(0).max(LARGEST_QUANTITY);
export const money = z.number().min(-LARGEST_MONEY).max(LARGEST_MONEY);
export const penalty = z.number().min(0).max(LARGEST_MONEY);
export const identifier = z.string().min(1).max(500);

/** One number for all periods, or an array with one number a period. */
export type Series = number | number[];

const periodic = z.registry<{ isByPeriod: true }>();

/** Marks a field whose array has one entry a period. Only such arrays are checked for length and cut into windows. */
export function byPeriod<Schema extends z.ZodType>(schema: Schema): Schema {
  periodic.add(schema as z.ZodType, { isByPeriod: true });
  return schema;
}

export function isByPeriod(schema: z.core.$ZodType): boolean {
  return periodic.get(schema) !== undefined;
}

export function series(
  value: z.ZodNumber,
  meaning: string,
): z.ZodUnion<readonly [z.ZodNumber, z.ZodArray<z.ZodNumber>]> {
  return byPeriod(z.union([value, z.array(value)]).describe(`${meaning} One number, or one a period.`));
}

export const resourceFields = {
  id: identifier.describe("Unique across all resources, of whatever kind."),
  bus: identifier.optional().describe("The id of its bus. Required with a network."),
};

export const group = z.string().max(500).optional().describe("A label, such as the fuel, that reports add up by.");

export function valueAt(values: Series, periodIndex: number): number {
  return typeof values === "number" ? values : values[periodIndex];
}

export function lowest(values: Series): number {
  return typeof values === "number" ? values : values.reduce((a, b) => Math.min(a, b), Infinity);
}

export function highest(values: Series): number {
  return typeof values === "number" ? values : values.reduce((a, b) => Math.max(a, b), -Infinity);
}

/** Differences of rounding size are ordinary in real files and count as equal. */
export function clearlyExceeds(value: number, limit: number): boolean {
  return value > limit + 1e-6 * Math.max(Math.abs(value), Math.abs(limit), 1e-3);
}

export function overPeriods(values: Series, periodCount: number): number[] {
  return typeof values === "number" ? new Array<number>(periodCount).fill(values) : values;
}

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** Ids are users' text, so one such as "constructor" must not find an inherited property. */
export function ownValue<Value>(record: Record<string, Value>, id: string): Value | undefined {
  return Object.hasOwn(record, id) ? record[id] : undefined;
}

export function largestSize(values: Series): number {
  return Math.max(highest(values), -lowest(values));
}

/** The means of each `count` entries in turn. The last is filled up with zeros. */
export function meansOf(values: number[], count: number): number[] {
  return Array.from(
    { length: Math.ceil(values.length / count) },
    (_, k) => total(values.slice(k * count, (k + 1) * count)) / count,
  );
}
