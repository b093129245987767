import { type Fault, MAX_FAULTS, type Path, toPointer } from "./faults.js";
import { clearlyExceeds, type Series, valueAt } from "./fields.js";
import { valueAtPath } from "./shape.js";
import { didYouMean } from "./suggest.js";

interface Findings {
  faults: Fault[];
  warnings: string[];
  periodCount: number;
}

/**
 * Cross-field checks on one object of input whose shape may be wrong in places. A field is read only once
 * `isSound` vouches for it, so one reply lists faults of both kinds and none that merely follows from another.
 */
export class Checker<Value> {
  constructor(
    readonly value: Value,
    private readonly findings: Findings,
    private readonly pointer = "",
  ) {}

  get periodCount(): number {
    return this.findings.periodCount;
  }

  /** No fault so far lies in these fields. */
  isSound(...fields: (keyof Value & string)[]): boolean {
    const { faults } = this.findings;
    if (faults.length >= MAX_FAULTS) return false;
    return faults.every(({ pointer }) =>
      fields.every((field) => !`${pointer}/`.startsWith(`${this.pointer}/${field}/`)),
    );
  }

  fault(path: Path, message: string): void {
    if (this.findings.faults.length >= MAX_FAULTS) return;
    this.findings.faults.push({ pointer: this.pointer + toPointer(path), message });
  }

  warn(message: string): void {
    if (this.findings.warnings.length < MAX_FAULTS) this.findings.warnings.push(message);
  }

  child<Field extends keyof Value & string>(field: Field): Checker<NonNullable<Value[Field]>> | undefined {
    const value = this.value[field];
    return isObject(value) ? new Checker(value, this.findings, `${this.pointer}/${field}`) : undefined;
  }

  /** A checker for each object in a list. */
  items<Field extends keyof Value & string>(field: Field): Checker<ItemOf<Value[Field]>>[] {
    const list = this.value[field];
    if (!Array.isArray(list)) return [];
    return list.flatMap((item, index) =>
      isObject(item)
        ? [new Checker(item as ItemOf<Value[Field]>, this.findings, `${this.pointer}/${field}/${index}`)]
        : [],
    );
  }

  /** The first period in which `isWrong` holds. Looks at one period alone when all of `involved` are single numbers. */
  findPeriod(
    involved: Series[],
    isWrong: (periodIndex: number) => boolean,
  ): { index: number; label: string } | undefined {
    const varies = involved.some(Array.isArray);
    for (let t = 0; t < (varies ? this.periodCount : 1); t++) {
      if (isWrong(t)) return { index: t, label: varies ? ` in period ${t + 1}` : "" };
    }
    return undefined;
  }

  checkOrder(lowField: keyof Value & string, highField: keyof Value & string, zeroIsOutage = false): void {
    const low = this.value[lowField] as Series | undefined;
    const high = this.value[highField] as Series | undefined;
    if (low === undefined || high === undefined || !this.isSound(lowField, highField)) return;
    const period = this.findPeriod(
      [low, high],
      (t) => clearlyExceeds(valueAt(low, t), valueAt(high, t)) && !(zeroIsOutage && valueAt(high, t) === 0),
    );
    if (!period) return;
    const { index, label } = period;
    this.fault(
      Array.isArray(low) ? [lowField, index] : [lowField],
      `${lowField} (${valueAt(low, index)}) is above ${highField} (${valueAt(high, index)})${label}.`,
    );
  }

  /** Each of these fields, which are in hours, must be a whole number of periods. */
  checkWholePeriods(fields: (keyof Value & string)[], periodHours: number): void {
    for (const field of fields) {
      const hours = this.value[field];
      if (typeof hours !== "number" || !this.isSound(field)) continue;
      const periods = hours / periodHours;
      if (Math.abs(periods - Math.round(periods)) <= 1e-6 * periods) continue;
      this.fault([field], `${hours} h is no whole number of periods of ${60 * periodHours} minutes.`);
    }
  }

  /** The text at `path` (or `id`, for a key) must be one of `ids`. */
  checkReference(path: Path, kind: string, ids: Set<string>, id = valueAtPath(this.value, path)): void {
    if (typeof id !== "string" || id === "" || ids.has(id) || this.findings.faults.length >= MAX_FAULTS) return;
    this.fault(path, `There is no ${kind} with the id ${JSON.stringify(id)}.${didYouMean(id, ids)}`);
  }
}

type ItemOf<List> = NonNullable<List> extends (infer Item)[] ? Item : never;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
