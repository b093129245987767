import type { Span } from "../../core/blocks.js";
import { total } from "../../core/fields.js";
import type { ScenarioRule, Term } from "../../core/linear-rule.js";
import type { QuantityRange } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Guide, Handover } from "../../parts/common/window.js";
import type { Options } from "../../scenario/options.js";
import { rangeOf } from "../../scenario/ranges.js";
import type { Clock } from "../../solve/clock.js";
import type { SearchListeners } from "../../solve/search.js";
import { LookAhead } from "./look-ahead.js";
import { knownIn, outageNewsOf } from "./outages.js";
import { outlookOf } from "./outlook.js";
import type { WindowSolve } from "./tracks.js";
import { Tracks } from "./tracks.js";
import { needsGuide, windowScenario } from "./window.js";

/** One solve of a stage. It keeps the periods from `from` up to `keptTo`, and sees those up to `to`. */
export interface StageRun extends Span {
  stage: Stage;
  keptTo: number;
  /** The last period of the actual scenario whose outages it knows. */
  knownThrough: number;
}

/** What a run starts from. */
export interface Setting {
  handover: Handover;
  guide?: Guide;
  extraRules?: ScenarioRule[];
  /** Whether an earlier stage has a unit on, for each period after the run as far as it has decided. */
  plannedOn?(unit: number): number[];
  /** Changes a window to follow earlier decisions. */
  adjust?(window: Scenario): Scenario;
  /** The same without what an earlier stage only pencilled in, in its lookahead. None if there is nothing such. */
  freer?(): Setting | undefined;
  /** An earlier decision that stands, in place of a solve. */
  decided?: SolvedRun;
}

/** By track, over all that a run sees. */
export interface SolvedRun {
  schedules: Schedule[];
  pricings?: Pricing[];
  gap: number | null;
}

/** The outlook is solved again once this share of what was left has gone by. */
const SHARE_TO_REVISIT = 0.15;
const LEAST_GAIN_MW = 1e-4;

/** A scenario that is solved again and again, a window at a time. A rolling horizon is one, and a simulation has several. */
export class Stage {
  readonly tracks: Tracks;
  readonly runs: StageRun[] = [];
  readonly #lookAhead: LookAhead;
  /** By run: the run from whose start its outlook is made. */
  readonly #outlookRuns: StageRun[] = [];
  #outlook?: { run: StageRun; handover: Handover; guide?: Guide };

  /** `knownAt` takes a run's first period. Without it, a window is cut where an outage begins, and solved again. */
  constructor(
    readonly scenario: Scenario,
    readonly options: Options,
    { periods, lookaheadPeriods = 0 }: NonNullable<Options["window"]>,
    readonly surprises: { actual?: Scenario; knownAt?(from: number): number } = {},
  ) {
    this.tracks = new Tracks(scenario);
    this.#lookAhead = new LookAhead(this.tracks.whole);
    const { periodCount } = this.tracks.whole;
    const news = surprises.knownAt ? [] : this.tracks.list.flatMap((track) => outageNewsOf(track.scenario));
    // A window must see the start that a curve within it leads to.
    const seenPeriods = Math.max(
      lookaheadPeriods,
      ...scenario.units.map(({ startupCurveMw = [] }) => startupCurveMw.length),
    );
    const steps = Array.from({ length: Math.ceil(periodCount / periods) }, (_, k) => k * periods);
    const starts = [...new Set([...steps, ...news.filter((t) => t > 0)])].sort((a, b) => a - b);
    for (const [index, from] of starts.entries()) {
      const to = Math.min(periodCount, (Math.floor(from / periods) + 1) * periods + seenPeriods);
      const run = {
        stage: this,
        from,
        keptTo: starts[index + 1] ?? periodCount,
        to,
        knownThrough: surprises.knownAt?.(from) ?? from,
      };
      const last = this.#outlookRuns.at(-1) ?? run;
      this.runs.push(run);
      this.#outlookRuns.push(from - last.from >= SHARE_TO_REVISIT * (periodCount - last.from) ? run : last);
    }
  }

  /** By track: the scenario of some periods, with the outages that a run knows. */
  windows(
    { knownThrough }: Pick<StageRun, "knownThrough">,
    { from, to }: Span,
    { handover, guide, extraRules = [] }: Setting,
    narrowed = (range: QuantityRange, _term: Term): QuantityRange => range,
  ): Scenario[] {
    return this.tracks.list.map(({ scenario, whole }) => {
      const known = knownIn(scenario, this.surprises.actual ?? scenario, knownThrough);
      const ranges = new Map<Term, QuantityRange>();
      const ownRangeOf = (term: Term): QuantityRange => {
        const range = ranges.get(term) ?? narrowed(rangeOf(whole, term), term);
        ranges.set(term, range);
        return range;
      };
      return windowScenario({ scenario: known, whole, handover, guide, extraRules, from, to, rangeOf: ownRangeOf });
    });
  }

  /** The coarse view of the whole that a run follows. `handoverTo` gives the state from which one of this stage's runs starts. */
  outlookFor(run: StageRun, handoverTo: (run: StageRun) => Handover, clock: Clock): Guide | undefined {
    const { periodCount } = this.tracks.whole;
    if (run.to === periodCount || !needsGuide(this.scenario)) return undefined;
    const base = this.#outlookRuns[this.runs.findIndex(({ from }) => from === run.from)];
    const handover = handoverTo(base);
    if (this.#outlook?.run !== base || this.#outlook.handover !== handover) {
      clock.enter("outlook");
      const rest = this.windows(base, { from: base.from, to: periodCount }, { handover })[this.tracks.likeliest];
      this.#outlook = { run: base, handover, guide: outlookOf(rest, base.from, handover, base.to - base.from, clock) };
    }
    return this.#outlook.guide;
  }

  /** No demand is shed for the sake of a plan that is yet to be decided. */
  solve(run: StageRun, setting: Setting, clock: Clock, listeners: SearchListeners): WindowSolve {
    const unservedMwOf = (solve: WindowSolve): number => {
      const byBus = solve.schedules()?.[this.tracks.likeliest].unservedMw;
      return byBus ? total(byBus.map((mw) => total(mw.slice(0, run.keptTo - run.from)))) : Infinity;
    };
    const first = this.#solveFrom(run, setting, clock, listeners);
    const freer = unservedMwOf(first) > 0 && !clock.isUp() && setting.freer?.();
    if (!freer) return first;
    const second = this.#solveFrom(run, freer, clock, listeners);
    return unservedMwOf(second) < unservedMwOf(first) - LEAST_GAIN_MW ? second : first;
  }

  /** A first try keeps later outages and fixed statuses in reach. The second asks nothing that the whole could not give. */
  #solveFrom(run: StageRun, setting: Setting, clock: Clock, listeners: SearchListeners): WindowSolve {
    const lookAhead = this.#lookAhead;
    for (let looksAhead = true; ; looksAhead = false) {
      let isNarrowed = false;
      const noted = <Value>(given: Value, changed: Value): Value => {
        isNarrowed ||= changed !== given;
        return changed;
      };
      const windows = this.windows(run, run, setting, (range, term) =>
        looksAhead ? noted(range, lookAhead.withLeastOutputs(range, term, run.to, setting.plannedOn)) : range,
      )
        .map((window) => setting.adjust?.(window) ?? window)
        .map((window) => (looksAhead ? noted(window, lookAhead.capOutputs(window, run.from, run.to)) : window));
      const solve = this.tracks.prepare(windows, this.options, clock, listeners, run.from);
      const isBarred =
        looksAhead && solve.problems.map((problem) => lookAhead.barSwitches(problem, run.from)).includes(true);
      solve.horizon.solve();
      if (solve.horizon.diagnosis.length === 0 || !(isNarrowed || isBarred)) return solve;
    }
  }
}
