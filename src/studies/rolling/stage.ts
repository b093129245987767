import type { Span } from "../../core/blocks.js";
import type { ScenarioRule } from "../../core/linear-rule.js";
import type { Schedule } from "../../core/schedule.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import type { Guide, Handover } from "../../parts/common/window.js";
import type { Options } from "../../scenario/options.js";
import type { Clock } from "../../solve/clock.js";
import type { SearchListeners } from "../../solve/search.js";
import { LookAhead } from "./look-ahead.js";
import { knownIn, outageNewsOf, withoutRestartsBeforeOutages } from "./outages.js";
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
  /** Changes a window to follow earlier decisions. */
  adjust?(window: Scenario): Scenario;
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

/** A scenario that is solved again and again, a window at a time. A rolling horizon is one, and a simulation has several. */
export class Stage {
  readonly tracks: Tracks;
  readonly runs: StageRun[] = [];
  readonly #lookAhead: LookAhead;
  /** By run: the run from whose start its outlook is made. */
  readonly #outlookRuns: StageRun[] = [];
  #outlook?: { run: StageRun; handover: Handover; guide?: Guide };

  /** `knownAt` takes a run's first period. With `isSurprised`, a window is cut where an outage begins, and solved again. */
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
  ): Scenario[] {
    return this.tracks.list.map(({ scenario, whole }) => {
      const { actual } = this.surprises;
      const isOff = (unit: number): boolean =>
        ((handover.unitStates?.[unit] ?? scenario.units[unit]).initialStatusHours ?? -1) < 0;
      const known = actual ? knownIn(scenario, actual, knownThrough) : knownIn(scenario, scenario, knownThrough, isOff);
      const window = windowScenario({ scenario: known, whole, handover, guide, extraRules, from, to });
      return actual ? window : withoutRestartsBeforeOutages(window, scenario, knownThrough);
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

  /** A first try keeps later outages and fixed statuses in reach. The second asks nothing that the whole could not give. */
  solve(run: StageRun, setting: Setting, clock: Clock, listeners: SearchListeners): WindowSolve {
    const plain = this.windows(run, run, setting).map((window) => setting.adjust?.(window) ?? window);
    for (let looksAhead = true; ; looksAhead = false) {
      const windows = looksAhead ? plain.map((window) => this.#lookAhead.capOutputs(window, run.from, run.to)) : plain;
      const solve = this.tracks.prepare(windows, this.options, clock, listeners, run.from);
      const isBarred =
        looksAhead && solve.problems.map((problem) => this.#lookAhead.barSwitches(problem, run.from)).includes(true);
      solve.horizon.solve();
      if (solve.horizon.diagnosis.length === 0 || (windows[0] === plain[0] && !isBarred)) return solve;
    }
  }
}
