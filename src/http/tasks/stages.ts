import type { Fault } from "../../core/faults.js";
import { InputError, under } from "../../core/faults.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Options } from "../../scenario/options.js";
import type { SizeLimits } from "../../scenario/size.js";
import { oneSolveExcess, sizeFaults, sizeOf } from "../../scenario/size.js";
import { placeStages } from "../../scenario/stages/place.js";
import type { ScenarioStage } from "../../scenario/stages/schema.js";

/** For the size of a simulation's scenario, whose runs are those of its stages. */
export const ONE_PERIOD = { periods: 1 };

/** Takes a valid scenario, and stages of the right shape. Faults point into the body. */
export function stageFaults(
  scenario: Scenario,
  stages: ScenarioStage[],
  options: Options,
  limits: SizeLimits,
): Fault[] {
  // A forecast's futures make its check take that many times as long, so they are counted first.
  const tooMany = stages.flatMap(({ forecast }, index) =>
    under(
      `/stages/${index}/forecast/futures`,
      forecast?.futures ? sizeFaults({ ...scenario, futures: forecast.futures }, ONE_PERIOD, limits) : [],
    ),
  );
  if (tooMany.length > 0) return tooMany;
  try {
    return placeStages(scenario, stages, options).flatMap(({ expected, window }, index) => {
      const size = sizeOf(expected);
      const excess = oneSolveExcess(
        { ...size, periods: Math.min(size.periods, window.periods + window.lookaheadPeriods) },
        limits,
      );
      return excess
        ? { pointer: `/stages/${index}/stepMinutes`, message: `${excess} Use a shorter step or lookahead.` }
        : [];
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.faults.map((fault) =>
      /^\/(stages|options)\b/.test(fault.pointer) ? fault : { ...fault, pointer: `/scenario${fault.pointer}` },
    );
  }
}
