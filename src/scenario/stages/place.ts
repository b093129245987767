import type { Fault } from "../../core/faults.js";
import { InputError, toPointer, under } from "../../core/faults.js";
import { itemsOf, pathOf } from "../../core/lists.js";
import { shapeFaults } from "../../core/shape.js";
import { didYouMean } from "../../core/suggest.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import { applyChanges } from "../changes.js";
import { coarsened, groupsOf } from "../coarsen.js";
import type { Options } from "../options.js";
import { inspectScenario } from "../parse.js";
import { DEFAULT_SIZE_LIMITS, oneSolveExcess, sizeOf } from "../size.js";
import { traceToChanges } from "../trace-changes.js";
import type { ScenarioStage } from "./schema.js";
import { stagesSchema } from "./schema.js";

/** A stage whose times are counted in periods. */
export interface PlacedStage {
  given: ScenarioStage;
  /** How many of the scenario's periods make one of its own. */
  count: number;
  /** In its own periods. */
  window: { periods: number; lookaheadPeriods: number };
  /** In the scenario's periods. */
  leadPeriods: number;
  /** The whole horizon as it expects it. */
  expected: Scenario;
}

const FIXED_FIELDS = ["periodMinutes", "periodCount", "startTime", "timeZone"];

/** Takes a valid scenario. Throws an `InputError`, whose pointers are under `/stages` or `/options`, or into the scenario. */
export function placeStages(scenario: Scenario, stages: unknown, options: Options = {}): PlacedStage[] {
  const faults = under("/stages", shapeFaults(stagesSchema, stages));
  if (scenario.futures)
    faults.push({
      pointer: "/futures",
      message: "The scenario of a simulation is what really happens. Give futures in a stage's forecast.",
    });
  if (options.window) faults.push({ pointer: "/options/window", message: "A simulation's windows are its stages." });
  if (options.hedging) faults.push({ pointer: "/options/hedging", message: "Does not work in a simulation." });
  if (options.pricing === "none")
    faults.push({
      pointer: "/options/pricing",
      message: "A simulation needs prices, to guide its stages and to settle.",
    });
  if (faults.length > 0) throw new InputError(faults);

  const given = stages as ScenarioStage[];
  faults.push(...given.flatMap((_, index) => under(`/stages/${index}`, timeFaults(scenario, given, index))));
  if (faults.length > 0) throw new InputError(faults);
  return given.map((stage, index) => {
    const { periodMinutes = scenario.periodMinutes ?? 60, stepMinutes, lookaheadMinutes = 0, leadMinutes = 0 } = stage;
    const count = Math.round(periodMinutes / (scenario.periodMinutes ?? 60));
    const window = {
      periods: Math.round(stepMinutes / periodMinutes),
      lookaheadPeriods: Math.round(lookaheadMinutes / periodMinutes),
    };
    try {
      const expected = expectedBy(stage, scenario, count, index === given.length - 1);
      const excess = oneSolveExcess(
        { ...sizeOf(expected), periods: Math.min(periodCountOf(expected), window.periods + window.lookaheadPeriods) },
        DEFAULT_SIZE_LIMITS,
      );
      if (excess)
        throw new InputError([
          { pointer: "/stepMinutes", message: `${excess} Use a shorter step or lookahead, or longer periods.` },
        ]);
      return { given: stage, count, window, leadPeriods: (count * leadMinutes) / periodMinutes, expected };
    } catch (error) {
      throw error instanceof InputError ? new InputError(under(`/stages/${index}`, error.faults)) : error;
    }
  });
}

function timeFaults(scenario: Scenario, stages: ScenarioStage[], index: number): Fault[] {
  const { periodMinutes: ownMinutes = 60 } = scenario;
  const {
    id,
    stepMinutes,
    periodMinutes = ownMinutes,
    lookaheadMinutes = 0,
    leadMinutes = 0,
    firm = [],
  } = stages[index];
  const before = stages[index - 1];
  const { periodMinutes: minutesBefore = ownMinutes, leadMinutes: leadBefore = 0 } = before ?? {};
  const divides = (part: number, whole: number): boolean =>
    Math.abs(whole / part - Math.round(whole / part)) <= 1e-6 * (whole / part);
  const sellers = LISTS.flatMap((list) => (list.netSale ? itemsOf(scenario, list).map((item) => item.id) : []));
  const problems: [pointer: string, message: string | false | undefined][] = [
    ["/id", stages.findIndex((other) => other.id === id) < index && `The id ${JSON.stringify(id)} is already in use.`],
    [
      "/periodMinutes",
      !divides(ownMinutes, periodMinutes) &&
        `Must be a whole number of the scenario's periods of ${ownMinutes} minutes.`,
    ],
    [
      "/periodMinutes",
      index === stages.length - 1 &&
        periodMinutes !== ownMinutes &&
        `The last stage has the scenario's periods of ${ownMinutes} minutes.`,
    ],
    [
      "/periodMinutes",
      !divides(periodMinutes, ownMinutes * periodCountOf(scenario)) &&
        `The horizon of ${ownMinutes * periodCountOf(scenario)} minutes is no whole number of such periods.`,
    ],
    [
      "/periodMinutes",
      before &&
        !divides(periodMinutes, minutesBefore) &&
        `Must divide the ${minutesBefore} minutes of the stage before.`,
    ],
    [
      "/stepMinutes",
      !divides(periodMinutes, stepMinutes) && `Must be a whole number of its periods of ${periodMinutes} minutes.`,
    ],
    [
      "/stepMinutes",
      before &&
        !divides(stepMinutes, before.stepMinutes) &&
        `Must divide the ${before.stepMinutes} minutes of the stage before.`,
    ],
    [
      "/lookaheadMinutes",
      !divides(periodMinutes, lookaheadMinutes) && `Must be a whole number of its periods of ${periodMinutes} minutes.`,
    ],
    [
      "/leadMinutes",
      before &&
        leadMinutes > leadBefore &&
        `Is more than the ${leadBefore} minutes of the stage before, whose decision it follows.`,
    ],
    ...firm.map((seller, k): [string, string | false] => [
      `/firm/${k}`,
      !sellers.includes(seller) &&
        `There is no market or reserve with the id ${JSON.stringify(seller)}.${didYouMean(seller, sellers)}`,
    ]),
  ];
  return problems.flatMap(([pointer, message]) => (message ? { pointer, message } : []));
}

/** Longer periods may break rules on whole periods that the forecast is not to blame for, so only new faults count. */
function expectedBy({ forecast }: ScenarioStage, scenario: Scenario, count: number, isLast: boolean): Scenario {
  const periods = [...Array(periodCountOf(scenario)).keys()];
  const means =
    count === 1 ? { ...scenario, periodCount: periods.length } : coarsened(scenario, groupsOf(periods, count));
  if (!forecast) return means;

  const refusal = (pointer: string, message: string): InputError =>
    new InputError([{ pointer: `/forecast${pointer}`, message }]);
  const fixed = FIXED_FIELDS.find((field) => forecast[field] !== undefined);
  if (fixed) throw refusal(`/${fixed}`, "A forecast may not change the horizon.");
  if (isLast && forecast.futures)
    throw refusal("/futures", "The last stage is what really happens, so it has no futures.");
  let expected: Scenario;
  try {
    expected = applyChanges(means, forecast) as Scenario;
  } catch (error) {
    throw error instanceof InputError ? new InputError(under("/forecast", error.faults)) : error;
  }
  const excess = oneSolveExcess({ ...sizeOf(expected), periods: 1 }, DEFAULT_SIZE_LIMITS);
  if (excess) throw refusal("", excess);
  const known = new Set(count === 1 ? [] : inspectScenario(means).faults.map(({ pointer }) => pointer));
  const faults = inspectScenario(expected).faults.filter(
    ({ pointer, message }) => !known.has(pointer) || !/period|fit in/.test(message),
  );
  if (faults.length > 0)
    throw new InputError(
      traceToChanges(faults, expected, forecast).map(({ pointer, message }) => ({
        pointer: pointer.replace("/changes", "/forecast"),
        message,
      })),
    );

  const changed = LISTS.find(
    (list) =>
      itemsOf(expected, list)
        .map(({ id }) => id)
        .join("\n") !==
      itemsOf(means, list)
        .map(({ id }) => id)
        .join("\n"),
  );
  if (changed) throw refusal(toPointer(pathOf(changed)), "A forecast may not change which things exist.");
  if (expected.units.some(({ forcedOutages }, unit) => forcedOutages !== means.units[unit].forcedOutages))
    throw refusal("/units", "A stage learns of forcedOutages as they begin. For one that is expected, forecast maxMw.");
  return expected;
}
