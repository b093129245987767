import { createHash } from "node:crypto";
import { InputError } from "../core/faults.js";
import { periodHoursOf } from "../parts/common/demand.js";
import type { Scenario } from "../parts/common/scenario.js";
import { periodCountOf } from "../parts/common/scenario.js";
import { applyChanges } from "./changes.js";
import type { ParsedScenario } from "./parse.js";

type Unit = Scenario["units"][number];
type Outages = NonNullable<Unit["forcedOutages"]>;

/** $/MWh, for a scenario that gives none. */
const DEFAULT_UNSERVED_ENERGY_COST = 10_000;
const MOST_OUTAGES_OF_A_UNIT = 10_000;

/**
 * The changes that give a scenario one draw of outages, on top of those that it has. A unit's depend on the seed, the
 * draw and its id alone, so two fleets that share units are compared on the same outages.
 */
export function drawnChanges(
  scenario: Scenario,
  seed: number,
  drawIndex: number,
): { units: Pick<Unit, "id" | "forcedOutages">[] } {
  const units = scenario.units.flatMap((unit) => {
    const { id, forcedOutages: given = [] } = unit;
    const drawn = outagesOf(
      unit,
      scenario,
      uniformsFrom(JSON.stringify([seed, drawIndex, id])),
      MOST_OUTAGES_OF_A_UNIT - given.length,
    );
    return drawn.length > 0 ? { id, forcedOutages: [...given, ...drawn] } : [];
  });
  return { units };
}

/** A valid scenario with the outages of a batch's first draw, and able to fall short. */
export function withDrawnOutages(given: Scenario, seed: number): ParsedScenario {
  const { scenario, warnings } = readyForDraws(given);
  return { scenario: applyChanges(scenario, drawnChanges(scenario, seed, 0)) as Scenario, warnings };
}

/** Lets demand and reserve fall short at a price. Without that, just the draws that matter would have no schedule. */
export function readyForDraws(scenario: Scenario): ParsedScenario {
  const { units, futures = [], reserves, unservedEnergyCost = DEFAULT_UNSERVED_ENERGY_COST } = scenario;
  if (!units.some(({ forcedOutageRate }) => forcedOutageRate))
    throw new InputError([
      { pointer: "/units", message: "No unit has a forcedOutageRate, so there are no outages to draw." },
    ]);
  const clash = futures.findIndex(({ changes }) => JSON.stringify(changes ?? {}).includes('"forcedOutages":'));
  if (clash >= 0)
    throw new InputError([
      { pointer: `/futures/${clash}/changes`, message: "Its forcedOutages would replace those that are drawn." },
    ]);
  const shortfallCost = unservedEnergyCost / 2;
  const warnings = [
    scenario.unservedEnergyCost === undefined &&
      `There is no unservedEnergyCost, so with drawn outages demand may be shed at ${unservedEnergyCost} a MWh.`,
    reserves?.some((reserve) => reserve.shortfallCost === undefined) &&
      `With drawn outages, a reserve with no shortfallCost may fall short at ${shortfallCost} a MW an hour.`,
  ].filter((warning) => typeof warning === "string");
  return {
    scenario: {
      ...scenario,
      unservedEnergyCost,
      ...(reserves && { reserves: reserves.map((reserve) => ({ shortfallCost, ...reserve })) }),
    },
    warnings,
  };
}

/** A two-state Markov chain over the periods, which starts in its steady state. */
function outagesOf(
  { id, forcedOutageRate: rate = 0, meanRepairHours = 1 }: Unit,
  scenario: Scenario,
  uniform: () => number,
  mostOutages: number,
): Outages {
  if (rate === 0) return [];
  // No state lasts less than a period. Where one should, both last longer, so that the share of time out is kept.
  const repairChance = Math.min(1, periodHoursOf(scenario) / meanRepairHours, (1 - rate) / rate);
  const failureChance = Math.min(1, (repairChance * rate) / (1 - rate));
  const periodCount = periodCountOf(scenario);
  const outages: Outages = [];
  for (let t = 0, isOut = uniform() < rate; t < periodCount; isOut = !isOut) {
    const length = 1 + Math.floor(Math.log(uniform()) / Math.log1p(-(isOut ? repairChance : failureChance)));
    if (isOut && outages.push({ periodIndex: t, periodCount: Math.min(length, periodCount - t) }) > mostOutages) {
      const message = `"${id}" would have more than ${MOST_OUTAGES_OF_A_UNIT} outages. Check its meanRepairHours.`;
      throw new InputError([{ pointer: "/units", message }]);
    }
    t += length;
  }
  return outages;
}

/** Numbers between 0 and 1, and never either. */
function uniformsFrom(key: string): () => number {
  let count = 0;
  return () => (createHash("sha256").update(`${key}${count++}`).digest().readUIntBE(0, 6) + 0.5) / 2 ** 48;
}
