import { tidy } from "./schedule.js";

const MOST_NAMED = 5;

/** Such as `"a", "b" and 3 more`. */
export function quoted(ids: string[]): string {
  const named = ids.slice(0, MOST_NAMED).map((id) => `"${id}"`);
  return named.join(", ") + (ids.length > MOST_NAMED ? ` and ${ids.length - MOST_NAMED} more` : "");
}

/** Such as "a, b and c". */
export function allOf(words: string[]): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} and ${words.at(-1)}`;
}

/** Such as "$1,200.50". A signed amount has a plus if it is above 0. */
export function moneyText(amount: number, currency = "USD", isSigned = false): string {
  const signDisplay = isSigned ? "exceptZero" : "negative";
  return new Intl.NumberFormat("en-US", { style: "currency", currency, signDisplay }).format(amount);
}

export const rounded = (value: number): number => (Math.abs(value) < 1 ? Number(value.toPrecision(3)) : tidy(value, 3));
