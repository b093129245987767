import { z } from "zod";
import { byPeriod, signedQuantity } from "../../core/fields.js";
import { seriesMapper } from "../../core/series.js";
import { budgetFields } from "../budgets/schema.js";
import { constraintFields } from "../constraints/schema.js";
import { converterFields } from "../converters/schema.js";
import { flexibleLoadFields } from "../flexible-loads/schema.js";
import { fuelFields } from "../fuels/schema.js";
import { marketFields } from "../markets/schema.js";
import { networkFields } from "../network/schema.js";
import { plantFields } from "../plants/schema.js";
import { renewableFields } from "../renewables/schema.js";
import { reserveFields } from "../reserves/schema.js";
import { storageFields } from "../storage/schema.js";
import { unitFields } from "../units/schema.js";
import { futureFields } from "./futures-schema.js";

const MOST_PERIODS = 1_000_000;

/** pandas and databases write a space for the T, and `strftime` an offset with no colon. */
function isTime(text: string): boolean {
  const rfc3339 = text.replace(
    /^(.{10})[T ](\d\d:\d\d)(:[\d.]+)?/,
    (_, date, clock, seconds = ":00") => `${date}T${clock}${seconds}`,
  );
  return z.iso.datetime({ offset: true }).safeParse(rfc3339.replace(/([+-]\d\d)(\d\d)$/, "$1:$2")).success;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en-US", { timeZone }));
  } catch {
    return false;
  }
}

export const scenarioSchema = z
  .strictObject({
    name: z.string().max(500).optional().describe("A label."),
    periodMinutes: z.number().min(0.01).max(1e6).optional().describe("Length of every period, minutes. Default 60."),
    startTime: z
      .stringFormat("datetime", isTime)
      .optional()
      .describe("RFC 3339, also with a space for the T, no seconds, or an offset such as +0200. Labels periods."),
    timeZone: z
      .string()
      .refine(isTimeZone, 'Must be an IANA time zone, such as "Europe/Berlin".')
      .optional()
      .describe("IANA name. With startTime, labels are in its local time, through changes of the clock."),
    currency: z
      .string()
      .regex(/^[A-Z]{3}$/, 'Must be an ISO 4217 code of three capitals, such as "EUR".')
      .optional()
      .describe("ISO 4217. Labels money in reports, and converts nothing. Default: written $."),
    periodCount: z
      .int()
      .min(1)
      .max(MOST_PERIODS)
      .optional()
      .describe("The number of periods, where no demandMw gives it."),
    demandMw: byPeriod(z.array(signedQuantity).min(1))
      .optional()
      .describe("Fixed demand, MW. Its length is the number of periods. Left out with a network. Default 0."),
    ...unitFields,
    ...plantFields,
    ...fuelFields,
    ...renewableFields,
    ...reserveFields,
    ...storageFields,
    ...flexibleLoadFields,
    ...marketFields,
    ...converterFields,
    ...budgetFields,
    ...constraintFields,
    ...networkFields,
    ...futureFields,
  })
  .meta({ id: "Scenario", description: "A unit commitment problem. Power is MW, energy MWh, time hours." });

export type Scenario = z.infer<typeof scenarioSchema>;

/** Applies a change to every array by period in a scenario. */
export const mapSeries = seriesMapper(scenarioSchema);

export function periodCountOf(scenario: Scenario): number {
  if (scenario.periodCount !== undefined) return scenario.periodCount;
  return (scenario.demandMw ?? scenario.network?.buses.find((bus) => bus.demandMw)?.demandMw)?.length ?? 0;
}
