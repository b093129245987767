import { InputError } from "../core/faults.js";
import { itemsOf } from "../core/lists.js";
import { keepPeriods } from "../core/stitch.js";
import { quoted } from "../core/words.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Past } from "../parts/common/window.js";
import { LISTS, withEachPart } from "../parts/index.js";
import { withStartsShownIn } from "../parts/units/off-curves.js";
import { futuresOf, likeliestIndex } from "../scenario/futures/futures.js";
import type { ParsedScenario } from "../scenario/parse.js";
import { parseScenario } from "../scenario/parse.js";
import { firstPeriods, sliceScenario } from "../scenario/slice.js";
import { auditOfSchedule } from "./audit.js";
import { checkEarlierResult } from "./earlier-result.js";
import { scheduleIn } from "./to-result.js";

/**
 * The scenario, going on from where an earlier result has come to when it starts: statuses and outputs, levels, water on its
 * way, open blocks, and what is left of each cap. Without a `startTime` in both, it starts where the earlier one ends.
 * Things are matched by id, and a state that the scenario gives itself holds. Throws an `InputError`, with pointers into it.
 */
export function withStateFrom(input: Scenario, earlierScenario: Scenario, earlier: Result): ParsedScenario {
  const { scenario } = parseScenario(input);
  checkEarlierResult(earlier);
  const likeliest = earlierScenario.futures
    ? futuresOf(earlierScenario)[likeliestIndex(earlierScenario.futures)].scenario
    : earlierScenario;
  const whole = withStartsShownIn(likeliest, earlier);
  const solvedCount = earlier.periodCosts?.length ?? 0;
  const doneCount = periodsBefore(scenario, whole, solvedCount);
  const schedule = scheduleIn(earlier, firstPeriods(whole, solvedCount));
  const done = sliceScenario(whole, 0, doneCount);
  const kept = keepPeriods(schedule, 0, doneCount);
  const later = doneCount < solvedCount ? keepPeriods(schedule, doneCount, Infinity) : undefined;
  const past: Past = { whole, periodCount: doneCount, audit: auditOfSchedule(done, kept, later) };
  const next = withEachPart<Scenario>(scenario, ({ rolling }) => rolling.goOn(scenario, past));
  const fresh = LISTS.flatMap((list) => {
    const known = new Set(itemsOf(whole, list).map(({ id }) => id));
    const hasState = list.hasLevel || list.name === "units";
    return hasState ? itemsOf(scenario, list).flatMap(({ id }) => (known.has(id) ? [] : id)) : [];
  });
  const notes = [
    fresh.length > 0 && `The earlier result has no state for ${quoted(fresh)}.`,
    earlierScenario.futures && "The state is that of the earlier result's likeliest future.",
  ];
  parseScenario(next);
  return { scenario: next, warnings: notes.filter((note) => typeof note === "string") };
}

function periodsBefore({ startTime }: Scenario, earlier: Scenario, solvedCount: number): number {
  if (startTime === undefined || earlier.startTime === undefined) return solvedCount;
  const { periodMinutes = 60 } = earlier;
  const periods = (Date.parse(startTime) - Date.parse(earlier.startTime)) / 60_000 / periodMinutes;
  if (Math.abs(periods - Math.round(periods)) < 1e-6 && periods > 0.5 && periods < solvedCount + 0.5)
    return Math.round(periods);
  const message = `Must be the end of one of the earlier result's periods: it has ${solvedCount} of ${periodMinutes} min from ${earlier.startTime}.`;
  throw new InputError([{ pointer: "/startTime", message }]);
}
