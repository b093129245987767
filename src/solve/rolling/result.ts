import type { Options } from "../../scenario/options.js";
import { periodCountOf, type Scenario } from "../../scenario/schema.js";
import { firstPeriods } from "../../scenario/slice.js";
import { emptyResult, type Finding, type Result, type SolverReport } from "../../schedule/result.js";
import { settle } from "../../schedule/settlement.js";
import { reportSchedule } from "../../schedule/to-result.js";
import { Verifier } from "../../schedule/verify.js";
import { pricingWarnings } from "../pricing.js";
import type { FinishedWindow } from "./checkpoints.js";
import { stitch } from "./stitch.js";

/** Why a rolling horizon ends early, unless that is a cancel or the time limit alone. */
export interface Ending {
  /** Only with a proof that the whole scenario is infeasible. */
  diagnosis?: Finding[];
  /** Whole sentences. */
  cause?: string;
}

/** The finished windows as one verified schedule. */
export function rollingResult(
  wholeScenario: Scenario,
  options: Options,
  finished: FinishedWindow[],
  { diagnosis, cause }: Ending,
  notes: string[],
  solver: () => SolverReport,
): Result {
  const periodCount = periodCountOf(wholeScenario);
  const windows = finished.map(({ summary }) => summary);
  const periodsSolved = windows.reduce((periods, window) => periods + window.periods, 0);
  const rolling = { periodsSolved, complete: periodsSolved === periodCount, windows };
  const reach =
    periodsSolved === 0
      ? "No window was finished."
      : `The schedule and its cost cover only periods 1 to ${periodsSolved} of ${periodCount}.`;
  const warnings = [...(rolling.complete ? [] : [cause ? `${cause} ${reach}` : reach]), ...notes];
  const ending = { rolling, ...(diagnosis && { diagnosis }) };
  if (windows.length === 0)
    return { ...emptyResult(diagnosis ? "infeasible" : "noSolution", solver(), warnings), ...ending };

  const scenario = firstPeriods(wholeScenario, periodsSolved);
  const report = reportSchedule(new Verifier(scenario), stitch(finished.map(({ schedule }) => schedule)));
  const priced = finished.flatMap(({ pricing }) => pricing ?? []);
  const pricing =
    priced.length < windows.length
      ? undefined
      : { ...stitch(priced), approximate: priced.some(({ approximate }) => approximate) };
  return {
    outcome: diagnosis ? "infeasible" : "feasible",
    ...(pricing ? settle(scenario, report, pricing) : report),
    lowerBound: null,
    gap: null,
    ...ending,
    warnings: [...warnings, ...report.warnings, ...pricingWarnings(options, pricing)],
    solver: solver(),
  };
}
