import { z } from "zod";
import { total } from "./fields.js";
import { beyondRounding, tidy, tidySum } from "./schedule.js";

export const id = z.string().describe("The id in the scenario.");
export const numbersByPeriod = (meaning: string): z.ZodArray<z.ZodNumber> =>
  z.array(z.number()).describe(`${meaning} One a period.`);
export const periodsById = (meaning: string): z.ZodRecord<z.ZodString, z.ZodArray<z.ZodNumber>> =>
  z.record(z.string(), z.array(z.number())).describe(`${meaning} One number a period.`);
export const periodIndex = z.int().describe("Counts from 0.");
export const reserveMw = periodsById("Reserve held, MW, by the id of each product that it provides.");
export const revenue = z.number().optional().describe("Energy and reserve revenue, $. With prices.");

export const tidySlack = (mw: number): number => tidySum(beyondRounding(mw));

/** A note on a priced slack, if it is used at all. */
export function slackWarning(what: string, mw: number[], periodHours: number): string[] {
  const periods = [...mw.keys()].filter((t) => mw[t] > 0);
  if (periods.length === 0) return [];
  const when = periods.length === 1 ? "in period" : `in ${periods.length} periods, first in period`;
  const peakMw = tidy(
    periods.reduce((peak, t) => Math.max(peak, mw[t]), 0),
    6,
  );
  return [`${what} ${when} ${periods[0] + 1}: up to ${peakMw} MW, ${tidy(total(mw) * periodHours, 6)} MWh in all.`];
}
