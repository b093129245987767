import { isDeepStrictEqual } from "node:util";
import type { ScenarioRule } from "../../core/linear-rule.js";
import type { Schedule } from "../../core/schedule.js";
import { combine, keepPeriods, withSharedConstants } from "../../core/stitch.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import { periodLabel } from "../../parts/common/display/periods.js";
import type { Finding, Result, SolverReport } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Guide, Handover } from "../../parts/common/window.js";
import { isTripped } from "../../parts/units/availability.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import type { Options } from "../../scenario/options.js";
import { spliced } from "../../scenario/splice.js";
import type { PlacedStage } from "../../scenario/stages/place.js";
import { auditOfSchedule } from "../../schedule/audit.js";
import { withoutBids } from "../../schedule/futures/bids.js";
import type { Clock } from "../../solve/clock.js";
import type { FinishedWindow, WindowCheckpoint } from "../rolling/checkpoints.js";
import type { Programme } from "../rolling/cycle.js";
import { guideOf } from "../rolling/guide.js";
import type { RollingEnding } from "../rolling/result.js";
import { joinWindows, rollingResult } from "../rolling/result.js";
import type { Setting, SolvedRun, StageRun } from "../rolling/stage.js";
import { Stage } from "../rolling/stage.js";
import { nextHandover } from "../rolling/window.js";
import type { FirmSale } from "./firm.js";
import { netSaleOf } from "./firm.js";
import type { Planned } from "./follow.js";
import { asCarriedOut, withPlannedStatuses } from "./follow.js";
import { reportStages } from "./settle.js";
import type { Done } from "./timeline.js";
import { Timeline } from "./timeline.js";

const PERIODS_TO_JOIN = 100;

/** Says what each run of a simulation starts from, and what it has to follow. */
export class Simulation implements Programme {
  readonly runs: StageRun[];
  readonly #timeline: Timeline;
  readonly #lastLevel: number;
  readonly #start: Handover = {};
  /** The last stage as its forecast has it. */
  readonly #lastForecast?: Stage;
  readonly #unjoined = new Map<Stage, FinishedWindow[]>();
  readonly #sales = new WeakMap<WindowCheckpoint, Map<string, FirmSale[]>>();

  constructor(
    readonly actual: Scenario,
    placed: PlacedStage[],
    readonly options: Options,
    readonly clock: Clock,
  ) {
    this.#timeline = new Timeline(actual, placed, options);
    this.runs = this.#timeline.runs;
    this.#lastLevel = placed.length - 1;
    const { given, expected, window } = placed[this.#lastLevel];
    this.#lastForecast = given.forecast && new Stage(expected, options, window);
  }

  keepsDecisions(run: StageRun): boolean {
    return this.#timeline.levelOf(run) < this.#lastLevel;
  }

  /** Keeps a long simulation small: it joins each stage's runs, and forgets plans that newer ones have replaced. */
  afterRun(finished: WindowCheckpoint[]): void {
    const timeline = this.#timeline;
    const run = this.runs[finished.length - 1];
    const { stage, given } = timeline.stages[timeline.levelOf(run)];
    const unjoined = run.from > 0 ? (this.#unjoined.get(stage) ?? []) : [];
    this.#unjoined.set(stage, unjoined);
    unjoined.push(finished[finished.length - 1].window);
    // What is firm is read run by run.
    if (
      !given.firm &&
      run !== stage.runs.at(-1) &&
      run.keptTo - unjoined[0].summary.firstPeriodIndex >= PERIODS_TO_JOIN
    ) {
      joinWindows(unjoined);
      const [first] = unjoined.splice(0);
      Object.assign(first, withSharedConstants({ schedule: first.schedule, pricing: first.pricing }));
    }
    if (this.keepsDecisions(run)) return;
    for (const [level, { count }] of timeline.stages.slice(0, -1).entries()) {
      if (timeline.latest(level, run.from, finished)?.run.from !== run.from / count) continue;
      const old = timeline.latest(level, run.from - 1, finished)?.checkpoint.decision;
      if (old) Object.assign(old, { schedule: keepPeriods(old.schedule, 0, 0), pricing: undefined, plan: undefined });
    }
  }

  settingFor(index: number, finished: WindowCheckpoint[]): Setting {
    const run = this.runs[index];
    const level = this.#timeline.levelOf(run);
    const handover = this.#stateBefore(run, finished);
    const forecast = level === this.#lastLevel ? this.#lastForecast : undefined;
    const setting: Setting =
      level === 0
        ? {
            handover,
            guide: (forecast ?? run.stage).outlookFor(
              run,
              ({ from }) => (from === run.from ? handover : this.#startOf(from, finished)),
              this.clock,
            ),
          }
        : {
            handover,
            guide: this.#guideFrom(level, run, finished),
            extraRules: this.#firmRules(level, run, finished),
            plannedOn: this.#plannedOnAfter(level, run, finished),
            decided: this.#standingDecision(level, run, handover, finished),
          };
    const plans = level > 0 && !setting.decided ? this.#plannedStatuses(level, run, finished) : undefined;
    const changes = Object.keys(this.#timeline.stages[level].given.forecast ?? {});
    const following = (planned: typeof plans): Setting => ({
      ...setting,
      adjust: (window) => {
        const seen =
          forecast && run.keptTo < run.to
            ? spliced(window, forecast.windows(run, run, setting)[0], run.keptTo - run.from, changes)
            : window;
        return planned ? withPlannedStatuses(seen, planned, this.clock) : seen;
      },
    });
    const freer = (): Setting | undefined => {
      const settled = plans && this.#plannedStatuses(level, run, finished, this.#settledTo(level, run, finished));
      return isDeepStrictEqual(settled, plans) ? undefined : following(settled);
    };
    return { ...following(plans), freer };
  }

  /** The period of a run up to which the first stage has decided. Beyond it there is only that stage's lookahead. */
  #settledTo(level: number, run: StageRun, finished: WindowCheckpoint[]): number {
    const decided = this.#decidedFor(0, level, Infinity, finished);
    return decided ? decided.run.keptTo * decided.count : run.keptTo;
  }

  afterFailure(_: number, next: number, diagnosis: Finding[]): RollingEnding {
    const run = this.runs[next];
    const { given, count } = this.#timeline.stages[this.#timeline.levelOf(run)];
    const time = `${this.actual.startTime ? "" : "period "}${periodLabel(this.actual, run.from * count)}`;
    const which = `The run of stage "${given.id}" from ${time}`;
    if (diagnosis.length === 0)
      return this.clock.stoppedBy
        ? {}
        : { cause: `${which} found neither a valid schedule nor a proof that there is none.` };
    const periods = count === 1 ? "" : `, counting its periods of ${given.periodMinutes} minutes`;
    return {
      diagnosis: diagnosis.map((finding) => ({
        ...finding,
        periodIndex: finding.periodIndex && finding.periodIndex * count,
        message: `${which} has no schedule${periods}. ${finding.message}`,
      })),
    };
  }

  result(
    finished: WindowCheckpoint[],
    ending: RollingEnding,
    notes: string[],
    solver: () => SolverReport,
    isFinal: boolean,
  ): Result {
    const stages = this.#timeline.stages.map((stage, level) => ({
      ...stage,
      done: this.#timeline.doneIn(level, finished),
    }));
    // The result can then share their series.
    for (const { done, given } of isFinal ? stages : [])
      if (done.length > 0 && !given.firm) joinWindows(done.map(({ checkpoint }) => checkpoint.window));
    const result = rollingResult(
      this.actual,
      this.options,
      stages[this.#lastLevel].done.map(({ checkpoint }) => checkpoint),
      ending,
      notes,
      solver,
    );
    return { ...withoutBids(result), ...reportStages(this.actual, stages, result), solver: solver() };
  }

  /** What has happened, and from there on what the schedules in force lead to. */
  #stateBefore(run: StageRun, finished: WindowCheckpoint[]): Handover {
    const timeline = this.#timeline;
    const level = timeline.levelOf(run);
    const start = run.from * timeline.stages[level].count;
    const happened = timeline.latest(this.#lastLevel, start - 1, finished);
    let handover = happened?.checkpoint.handover ?? this.#start;
    for (let from = happened?.run.keptTo ?? 0; from < start; ) {
      const inForce = timeline.stages
        .map(({ count }, other) => ({ count, done: timeline.latest(other, from, finished) }))
        .findLast(({ count, done }) => done && done.run.keptTo * count > from);
      if (!inForce?.done?.checkpoint.decision) throw new Error("No schedule is in force before a run.");
      const { count, done } = inForce;
      const to = Math.min(start, done.run.keptTo * count);
      const { stage } = timeline.stages[this.#lastLevel];
      const windowUpTo = (end: number): Scenario => stage.windows(run, { from, to: end }, { handover })[0];
      const planned = asCarriedOut(
        windowUpTo(done.run.to * count),
        keepPeriods(repeated(inForce.done.checkpoint.decision.schedule, count), from - done.run.from * count, Infinity),
        this.clock,
      );
      const window = windowUpTo(to);
      const later = to < done.run.to * count ? keepPeriods(planned, to - from, Infinity) : undefined;
      handover = nextHandover(handover, auditOfSchedule(window, keepPeriods(planned, 0, to - from), later));
      from = to;
    }
    if (level > 0 || level === this.#lastLevel) return handover;
    return { ...handover, drift: timeline.latest(0, start - 1, finished)?.checkpoint.handover.drift };
  }

  /** The state from which a finished run of the first stage started. */
  #startOf(from: number, finished: WindowCheckpoint[]): Handover {
    const start = from * this.#timeline.stages[0].count;
    return (
      this.#timeline.latest(0, start, finished)?.checkpoint.decision?.start ??
      this.#timeline.latest(0, start - 1, finished)?.checkpoint.handover ??
      this.#start
    );
  }

  /** What an earlier stage has decided for a period of a run, with how many of the run's periods make one of its own. */
  #decidedFor(
    earlier: number,
    level: number,
    t: number,
    finished: WindowCheckpoint[],
  ): (Done & { count: number; offset: number }) | undefined {
    const { stages } = this.#timeline;
    const done = this.#timeline.latest(earlier, t * stages[level].count, finished);
    const count = stages[earlier].count / stages[level].count;
    return done && { ...done, count, offset: Math.floor(t / count) - done.run.from };
  }

  #guideFrom(level: number, run: StageRun, finished: WindowCheckpoint[]): Guide | undefined {
    const decided = this.#decidedFor(level - 1, level, run.to - 1, finished);
    const plan = decided?.checkpoint.decision?.plan;
    return plan && guideOf(plan, decided.run.from * decided.count, decided.count);
  }

  /** By unit, but for those that are free of the plan. */
  #plannedStatuses(
    level: number,
    run: StageRun,
    finished: WindowCheckpoint[],
    upTo = Infinity,
  ): (Planned | undefined)[] {
    const decided = Array.from({ length: run.to - run.from + 1 }, (_, k) =>
      this.#decidedFor(level - 1, level, run.from + k, finished),
    );
    const next = decided.pop();
    const hours = periodHoursOf(run.stage.scenario);
    return this.actual.units.map((unit, index) => {
      if (isFreeOfPlan(unit, decided[0]?.run, run)) return undefined;
      const onOf = (one: typeof next): number[] => one?.checkpoint.decision?.schedule.units[index].on ?? [];
      const stop = next ? onOf(next).indexOf(0, next.offset) : -1;
      const stopsAt = next && stop >= 0 ? (next.run.from + stop) * next.count : Infinity;
      return {
        on: decided.map((one, k) => (run.from + k < upTo ? (onOf(one)[one?.offset ?? 0] ?? null) : null)),
        stopHours: stopsAt < upTo ? Math.max(0, stopsAt - run.to) * hours : undefined,
      };
    });
  }

  /** By unit: the statuses after a run that the first stage has settled, unless the unit may leave them. */
  #plannedOnAfter(level: number, run: StageRun, finished: WindowCheckpoint[]): (unit: number) => number[] {
    return (unit) => {
      const on: number[] = [];
      for (let t = run.to; ; t = run.to + on.length) {
        const decided = this.#decidedFor(0, level, t, finished);
        const planned = decided?.checkpoint.decision?.schedule.units[unit].on;
        if (!planned || t >= decided.run.keptTo * decided.count) return on;
        if (isFreeOfPlan(this.actual.units[unit], decided.run, run)) return on;
        for (let later = t; later < decided.run.keptTo * decided.count; later++)
          on.push(planned[Math.floor(later / decided.count) - decided.run.from]);
      }
    };
  }

  #firmRules(level: number, run: StageRun, finished: WindowCheckpoint[]): ScenarioRule[] {
    return this.#timeline.stages.slice(0, level).flatMap(({ given: { firm = [] }, count }, earlier) =>
      firm.flatMap((id) => {
        const sold = Array.from({ length: run.to - run.from }, (_, k) => {
          const decided = this.#decidedFor(earlier, level, run.from + k, finished);
          if (!decided) return [];
          const known = this.#sales.get(decided.checkpoint) ?? new Map<string, FirmSale[]>();
          this.#sales.set(decided.checkpoint, known);
          const sales = known.get(id) ?? netSaleOf(id, decided.run, decided.checkpoint, this.actual, count);
          known.set(id, sales);
          return sales.map(({ terms, mw }) => ({ terms, mw: mw.at(decided.offset) }));
        });
        return sold[0].map(({ terms }, k) => ({
          id: `${id}, as firm from stage ${this.#timeline.stages[earlier].given.id}`,
          terms,
          min: sold.map((sales) => sales[k].mw ?? -Infinity),
          max: sold.map((sales) => sales[k].mw ?? Infinity),
        }));
      }),
    );
  }

  /** A run that has learnt nothing since the stage before decided keeps that decision, which saw further. */
  #standingDecision(
    level: number,
    run: StageRun,
    handover: Handover,
    finished: WindowCheckpoint[],
  ): SolvedRun | undefined {
    const decided = this.#decidedFor(level - 1, level, run.from, finished);
    const decision = decided?.checkpoint.decision;
    if (!decision?.pricing || decided?.count !== 1 || decided.run.stage.scenario.futures || run.to > decided.run.to)
      return undefined;
    const span = { from: decided.run.from, to: run.to };
    const seenBy = (one: StageRun): Scenario => ({
      ...one.stage.windows(one, span, { handover: decision.start })[0],
      periodCount: undefined,
    });
    if (!isDeepStrictEqual(seenBy(decided.run), seenBy(run))) return undefined;

    const { offset } = decided;
    const [before] =
      offset > 0 ? run.stage.windows(run, { from: span.from, to: run.from }, { handover: decision.start }) : [];
    const expected = before
      ? nextHandover(
          decision.start,
          auditOfSchedule(
            before,
            keepPeriods(decision.schedule, 0, offset),
            keepPeriods(decision.schedule, offset, Infinity),
          ),
        )
      : decision.start;
    if (!isSameState(expected, handover)) return undefined;
    const own = <Value>(value: Value): Value => keepPeriods(value, offset, run.to - run.from);
    return {
      schedules: [own(decision.schedule)],
      pricings: [{ ...decision.pricing, prices: own(decision.pricing.prices) }],
      gap: decided.checkpoint.window.summary.gap,
    };
  }
}

/** A unit that is fast to start is free, and so is one that has tripped since the plan was made. */
function isFreeOfPlan(unit: ScenarioUnit, plan: StageRun | undefined, run: StageRun): boolean {
  const isNews = ({ periodIndex }: { periodIndex: number }): boolean =>
    periodIndex > (plan?.knownThrough ?? -1) && periodIndex <= run.knownThrough && isTripped(unit, periodIndex);
  return Boolean(unit.fastStart || unit.forcedOutages?.some(isNews));
}

/** Each period as `count` shorter ones. */
function repeated(schedule: Schedule, count: number): Schedule {
  return combine([schedule], ([series]) => series.flatMap((value) => new Array<number>(count).fill(value)));
}

function isSameState(...states: Handover[]): boolean {
  const isLeftOut = (name: string): boolean => name === "drift" || name === "initialUpReserveMw";
  const [first, second] = states.map((state) =>
    JSON.stringify(state, (name, value) =>
      isLeftOut(name) ? undefined : typeof value === "number" ? Number(value.toPrecision(9)) : value,
    ),
  );
  return first === second;
}
