import type { Problem } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Finding } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import { type Future, futuresOf, likeliestIndex, named } from "../../scenario/futures/futures.js";
import type { Options } from "../../scenario/options.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import type { SearchListeners } from "../../solve/search.js";
import { ScenarioExplainer } from "../diagnosis/explainer.js";
import { screenPeriods } from "../diagnosis/screen.js";
import { FuturesHorizon } from "../futures/futures-horizon.js";
import { Horizon } from "../horizon.js";
import { knownIn } from "./outages.js";

/** One solve of a window. Its lists are by track. */
export interface WindowSolve {
  horizon: Horizon | FuturesHorizon;
  problems: Problem[];
  price(): Pricing[] | undefined;
  schedules(): Schedule[] | undefined;
}

/** What a rolling horizon follows side by side: each future, or else the scenario alone. */
export class Tracks {
  /** `whole` has no outage that is yet to begin. */
  readonly list: { scenario: Scenario; whole: Problem }[];
  /** The track whose state every window starts from. */
  readonly likeliest: number;
  readonly #futures: Future[];

  constructor(readonly scenario: Scenario) {
    this.#futures = futuresOf(scenario);
    const scenarios = scenario.futures ? this.#futures.map((future) => future.scenario) : [scenario];
    this.list = scenarios.map((own) => ({ scenario: own, whole: toProblem(knownIn(own, own, -1)) }));
    this.likeliest = likeliestIndex(this.#futures);
  }

  get whole(): Problem {
    return this.list[this.likeliest].whole;
  }

  /** The periods of the whole horizon that fail on capacity or minimums alone. */
  screen(): Finding[] {
    return this.list.flatMap(({ scenario }, track) => {
      const findings = screenPeriods(new ScenarioExplainer(scenario, toProblem(scenario), 0));
      const future = this.#futures[track];
      return future ? findings.map((finding) => named(future.id, finding)) : findings;
    });
  }

  /** Takes each track's window. The solve has yet to be started. */
  prepare(windows: Scenario[], options: Options, clock: Clock, listeners: SearchListeners, from: number): WindowSolve {
    if (this.#futures.length > 0) {
      const futures = this.#futures.map((future, track) => ({ ...future, scenario: windows[track] }));
      const horizon = new FuturesHorizon(futures, this.scenario.risk, options, clock, listeners, from);
      const problems = horizon.search.recourses.map(({ problem }) => problem);
      return { horizon, problems, price: () => horizon.price(), schedules: () => horizon.search.best?.schedule };
    }
    const horizon = new Horizon(windows[0], options, clock, listeners, from);
    const alone = <Value>(value: Value | undefined): Value[] | undefined => value && [value];
    return {
      horizon,
      problems: [horizon.problem],
      price: () => alone(horizon.price()),
      schedules: () => alone(horizon.search.best?.schedule),
    };
  }
}
