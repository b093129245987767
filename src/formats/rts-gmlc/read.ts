import type { Scenario } from "../../parts/common/scenario.js";
import type { ScenarioStage } from "../../scenario/stages/schema.js";
import { changesBetween } from "../foreign/changes.js";
import { quote, refusal } from "../notes.js";
import { checkSize, type Draft, type Input, type Reader, type WantedDays } from "../reader.js";
import { parseTime } from "../spreadsheet/times.js";
import { DAY_MINUTES, type Days, dateOf, dayOf, type RtsMarket, TimeSeries } from "./series.js";
import { RtsSystem } from "./system.js";
import { Folder } from "./tables.js";

const DAY_AHEAD_LOOKAHEAD_MINUTES = 720;
const LEAST_REAL_TIME_LOOKAHEAD_MINUTES = 60;

/** The folder format of NREL's RTS-GMLC test system, which Prescient reads too. */
export const rtsGmlcReader: Reader<"rts-gmlc"> = {
  name: "rts-gmlc",
  detects: ({ files }) => files.some(({ baseName }) => baseName.toLowerCase() === "timeseries_pointers.csv"),
  read,
};

function read({ files, notes, sizeLimits, horizon, withStages }: Input): Draft {
  const folder = new Folder(files);
  const settings = new Map(
    folder.table("simulation_objects.csv").map((row) => [row.text("Simulation_Parameters"), row]),
  );
  const [aheadMinutes, fileMinutes] = (["DAY_AHEAD", "REAL_TIME"] as const).map((market) => {
    const minutes = (settings.get("Period_Resolution")?.number(market) ?? 0) / 60;
    if (minutes >= 1 && DAY_MINUTES % minutes === 0) return minutes;
    throw refusal(
      `Period_Resolution of ${market} must be a whole part of a day, in seconds.`,
      "simulation_objects.csv",
    );
  });
  const { realTimeMinutes = Math.min(fileMinutes, aheadMinutes) } = horizon;
  if (!(realTimeMinutes >= 1 && aheadMinutes % realTimeMinutes === 0)) {
    throw refusal(`The real-time period must divide the day-ahead one of ${aheadMinutes} minutes.`);
  }
  const series = new TimeSeries(folder, { DAY_AHEAD: aheadMinutes, REAL_TIME: fileMinutes });
  const system = new RtsSystem(folder, notes);
  const days = daysOf(horizon, series.coverage(), settings.get("Date_From")?.text("DAY_AHEAD"));
  const periodCount = (days.count * DAY_MINUTES) / (withStages ? realTimeMinutes : aheadMinutes);
  checkSize(
    Math.max(system.size, series.keys.size),
    periodCount,
    sizeLimits,
    "Choose fewer days, or a longer real-time period.",
  );

  const unused = series.keys;
  /** With the series of one market, and the reserve products of one. */
  const scenarioOf = (market: RtsMarket, productsOf: RtsMarket, periodMinutes: number): Scenario => {
    const products = settings.get("Reserve_Products");
    const scenario = system.toScenario({
      periodMinutes,
      periodCount: (days.count * DAY_MINUTES) / periodMinutes,
      seriesOf(...key) {
        unused.delete(key.join("/"));
        return series.of(market, ...key, days, periodMinutes) ?? series.of("DAY_AHEAD", ...key, days, periodMinutes);
      },
      schedules: (product) => !products || Boolean(products.list(productsOf)?.includes(product)),
    });
    return { startTime: `${dateOf(days.first)}T00:00:00Z`, ...scenario };
  };
  const ahead = scenarioOf("DAY_AHEAD", "DAY_AHEAD", aheadMinutes);
  for (const key of unused)
    notes.inexact(`timeseries_pointers.csv, ${key}`, "No such series of such an object is known.", "it is left out");
  if (!withStages) return { scenario: ahead };

  const scenario = scenarioOf("REAL_TIME", "REAL_TIME", realTimeMinutes);
  const forecastOver = (actual: Scenario, expected: Scenario): ScenarioStage["forecast"] =>
    changesBetween(actual, expected, []) as ScenarioStage["forecast"];
  // The day-ahead stage starts from the scenario's means, and has its own rule on which reserves share the ramp.
  const means =
    realTimeMinutes === aheadMinutes
      ? scenario
      : { ...scenarioOf("REAL_TIME", "REAL_TIME", aheadMinutes), reserves: scenario.reserves };
  const lookaheadPeriods = settings.get("Look_Ahead_Periods_per_Step")?.number("REAL_TIME", 0) ?? 0;
  const stages: ScenarioStage[] = [
    {
      id: "day-ahead",
      ...{ stepMinutes: DAY_MINUTES, periodMinutes: aheadMinutes },
      lookaheadMinutes: Math.ceil(DAY_AHEAD_LOOKAHEAD_MINUTES / aheadMinutes) * aheadMinutes,
      forecast: forecastOver(means, ahead),
    },
    {
      id: "real-time",
      stepMinutes: realTimeMinutes,
      lookaheadMinutes:
        Math.max(lookaheadPeriods, Math.ceil(LEAST_REAL_TIME_LOOKAHEAD_MINUTES / realTimeMinutes)) * realTimeMinutes,
      forecast: forecastOver(scenario, scenarioOf("DAY_AHEAD", "REAL_TIME", realTimeMinutes)),
    },
  ];
  return { scenario, stages: JSON.parse(JSON.stringify(stages)) };
}

function daysOf({ from, days }: WantedDays, covered: Days | undefined, folderStart = ""): Days {
  if (!covered) throw refusal("The day-ahead time series have no day in common.");
  const last = covered.first + covered.count - 1;
  const start =
    from === undefined ? parseTime(folderStart, false) : /^\d{4}-\d\d-\d\d$/.test(from) && parseTime(from, false);
  if (from !== undefined && !start)
    throw refusal(`The first day must be a date such as 2020-07-10, not ${quote(from)}.`);
  const given = start ? dayOf(start.ms) : covered.first;
  const first = from === undefined && (given < covered.first || given > last) ? covered.first : given;
  const count = days ?? last - first + 1;
  if (days !== undefined && !(Number.isInteger(days) && days >= 1))
    throw refusal("The number of days must be a whole number from 1.");
  if (first >= covered.first && count >= 1 && first + count - 1 <= last) return { first, count };
  throw refusal(`The time series only reach from ${dateOf(covered.first)} to ${dateOf(last)}.`);
}
