import type { Span } from "../../core/blocks.js";
import { total } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import { tidy } from "../../core/schedule.js";
import { keepPeriods } from "../../core/stitch.js";
import type { Audit } from "../../parts/common/audit.js";
import type { Finding, Result, SolverReport } from "../../parts/common/result.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Guide, Handover } from "../../parts/common/window.js";
import { auditOfSchedule } from "../../schedule/audit.js";
import { billOf } from "../../schedule/cost.js";
import { releaseSpareReserve } from "../../schedule/final-state.js";
import type { Clock } from "../../solve/clock.js";
import { secondsKeptForPricing } from "../../solve/pricing.js";
import type { SavedWindow, SolveControls } from "../controls.js";
import type { Decision, WindowCheckpoint } from "./checkpoints.js";
import { checkpointIn, toSavedWindow } from "./checkpoints.js";
import { sumsByPeriod, trajectoryOf } from "./guide.js";
import type { RollingEnding } from "./result.js";
import type { Setting, SolvedRun, StageRun } from "./stage.js";
import type { WindowSolve } from "./tracks.js";
import { needsGuide, nextHandover, pricesOfOwnRules } from "./window.js";

/** Some runs in the order in which they are made. A rolling horizon and a simulation differ only in this. */
export interface Programme {
  runs: StageRun[];
  /** Whether what a run sees beyond its kept periods is stored, for later stages to follow. */
  keepsDecisions(run: StageRun): boolean;
  /** Told of each run as it joins `finished`. It may join the schedules of runs that will not be solved again. */
  afterRun?(finished: WindowCheckpoint[]): void;
  /** `finished` has the runs before the one with this index. */
  settingFor(index: number, finished: WindowCheckpoint[]): Setting;
  /** A run with no schedule is solved again from an earlier run on, or ends the cycle. `first` is where this try began. */
  afterFailure(
    first: number,
    next: number,
    diagnosis: Finding[],
    retry: (first: number, to: number) => Finding[],
  ): RollingEnding | number;
  result(
    finished: WindowCheckpoint[],
    ending: RollingEnding,
    notes: string[],
    solver: () => SolverReport,
    isFinal: boolean,
  ): Result;
}

/** One run may take this share of the time limit, or its even share of the time left if that is more. */
const RUN_SHARE_OF_LIMIT = 0.05;

/** Makes run after run, hands each one's state on, and saves it so that a killed job can go on. */
export class Cycle {
  #finished: WindowCheckpoint[] = [];
  #method: SolverReport["method"] = "direct";
  #nextPublishSeconds = 0;
  #leastRunSeconds: number;
  #wasHurried = false;
  #stepsBack = 0;
  #couldNotResume = false;

  constructor(
    readonly programme: Programme,
    readonly clock: Clock,
    readonly controls: SolveControls,
  ) {
    this.#leastRunSeconds = RUN_SHARE_OF_LIMIT * clock.secondsLeft;
  }

  solve(): Result {
    this.#resume(this.controls.resumeFrom ?? []);
    while (this.#finished.length < this.programme.runs.length && !this.clock.isUp()) {
      const ending = this.#finishNextRun();
      if (ending) return this.#result(ending, true);
      this.#publish();
    }
    return this.#result({}, true);
  }

  #finishNextRun(): RollingEnding | undefined {
    const { clock, programme } = this;
    const next = this.#finished.length;
    const startedAt = clock.elapsedSeconds;
    const spanning = (first: number, to: number): StageRun => ({ ...programme.runs[first], to });
    const retry = (first: number, to: number): Finding[] =>
      this.#solve(spanning(first, to), { handover: this.#finished[first - 1]?.handover ?? {} }).horizon.diagnosis;
    for (let first = next; ; ) {
      const run = spanning(first, programme.runs[next].to);
      const setting = programme.settingFor(first, this.#finished);
      const outcome =
        setting.decided ?? this.#solveInItsTime(run, setting, (next + 1 - first) / (programme.runs.length - first));
      if (!Array.isArray(outcome)) {
        this.#keep(first, run, setting, outcome, clock.elapsedSeconds - startedAt);
        return undefined;
      }
      const step = programme.afterFailure(first, next, outcome, retry);
      if (typeof step !== "number") return step;
      first = step;
    }
  }

  /** A run that is hard to prove settles for its best schedule rather than take the later ones' time. Without one, it gives the diagnosis. */
  #solveInItsTime(run: StageRun, setting: Setting, shareOfTimeLeft: number): SolvedRun | Finding[] {
    const { clock } = this;
    const { tracks, options } = run.stage;
    const periodCount = (run.to - run.from) * tracks.list.length;
    for (;;) {
      const seconds = Math.min(
        options.timeLimitSeconds ?? Infinity,
        Math.max(clock.secondsLeft * shareOfTimeLeft, this.#leastRunSeconds),
      );
      const forPricing = secondsKeptForPricing({ ...tracks.whole, periodCount }, options, clock);
      const forLater = clock.secondsLeft - seconds;
      const { horizon, price, schedules } = clock.keepingBack(Math.max(forLater, forPricing), () =>
        this.#solve(run, setting),
      );
      const isAnswered = schedules() !== undefined || horizon.diagnosis.length > 0;
      if (
        clock.stoppedBy === "timeLimit" &&
        (isAnswered || (forLater > forPricing && seconds !== options.timeLimitSeconds))
      ) {
        clock.stoppedBy = undefined;
        this.#wasHurried = true;
        if (!isAnswered) {
          this.#leastRunSeconds = 4 * seconds;
          continue;
        }
      }
      const pricings = price()?.map((pricing) => ({
        ...pricing,
        prices: pricesOfOwnRules(pricing.prices, { ...run, whole: tracks.whole, guide: setting.guide }),
      }));
      const solved = schedules();
      if (!solved || (!pricings && clock.stoppedBy && options.pricing !== "none")) return horizon.diagnosis;
      return { schedules: solved, pricings, gap: horizon.search.standing.gap };
    }
  }

  #solve(run: StageRun, setting: Setting): WindowSolve {
    const standing = {
      totalCost: null,
      lowerBound: null,
      gap: null,
      windowsDone: this.#finished.length,
      windowCount: this.programme.runs.length,
    };
    const solve = run.stage.solve(run, setting, this.clock, {
      onProgress: ({ phase }) => this.controls.onProgress?.({ phase, ...standing }),
    });
    if (solve.horizon.method === "decomposition") this.#method = solve.horizon.method;
    return solve;
  }

  /** Takes a solve that starts with run `first`, in place of those runs and as the next one. */
  #keep(
    first: number,
    solvedRun: StageRun,
    setting: Setting,
    { schedules, pricings, gap }: SolvedRun,
    seconds: number,
  ): void {
    const next = this.#finished.length;
    const replaced = this.#finished.splice(first);
    if (first < next) this.#stepsBack++;
    const { stage } = solvedRun;
    const { likeliest } = stage.tracks;
    for (let index = first, before = setting.handover; index <= next; index++) {
      const run = this.programme.runs[index];
      const { from, keptTo } = run;
      const own = <Value>(value: Value): Value => keepPeriods(value, from - solvedRun.from, keptTo - from);
      const kept = stage.windows(run, { from, to: keptTo }, { handover: before });
      const tracks = kept.map((window, track) => {
        const pricing = pricings?.[track];
        // Lost opportunities belong to one window, lookahead included, and do not add up.
        return {
          schedule: releaseSpareReserve(window, own(schedules[track])),
          pricing: pricing && { ...pricing, bestProfit: undefined, prices: own(pricing.prices) },
        };
      });

      const later =
        keptTo < solvedRun.to ? keepPeriods(schedules[likeliest], keptTo - solvedRun.from, Infinity) : undefined;
      const audit = auditOfSchedule(kept[likeliest], tracks[likeliest].schedule, later);
      const handover = {
        ...nextHandover(before, audit),
        drift: driftAfter(before, audit, { from, to: keptTo }, setting.guide),
      };
      const checkpoint: WindowCheckpoint = {
        window: {
          ...tracks[likeliest],
          ...(stage.scenario.futures && { futures: tracks }),
          summary: {
            firstPeriodIndex: from,
            periods: keptTo - from,
            gap,
            seconds: replaced[index - first]?.window.summary.seconds ?? tidy(seconds, 4),
          },
        },
        handover,
        ...(this.programme.keepsDecisions(run) && {
          decision: decisionOf(run, before, audit, schedules[likeliest], pricings?.[likeliest]),
        }),
        method: this.#method,
        wasHurried: this.#wasHurried,
        stepsBack: this.#stepsBack,
      };
      this.#finished.push(checkpoint);
      this.controls.onWindow?.(toSavedWindow(checkpoint, index, this.clock.elapsedSeconds));
      this.programme.afterRun?.(this.#finished);
      before = handover;
    }
  }

  /** Saved runs may be damaged or come from another version, so they are used only if the verifier passes them. */
  #resume(saved: SavedWindow[]): void {
    if (saved.length === 0) return;
    try {
      for (const [index, window] of saved.entries()) {
        this.#finished.push(checkpointIn(window, this.programme.runs[index]));
        this.programme.afterRun?.(this.#finished);
      }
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

  /** A result takes longer to build as it grows, so this keeps that work to a small share of the time. */
  #publish(): void {
    const { clock, controls } = this;
    if (!controls.onIncumbent || clock.elapsedSeconds < this.#nextPublishSeconds) return;
    if (this.#finished.length === this.programme.runs.length) return;
    const startedAt = clock.elapsedSeconds;
    controls.onIncumbent(this.#result());
    this.#nextPublishSeconds = clock.elapsedSeconds + 30 * (clock.elapsedSeconds - startedAt);
  }

  #result(ending: RollingEnding = {}, isFinal = false): Result {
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
    return this.programme.result(this.#finished, ending, notes, solver, isFinal);
  }
}

function driftAfter({ drift }: Handover, kept: Audit, span: Span, guide?: Guide): Handover["drift"] {
  if (!guide) return drift;
  const sums = Object.entries(sumsByPeriod(kept));
  return Object.fromEntries(
    sums.map(([list, rules]) => [
      list,
      rules.map((added, rule) => (drift?.[list][rule] ?? 0) + total(added) - guide.sumOver(list, rule, span).amount),
    ]),
  );
}

function decisionOf(run: StageRun, start: Handover, kept: Audit, schedule: Schedule, pricing?: Pricing): Decision {
  const { periodCosts } = billOf(kept.scenario, kept.schedule, kept.state);
  const seen = run.stage.windows(run, run, { handover: start })[run.stage.tracks.likeliest];
  const audit = auditOfSchedule(seen, schedule);
  const plan = pricing && needsGuide(seen) ? trajectoryOf(audit, pricing.prices) : undefined;
  return {
    start,
    schedule,
    pricing,
    plan,
    periodCosts,
    resources: audit.state.resources.map(({ mw }) => ({ mw: mw.slice(0, run.keptTo - run.from) })),
  };
}
