import { tidy } from "./schedule.js";

/** A rule that a schedule breaks. */
export interface Violation {
  /** The scenario's field that is broken, or `balance`. */
  rule: string;
  ids: string[];
  /** Null for a rule over the whole horizon. */
  periodIndex: number | null;
  value: number;
  limit: number;
  /** The contingency after which a line's limit is broken. */
  lostLine?: string;
  message: string;
}

/** A rule, and the words for the value that it limits. */
export interface Measure {
  rule: string;
  what: string;
  unit: string;
}

export function measure(rule: string, what: string, unit = "MW"): Measure {
  return { rule, what, unit };
}

/** What rounding and a solver's tolerances may add to a quantity of this size. */
export function tolerance(size: number): number {
  return 1e-5 + 1.1e-6 * Math.abs(size);
}

/** Collects the rules that a schedule breaks. Its comparisons fail on NaN, so a missing number is a violation too. */
export class Violations {
  readonly #found: Violation[] = [];
  #noun = "";
  #ids: string[] = [];

  /** Violations beyond the first `most` that are found are dropped. */
  constructor(private readonly most: number) {}

  /** Earliest first. */
  get list(): Violation[] {
    const periodOf = ({ periodIndex }: Violation): number => periodIndex ?? Number.MAX_SAFE_INTEGER;
    return this.#found.toSorted((a, b) => periodOf(a) - periodOf(b));
  }

  /** Says what the checks that follow are about, such as a "Unit" with an id. Further ids are listed but not named. */
  about(noun: string, ...ids: string[]): void {
    this.#noun = noun;
    this.#ids = ids;
  }

  add(measure: Measure, value: number, limit: number, periodIndex: number | null, lostLine?: string): void {
    if (this.#found.length >= this.most) return;
    const shown = (amount: number): number =>
      isTiny(measure, value, limit) ? Number(amount.toPrecision(6)) : tidy(amount);
    const data = {
      rule: measure.rule,
      ids: this.#ids,
      periodIndex,
      value: shown(value),
      limit: shown(limit),
      ...(lostLine !== undefined && { lostLine }),
    };
    this.#found.push({ ...data, message: sentenceOf(this.#noun, measure, data) });
  }

  atMost(measure: Measure, value: number, limit: number, periodIndex: number | null, allowed = tolerance(limit)): void {
    if (!(value <= limit + allowed)) this.add(measure, value, limit, periodIndex);
  }

  atLeast(
    measure: Measure,
    value: number,
    limit: number,
    periodIndex: number | null,
    allowed = tolerance(limit),
  ): void {
    if (!(value >= limit - allowed)) this.add(measure, value, limit, periodIndex);
  }

  between(measure: Measure, least: number, value: number, most: number, periodIndex: number | null): void {
    if (value < least) this.atLeast(measure, value, least, periodIndex);
    else this.atMost(measure, value, most, periodIndex);
  }
}

/** In a unit of the user's own, an amount may be far below the rounding of a MW. */
function isTiny({ unit }: Measure, value: number, limit: number): boolean {
  return unit === "" && Math.abs(value - limit) < 1e-4;
}

function sentenceOf(noun: string, measure: Measure, violation: Omit<Violation, "message">): string {
  const { what, unit } = measure;
  const { rule, ids, periodIndex, value, limit, lostLine } = violation;
  const decimals = Math.abs(value - limit) < 0.01 ? 6 : 3;
  const amount = (number: number): string =>
    `${isTiny(measure, value, limit) ? number : tidy(number, decimals)} ${unit}`.trimEnd();
  const subject = ids.length > 0 ? `${noun} "${ids[0]}"` : noun;
  const when = periodIndex === null ? "" : ` in period ${periodIndex + 1}`;
  const loss = lostLine === undefined ? "" : ` after the loss of "${lostLine}"`;
  const side = value > limit ? "above" : value < limit ? "below" : "not";
  const broken = rule === "balance" ? "its balance" : rule;
  return `${subject} breaks ${broken}${when}: ${what}${loss} is ${amount(value)}, ${side} ${amount(limit)}.`;
}

export function checkLot(
  check: Violations,
  rule: string,
  mw: number,
  lotMw: number | undefined,
  periodIndex: number,
): void {
  if (lotMw === undefined) return;
  const nearestMw = lotMw * Math.round(mw / lotMw);
  check.between(measure(rule, "the amount, which must be whole lots,"), nearestMw, mw, nearestMw, periodIndex);
}
