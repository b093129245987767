import { tidy } from "../../schedule/schedule.js";

export const rounded = (value: number): number => (Math.abs(value) < 1 ? Number(value.toPrecision(3)) : tidy(value, 3));

export function quoted(ids: string[]): string {
  return (
    ids
      .slice(0, 5)
      .map((id) => `"${id}"`)
      .join(", ") + (ids.length > 5 ? ` and ${ids.length - 5} more` : "")
  );
}
