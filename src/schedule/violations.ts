const MOST_LISTED = 20;

/** What rounding and a solver's tolerances may add to a quantity of this size. */
export function allowance(size: number): number {
  return 1e-5 + 1.1e-6 * Math.abs(size);
}

/** Collects the rules that a schedule breaks. Its comparisons fail on NaN, so a missing number is a breach too. */
export class Breaches {
  readonly messages: string[] = [];
  /** What is being checked, such as `Unit "A"`. */
  subject = "";

  add(rule: string, periodIndex?: number): void {
    const when = periodIndex === undefined ? "" : ` in period ${periodIndex + 1}`;
    if (this.messages.length < MOST_LISTED) this.messages.push(`${this.subject} breaks ${rule}${when}.`);
  }

  atMost(value: number, limit: number, rule: string, periodIndex?: number, allowed = allowance(limit)): void {
    if (!(value <= limit + allowed)) this.add(`${rule} (${value} is above ${limit})`, periodIndex);
  }

  atLeast(value: number, limit: number, rule: string, periodIndex?: number, allowed = allowance(limit)): void {
    if (!(value >= limit - allowed)) this.add(`${rule} (${value} is below ${limit})`, periodIndex);
  }

  between(least: number, value: number, most: number, rule: string, periodIndex?: number): void {
    this.atLeast(value, least, rule, periodIndex);
    this.atMost(value, most, rule, periodIndex);
  }
}
