import { deserialize, serialize } from "node:v8";
import type { Options } from "../../scenario/options.js";
import type { Problem } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { firstPeriods, sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import { releaseSpareReserve } from "../../schedule/final-state.js";
import { emptyResult, type Finding, type Result, type SolverReport } from "../../schedule/result.js";
import { type Schedule, tidy } from "../../schedule/schedule.js";
import { type Pricing, settle } from "../../schedule/settlement.js";
import { reportSchedule } from "../../schedule/to-result.js";
import { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../clock.js";
import type { SavedWindow, SolveControls } from "../controls.js";
import { Horizon } from "../horizon.js";
import { pricingWarnings, secondsKeptForPricing } from "../pricing.js";
import { keepFirst, stitch } from "./stitch.js";
import { firstHandover, type Handover, hasShares, heedLaterStatus, nextHandover, windowScenario } from "./window.js";

type RollingOptions = Options & { window: NonNullable<Options["window"]> };

interface FinishedWindow {
  schedule: Schedule;
  pricing?: Pricing;
  summary: NonNullable<Result["rolling"]>["windows"][number];
}

/** All that it takes to go on after a window. */
interface Checkpoint {
  window: FinishedWindow;
  handover: Handover;
  method: SolverReport["method"];
  wasHurried: boolean;
}

/** A window that its even shares leave infeasible is tried again with more of what is left. */
const LEEWAYS = [0, 0.1, 0.3, 1];

/** One window may take this share of the time limit, or its even share of the time left if that is more. */
const WINDOW_SHARE_OF_LIMIT = 0.05;

/** Solves window after window, keeps the first periods of each, and verifies them as one schedule. */
export function solveRolling(
  scenario: Scenario,
  options: RollingOptions,
  clock: Clock,
  controls: SolveControls,
): Result {
  return new Rolling(scenario, options, clock, controls).solve();
}

class Rolling {
  readonly #whole: Problem;
  readonly #windowCount: number;
  readonly #finished: FinishedWindow[] = [];
  #handover: Handover;
  #method: SolverReport["method"] = "direct";
  #nextPublishSeconds = 0;
  #leastWindowSeconds: number;
  #wasHurried = false;
  #couldNotResume = false;

  constructor(
    readonly scenario: Scenario,
    readonly options: RollingOptions,
    readonly clock: Clock,
    readonly controls: SolveControls,
  ) {
    this.#whole = toProblem(scenario);
    this.#windowCount = Math.ceil(this.#whole.periodCount / options.window.periods);
    this.#handover = firstHandover();
    this.#leastWindowSeconds = WINDOW_SHARE_OF_LIMIT * clock.secondsLeft;
  }

  solve(): Result {
    const { clock, options } = this;
    const { periodCount } = this.#whole;
    this.#resume(this.controls.resumeFrom ?? []);
    while (this.#finished.length < this.#windowCount && !clock.isUp()) {
      const from = this.#finished.length * options.window.periods;
      const startedAt = clock.elapsedSeconds;
      const periods = Math.min(options.window.periods, periodCount - from);
      const to = Math.min(periodCount, from + periods + (options.window.lookaheadPeriods ?? 0));
      const horizon = this.#solveWindowInItsTime(from, to);
      const pricing = horizon.price();
      const { best, standing } = horizon.search;
      if (!best || (clock.stoppedBy && !pricing && options.pricing !== "none")) return this.#result(horizon.diagnosis);

      const keptScenario = sliceScenario(horizon.scenario, 0, periods);
      const schedule = releaseSpareReserve(keptScenario, keepFirst(best.schedule, periods));
      this.#handover = nextHandover(this.#handover, keptScenario, schedule);
      this.#finished.push({
        schedule,
        // Lost opportunities belong to one window, lookahead included, and do not add up.
        pricing: pricing && {
          ...pricing,
          bestProfit: undefined,
          windowPeriods: options.window.periods,
          prices: keepFirst(pricing.prices, periods),
        },
        summary: {
          firstPeriodIndex: from,
          periods,
          gap: standing.gap,
          seconds: tidy(clock.elapsedSeconds - startedAt, 4),
        },
      });
      this.#saveLastWindow();
      this.#publish();
    }
    return this.#result([]);
  }

  #saveLastWindow(): void {
    const { onWindow } = this.controls;
    if (!onWindow) return;
    const index = this.#finished.length - 1;
    const checkpoint: Checkpoint = {
      window: this.#finished[index],
      handover: this.#handover,
      method: this.#method,
      wasHurried: this.#wasHurried,
    };
    // Unlike JSON, this keeps `undefined` in arrays, typed arrays and infinities.
    onWindow({ index, elapsedSeconds: this.clock.elapsedSeconds, bytes: serialize(checkpoint) });
  }

  /** Saved windows may be damaged or come from another version, so they are used only if the verifier passes them. */
  #resume(saved: SavedWindow[]): void {
    if (saved.length === 0) return;
    try {
      const checkpoints: Checkpoint[] = saved.map(({ bytes }) => deserialize(bytes));
      const last = checkpoints[checkpoints.length - 1];
      const isInPlace = ({ window }: Checkpoint, index: number): boolean =>
        window.summary.firstPeriodIndex === index * this.options.window.periods;
      if (!checkpoints.every(isInPlace) || Object.keys(this.#handover).some((key) => !(key in last.handover))) {
        throw new Error("The saved windows are of another solve.");
      }
      this.#finished.push(...checkpoints.map(({ window }) => window));
      this.#result([]);
      this.#handover = last.handover;
      this.#method = last.method;
      this.#wasHurried = last.wasHurried;
    } catch {
      this.#finished.length = 0;
      this.#couldNotResume = true;
      return;
    }
    this.clock.countAsSpent(saved[saved.length - 1].elapsedSeconds);
    this.#publish();
  }

  /** A window that is hard to prove settles for its best schedule rather than take the later windows' time. */
  #solveWindowInItsTime(from: number, to: number): Horizon {
    const { clock } = this;
    for (;;) {
      const evenSeconds = clock.secondsLeft / (this.#windowCount - this.#finished.length);
      const seconds = Math.max(evenSeconds, this.#leastWindowSeconds);
      const forPricing = secondsKeptForPricing({ ...this.#whole, periodCount: to - from }, this.options, clock);
      const forLater = clock.secondsLeft - seconds;
      const horizon = clock.keepingBack(Math.max(forLater, forPricing), () => this.#solveWindow(from, to));
      if (clock.stoppedBy !== "timeLimit") return horizon;

      const isAnswered = horizon.search.best !== undefined || horizon.diagnosis.length > 0;
      if (!isAnswered && forLater <= forPricing) return horizon;
      clock.stoppedBy = undefined;
      this.#wasHurried = true;
      if (isAnswered) return horizon;
      this.#leastWindowSeconds = 4 * seconds;
    }
  }

  #solveWindow(from: number, to: number): Horizon {
    const whole = this.#whole;
    const { onProgress } = this.controls;
    const windows = { windowsDone: this.#finished.length, windowCount: this.#windowCount };
    const unknown = { totalCost: null, lowerBound: null, gap: null };
    const isShared = to < whole.periodCount && hasShares(this.scenario);
    for (let attempt = isShared ? 0 : LEEWAYS.length - 1; ; attempt++) {
      const window = windowScenario(this.scenario, whole, this.#handover, [from, to], LEEWAYS[attempt]);
      const listeners = {
        onProgress: ({ phase }: { phase: string }) => onProgress?.({ phase, ...unknown, ...windows }),
      };
      const horizon = new Horizon(window, this.options, this.clock, listeners, from);
      for (const [index, unit] of horizon.problem.units.entries()) heedLaterStatus(unit, whole.units[index], from);
      if (horizon.method === "decomposition") this.#method = horizon.method;
      horizon.solve();
      if (horizon.diagnosis.length === 0 || attempt === LEEWAYS.length - 1) return horizon;
    }
  }

  /** A result takes longer to build as it grows, so this keeps that work to a small share of the time. */
  #publish(): void {
    const { clock, controls } = this;
    if (!controls.onIncumbent || clock.elapsedSeconds < this.#nextPublishSeconds) return;
    if (this.#finished.length === this.#windowCount) return;
    const startedAt = clock.elapsedSeconds;
    controls.onIncumbent(this.#result([]));
    this.#nextPublishSeconds = clock.elapsedSeconds + 30 * (clock.elapsedSeconds - startedAt);
  }

  #result(diagnosis: Finding[]): Result {
    const { clock, options } = this;
    const windows = this.#finished.map(({ summary }) => summary);
    const periodsSolved = Math.min(this.#whole.periodCount, windows.length * options.window.periods);
    const rolling = { periodsSolved, complete: windows.length === this.#windowCount, windows };
    const isInfeasible = diagnosis.length > 0;
    const warnings = rolling.complete ? [] : [this.#earlyEndWarning(periodsSolved, isInfeasible)];
    if (this.#wasHurried) warnings.push("Some windows were cut short to share the time limit: see each window's gap.");
    if (this.#couldNotResume) warnings.push("The windows of an earlier attempt could not be used, and were dropped.");
    const solver = (): SolverReport => ({
      ...(this.#wasHurried && { stoppedBy: "timeLimit" }),
      ...clock.report(this.#method),
    });
    const ending = { rolling, ...(isInfeasible && { diagnosis }) };
    if (windows.length === 0) {
      return {
        ...emptyResult(isInfeasible ? "infeasible" : "noSolution", solver(), warnings),
        ...ending,
      };
    }

    clock.enter("reporting");
    const scenario = firstPeriods(this.scenario, periodsSolved);
    const report = reportSchedule(new Verifier(scenario), stitch(this.#finished.map(({ schedule }) => schedule)));
    const priced = this.#finished.flatMap(({ pricing }) => pricing ?? []);
    const pricing =
      priced.length < windows.length
        ? undefined
        : { ...stitch(priced), approximate: priced.some(({ approximate }) => approximate) };
    return {
      outcome: isInfeasible ? "infeasible" : "feasible",
      ...(pricing ? settle(scenario, report, pricing) : report),
      lowerBound: null,
      gap: null,
      ...ending,
      warnings: [...warnings, ...report.warnings, ...pricingWarnings(options, pricing)],
      solver: solver(),
    };
  }

  #earlyEndWarning(periodsSolved: number, isInfeasible: boolean): string {
    const { periodCount } = this.#whole;
    const reach =
      periodsSolved === 0
        ? "No window was finished."
        : `The schedule and its cost cover only periods 1 to ${periodsSolved} of ${periodCount}.`;
    if (!isInfeasible) return reach;
    const advice =
      periodsSolved === 0 ? "" : " The earlier windows' decisions may be the cause: a longer lookahead can help.";
    return `The window that starts in period ${periodsSolved + 1} is infeasible. ${reach}${advice}`;
  }
}
