import { unitPeriodsOf } from "../../core/problem.js";
import { tidy, tidyMoney } from "../../core/schedule.js";
import type { Finding, Result, SolverReport } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Handover } from "../../parts/common/window.js";
import type { Options } from "../../scenario/options.js";
import { defaultGap } from "../../scenario/options.js";
import { DEFAULT_SIZE_LIMITS, oneSolveExcess, sizeOf } from "../../scenario/size.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import { scaleOf } from "../../solve/search.js";
import type { SolveControls } from "../controls.js";
import { earliestFirst } from "../horizon.js";
import { boundOfWhole } from "./bound.js";
import type { WindowCheckpoint } from "./checkpoints.js";
import type { Programme } from "./cycle.js";
import { Cycle } from "./cycle.js";
import { outageNewsOf } from "./outages.js";
import type { RollingEnding } from "./result.js";
import { rollingResult } from "./result.js";
import type { Setting, StageRun } from "./stage.js";
import { Stage } from "./stage.js";

type RollingOptions = Options & { window: NonNullable<Options["window"]> };

const SHARED_CODES: Finding["code"][] = ["budgetExceeded", "storageTargetNotMet", "constraintNotMet"];

/** Solves window after window, keeps the first periods of each, and verifies them as one schedule. */
export function solveRolling(
  scenario: Scenario,
  options: RollingOptions,
  clock: Clock,
  controls: SolveControls,
): Result {
  return new Cycle(new Rolling(scenario, options, clock), clock, controls).solve();
}

class Rolling implements Programme {
  readonly runs: StageRun[];
  readonly #stage: Stage;
  readonly #start: Handover = {};
  /** Why the window in hand has no schedule after the earlier ones. */
  #corner = "";

  constructor(
    readonly scenario: Scenario,
    readonly options: RollingOptions,
    readonly clock: Clock,
  ) {
    this.#stage = new Stage(scenario, { ...options, timeLimitSeconds: undefined }, options.window);
    this.runs = this.#stage.runs;
  }

  keepsDecisions(): boolean {
    return false;
  }

  settingFor(index: number, finished: WindowCheckpoint[]): Setting {
    const handoverTo = (run: StageRun): Handover => finished[this.runs.indexOf(run) - 1]?.handover ?? this.#start;
    return {
      handover: finished[index - 1]?.handover ?? this.#start,
      guide: this.#stage.outlookFor(this.runs[index], handoverTo, this.clock),
    };
  }

  /**
   * A window with no schedule is solved again together with 1, 2, 4... of those before it, which may have spent what it
   * needs. Only once they reach back to the first does having no schedule prove anything.
   */
  afterFailure(
    first: number,
    next: number,
    diagnosis: Finding[],
    retry: (first: number, to: number) => Finding[],
  ): RollingEnding | number {
    const { from, to } = this.runs[next];
    const news = this.#stage.tracks.list.flatMap(({ scenario }) => outageNewsOf(scenario));
    if (first === next) this.#corner = "";
    // A trip may also let a unit off its rules, so one that is yet to come leaves the question open.
    if (first === 0 && diagnosis.length > 0 && !news.some((t) => t > 0 && t < to))
      return this.#infeasible(diagnosis, to, retry);
    if (first === next && diagnosis.length > 0) {
      const screened = earliestFirst(this.#stage.tracks.screen());
      if (screened.length > 0) return { diagnosis: screened };
      this.#corner = `After the earlier windows, the window that starts in period ${from + 1} has no schedule. ${diagnosis[0].message} `;
    }

    const unproven = (cause: string): RollingEnding => ({
      cause: `${this.#corner}${cause}, so the scenario may yet have a schedule.`,
    });
    if (this.clock.stoppedBy)
      return this.#corner ? unproven("The solve ended before it could step back far enough") : {};
    const surprise = this.runs.findLastIndex((run) => run.from <= from && news.includes(run.from));
    if (first === surprise && first > 0) return unproven("The windows before an outage do not see it coming");
    if (first === 0) return unproven("The solver found neither a valid schedule nor a proof that there is none");
    const earlier = this.#earliestThatFits(Math.max(0, surprise, first - Math.max(1, next - first)), first, to);
    return earlier === first ? unproven("Stepping back further would exceed the size of one solve") : earlier;
  }

  result(
    finished: WindowCheckpoint[],
    ending: RollingEnding,
    notes: string[],
    solver: () => SolverReport,
    isFinal: boolean,
  ): Result {
    const result = rollingResult(this.scenario, this.options, finished, ending, notes, solver);
    if (!isFinal || !result.rolling?.complete || result.totalCost === null || this.scenario.futures) return result;

    const { totalCost } = result;
    const { gap: targetGap = defaultGap(unitPeriodsOf(this.#stage.tracks.whole)) } = this.options;
    const bound =
      finished.length === 1
        ? this.#boundOfOnlyWindow(finished[0], totalCost)
        : (this.#boundOfWhole(totalCost - targetGap * scaleOf(totalCost)) ?? -Infinity);
    if (bound === -Infinity) return { ...result, solver: solver() };
    if (bound > totalCost + 1e-6 * scaleOf(totalCost)) {
      this.clock.noteFault("boundsAboveCost", `The bound of the whole, ${bound}, is above the cost of ${totalCost}.`);
      return { ...result, solver: solver() };
    }
    const gap = tidy(Math.max(0, totalCost - bound) / scaleOf(totalCost), 9);

    return {
      ...result,
      outcome: gap <= targetGap ? "optimal" : "feasible",
      lowerBound: gap === 0 ? totalCost : tidyMoney(bound),
      gap,
      solver: solver(),
    };
  }

  #boundOfWhole(enough: number): number | undefined {
    const guide = this.#stage.outlookFor(this.runs[0], () => this.#start, this.clock);
    this.clock.enter("boundOfWhole");
    const whole = outageNewsOf(this.scenario).length > 0 ? toProblem(this.scenario) : this.#stage.tracks.whole;
    return boundOfWhole(this.scenario, whole, guide, enough, this.clock);
  }

  /** A single window is the whole, and so is its proof. */
  #boundOfOnlyWindow({ window }: WindowCheckpoint, totalCost: number): number {
    const { gap } = window.summary;
    return gap !== null ? totalCost - gap * scaleOf(totalCost) : -Infinity;
  }

  /** A finding on something that windows share has the first periods' figures, so the whole is asked for its own. */
  #infeasible(diagnosis: Finding[], to: number, retry: (first: number, to: number) => Finding[]): RollingEnding {
    const { periodCount } = this.#stage.tracks.whole;
    if (to === periodCount) return { diagnosis };
    const isOfShare = diagnosis.some(({ code }) => SHARED_CODES.includes(code));
    const ofWhole = isOfShare && this.#earliestThatFits(0, 1, periodCount) === 0 ? retry(0, periodCount) : [];
    if (ofWhole.length > 0) return { diagnosis: ofWhole };
    const limits = isOfShare
      ? " The diagnosis gives the limits that they must meet to keep the later ones in reach."
      : "";
    return { diagnosis, cause: `Periods 1 to ${to} have no schedule.${limits}` };
  }

  /** The first run, from `wanted` up to `fitting`, from which one solve can reach to period `to`. */
  #earliestThatFits(wanted: number, fitting: number, to: number): number {
    const size = sizeOf(this.scenario);
    let first = wanted;
    while (first < fitting && oneSolveExcess({ ...size, periods: to - this.runs[first].from }, DEFAULT_SIZE_LIMITS))
      first++;
    return first;
  }
}
