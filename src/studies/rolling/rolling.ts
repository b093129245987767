import type { Problem } from "../../core/problem.js";
import { type Schedule, tidy } from "../../core/schedule.js";
import type { Finding, Result, SolverReport } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Handover } from "../../parts/common/window.js";
import type { Options } from "../../scenario/options.js";
import { DEFAULT_SIZE_LIMITS, sizeFaults } from "../../scenario/parse.js";
import { releaseSpareReserve } from "../../schedule/final-state.js";
import type { Clock } from "../../solve/clock.js";
import { secondsKeptForPricing } from "../../solve/pricing.js";
import type { SavedWindow, SolveControls } from "../controls.js";
import { earliestFirst } from "../horizon.js";
import { type Checkpoint, checkpointsIn, toSavedWindow } from "./checkpoints.js";
import { LookAhead } from "./look-ahead.js";
import { type Ending, rollingResult } from "./result.js";
import { keepPeriods } from "./stitch.js";
import { Tracks, type WindowSolve } from "./tracks.js";
import { firstHandover, hasShares, nextHandover, windowScenario } from "./window.js";

type RollingOptions = Options & { window: NonNullable<Options["window"]> };

/** A window that its even shares leave infeasible is tried again with more of what is left. */
const LEEWAYS = [0, 0.1, 0.3, 1];
/** One window may take this share of the time limit, or its even share of the time left if that is more. */
const WINDOW_SHARE_OF_LIMIT = 0.05;
const SHARED_CODES: Finding["code"][] = ["budgetExceeded", "storageTargetNotMet", "constraintNotMet"];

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
  readonly #tracks: Tracks;
  /** With futures, the likeliest. */
  readonly #whole: Problem;
  readonly #lookAhead: LookAhead;
  readonly #periods: number;
  readonly #windowCount: number;
  #finished: Checkpoint[] = [];
  #method: SolverReport["method"] = "direct";
  #nextPublishSeconds = 0;
  #leastWindowSeconds: number;
  #wasHurried = false;
  #stepsBack = 0;
  #couldNotResume = false;

  constructor(
    readonly scenario: Scenario,
    readonly options: RollingOptions,
    readonly clock: Clock,
    readonly controls: SolveControls,
  ) {
    this.#tracks = new Tracks(scenario);
    this.#whole = this.#tracks.list[this.#tracks.likeliest].whole;
    this.#lookAhead = new LookAhead(this.#whole);
    this.#periods = options.window.periods;
    this.#windowCount = Math.ceil(this.#whole.periodCount / this.#periods);
    this.#leastWindowSeconds = WINDOW_SHARE_OF_LIMIT * clock.secondsLeft;
  }

  solve(): Result {
    this.#resume(this.controls.resumeFrom ?? []);
    while (this.#finished.length < this.#windowCount && !this.clock.isUp()) {
      const ending = this.#finishNextWindow();
      if (ending) return this.#result(ending);
      this.#publish();
    }
    return this.#result();
  }

  /**
   * A window with no schedule is solved again together with 1, 2, 4... of those before it, which may have spent what it
   * needs. Only once they reach back to the first does having no schedule prove anything.
   */
  #finishNextWindow(): Ending | undefined {
    const { clock, options } = this;
    const next = this.#finished.length;
    const to = Math.min(this.#whole.periodCount, (next + 1) * this.#periods + (options.window.lookaheadPeriods ?? 0));
    const startedAt = clock.elapsedSeconds;
    let corner = "";
    for (let first = next; ; ) {
      const { horizon, price, schedules } = this.#solveInItsTime(first, to);
      const pricings = price();
      const solved = schedules();
      if (solved && (pricings || !clock.stoppedBy || options.pricing === "none")) {
        this.#keep(first, solved, pricings, horizon.search.standing.gap, clock.elapsedSeconds - startedAt);
        return undefined;
      }
      if (first === 0 && horizon.diagnosis.length > 0) return this.#infeasible(horizon.diagnosis, to);
      if (first === next && horizon.diagnosis.length > 0) {
        const diagnosis = earliestFirst(this.#tracks.screen());
        if (diagnosis.length > 0) return { diagnosis };
        const window = `the window that starts in period ${next * this.#periods + 1}`;
        corner = `After the earlier windows, ${window} has no schedule. ${horizon.diagnosis[0].message} `;
      }
      const unproven = (cause: string): Ending => ({
        cause: `${corner}${cause}, so the scenario may yet have a schedule.`,
      });
      if (clock.stoppedBy) return corner ? unproven("The solve ended before it could step back far enough") : {};
      if (first === 0) return unproven("The solver found neither a valid schedule nor a proof that there is none");
      const earlier = this.#earliestThatFits(Math.max(0, first - Math.max(1, next - first)), first, to);
      if (earlier === first) return unproven("Stepping back further would exceed the size of one solve");
      first = earlier;
    }
  }

  /** A finding on something that windows share has the first periods' figures, so the whole is asked for its own. */
  #infeasible(diagnosis: Finding[], to: number): Ending {
    const { periodCount } = this.#whole;
    if (to === periodCount) return { diagnosis };
    const isOfShare = diagnosis.some(({ code }) => SHARED_CODES.includes(code));
    if (isOfShare && this.#earliestThatFits(0, 1, periodCount) === 0) {
      const ofWhole = this.#solveFrom(0, periodCount).horizon.diagnosis;
      if (ofWhole.length > 0) return { diagnosis: ofWhole };
    }
    const limits = isOfShare
      ? " The diagnosis gives the limits that they must meet to keep the later ones in reach."
      : "";
    return { diagnosis, cause: `Periods 1 to ${to} have no schedule.${limits}` };
  }

  /** The first window, from `wanted` up to `fitting`, from which one solve can reach to period `to`. */
  #earliestThatFits(wanted: number, fitting: number, to: number): number {
    const limits = { ...DEFAULT_SIZE_LIMITS, maxRollingUnitPeriods: Infinity };
    let first = wanted;
    while (first < fitting && sizeFaults(this.scenario, { periods: to - first * this.#periods }, limits).length > 0)
      first++;
    return first;
  }

  /** Takes each track's schedule that starts with window `first`, in place of those windows and as the next one. */
  #keep(first: number, solved: Schedule[], pricings: Pricing[] | undefined, gap: number | null, seconds: number): void {
    const next = this.#finished.length;
    const replaced = this.#finished.splice(first);
    if (first < next) this.#stepsBack++;
    for (let index = first; index <= next; index++) {
      const from = index * this.#periods;
      const to = Math.min(this.#whole.periodCount, from + this.#periods);
      const own = <Value>(value: Value): Value => keepPeriods(value, (index - first) * this.#periods, to - from);
      const before = this.#handoverTo(index);
      const kept = this.#windows(before, from, to, 1);
      const tracks = kept.map((window, track) => {
        const pricing = pricings?.[track];
        return {
          schedule: releaseSpareReserve(window, own(solved[track])),
          // Lost opportunities belong to one window, lookahead included, and do not add up.
          pricing: pricing && {
            ...pricing,
            bestProfit: undefined,
            windowPeriods: this.#periods,
            prices: own(pricing.prices),
          },
        };
      });
      const { likeliest } = this.#tracks;
      const ownSeconds = replaced[index - first]?.window.summary.seconds ?? tidy(seconds, 4);
      const checkpoint: Checkpoint = {
        window: {
          ...tracks[likeliest],
          ...(this.scenario.futures && { futures: tracks }),
          summary: { firstPeriodIndex: from, periods: to - from, gap, seconds: ownSeconds },
        },
        handover: nextHandover(before, kept[likeliest], tracks[likeliest].schedule),
        method: this.#method,
        wasHurried: this.#wasHurried,
        stepsBack: this.#stepsBack,
      };
      this.#finished.push(checkpoint);
      this.controls.onWindow?.(toSavedWindow(checkpoint, index, this.clock.elapsedSeconds));
    }
  }

  /** By track. */
  #windows(handover: Handover, from: number, to: number, leeway: number): Scenario[] {
    return this.#tracks.list.map(({ scenario, whole }) =>
      windowScenario(scenario, whole, handover, [from, to], leeway),
    );
  }

  #handoverTo(window: number): Handover {
    return this.#finished[window - 1]?.handover ?? firstHandover();
  }

  /** Saved windows may be damaged or come from another version, so they are used only if the verifier passes them. */
  #resume(saved: SavedWindow[]): void {
    if (saved.length === 0) return;
    try {
      this.#finished = checkpointsIn(saved, this.#periods);
      this.#result();
    } catch {
      this.#finished = [];
      this.#couldNotResume = true;
      return;
    }
    const last = this.#finished[saved.length - 1];
    this.#method = last.method;
    this.#wasHurried = last.wasHurried;
    this.#stepsBack = last.stepsBack ?? 0;
    this.clock.countAsSpent(saved[saved.length - 1].elapsedSeconds);
    this.#publish();
  }

  /** A window that is hard to prove settles for its best schedule rather than take the later windows' time. */
  #solveInItsTime(first: number, to: number): WindowSolve {
    const { clock } = this;
    const periodCount = (to - first * this.#periods) * this.#tracks.list.length;
    for (;;) {
      const evenSeconds = (clock.secondsLeft * (this.#finished.length + 1 - first)) / (this.#windowCount - first);
      const seconds = Math.max(evenSeconds, this.#leastWindowSeconds);
      const forPricing = secondsKeptForPricing({ ...this.#whole, periodCount }, this.options, clock);
      const forLater = clock.secondsLeft - seconds;
      const solve = clock.keepingBack(Math.max(forLater, forPricing), () => this.#solveFrom(first, to));
      if (clock.stoppedBy !== "timeLimit") return solve;

      const isAnswered = solve.schedules() !== undefined || solve.horizon.diagnosis.length > 0;
      if (!isAnswered && forLater <= forPricing) return solve;
      clock.stoppedBy = undefined;
      this.#wasHurried = true;
      if (isAnswered) return solve;
      this.#leastWindowSeconds = 4 * seconds;
    }
  }

  /** Each try asks less on behalf of later periods. The last asks nothing that a schedule of the whole could not give. */
  #solveFrom(first: number, to: number): WindowSolve {
    const from = first * this.#periods;
    const counts = { windowsDone: this.#finished.length, windowCount: this.#windowCount };
    const unknown = { totalCost: null, lowerBound: null, gap: null };
    const listeners = {
      onProgress: ({ phase }: { phase: string }) => this.controls.onProgress?.({ phase, ...unknown, ...counts }),
    };
    const isShared = to < this.#whole.periodCount && hasShares(this.scenario);
    for (let attempt = isShared ? 0 : LEEWAYS.length - 1; ; attempt++) {
      const looksAhead = attempt < LEEWAYS.length;
      const plain = this.#windows(this.#handoverTo(first), from, to, LEEWAYS[attempt] ?? 1);
      const windows = looksAhead ? plain.map((window) => this.#lookAhead.capOutputs(window, from, to)) : plain;
      const solve = this.#tracks.prepare(windows, this.options, this.clock, listeners, from);
      const { horizon, problems } = solve;
      const isBarred =
        looksAhead && problems.map((problem) => this.#lookAhead.barSwitches(problem, from)).includes(true);
      if (horizon.method === "decomposition") this.#method = horizon.method;
      horizon.solve();
      const isLoosest = attempt >= LEEWAYS.length - 1 && windows[0] === plain[0] && !isBarred;
      if (horizon.diagnosis.length === 0 || isLoosest) return solve;
    }
  }

  /** A result takes longer to build as it grows, so this keeps that work to a small share of the time. */
  #publish(): void {
    const { clock, controls } = this;
    if (!controls.onIncumbent || clock.elapsedSeconds < this.#nextPublishSeconds) return;
    if (this.#finished.length === this.#windowCount) return;
    const startedAt = clock.elapsedSeconds;
    controls.onIncumbent(this.#result());
    this.#nextPublishSeconds = clock.elapsedSeconds + 30 * (clock.elapsedSeconds - startedAt);
  }

  #result(ending: Ending = {}): Result {
    const { clock } = this;
    const count = this.#stepsBack === 1 ? "One window was" : `${this.#stepsBack} windows were`;
    const notes = [
      this.#stepsBack > 0 &&
        `${count} solved together with earlier ones, which had left no schedule. A longer lookahead can avoid that.`,
      this.#wasHurried && "Some windows were cut short to share the time limit: see each window's gap.",
      this.#couldNotResume && "The windows of an earlier attempt could not be used, and were dropped.",
    ].filter((note) => note !== false);
    const solver = (): SolverReport => ({
      ...(this.#wasHurried && { stoppedBy: "timeLimit" }),
      ...clock.report(this.#method),
    });
    if (this.#finished.length > 0) clock.enter("reporting");
    return rollingResult(
      this.scenario,
      this.options,
      this.#finished.map(({ window }) => window),
      ending,
      notes,
      solver,
    );
  }
}
