import { tidy } from "../../schedule/schedule.js";

export { quoted } from "../../scenario/words.js";

export const rounded = (value: number): number => (Math.abs(value) < 1 ? Number(value.toPrecision(3)) : tidy(value, 3));
