import type { Scenario } from "../../parts/common/scenario.js";
import type { Options } from "../../scenario/options.js";
import type { PlacedStage } from "../../scenario/stages/place.js";
import type { WindowCheckpoint } from "../rolling/checkpoints.js";
import type { StageRun } from "../rolling/stage.js";
import { Stage } from "../rolling/stage.js";

export interface SimulatedStage extends PlacedStage {
  stage: Stage;
}

/** A finished run. */
export interface Done {
  run: StageRun;
  checkpoint: WindowCheckpoint;
}

/** The runs of all stages in the order in which they are made. At one time, the earlier stage goes first. */
export class Timeline {
  readonly stages: SimulatedStage[];
  readonly runs: StageRun[];
  readonly #indexes: Map<StageRun, number>;

  constructor(actual: Scenario, placed: PlacedStage[], options: Options) {
    this.stages = placed.map((own, index) => {
      const { given, count, window, leadPeriods, expected } = own;
      const ownOptions = { ...options, timeLimitSeconds: undefined, ...given.options };
      // The last stage is what happens, so an outage reaches it at once.
      if (index === placed.length - 1) return { ...own, stage: new Stage(actual, ownOptions, window) };
      return {
        ...own,
        stage: new Stage(expected, ownOptions, window, {
          actual,
          knownAt: (from) => Math.floor(from * count - leadPeriods + 1e-9),
        }),
      };
    });
    this.runs = this.stages
      .flatMap(({ stage, count, leadPeriods }) =>
        stage.runs.map((run) => ({ run, madeAt: run.from * count - leadPeriods })),
      )
      .sort((a, b) => a.madeAt - b.madeAt)
      .map(({ run }) => run);
    this.#indexes = new Map(this.runs.map((run, index) => [run, index]));
  }

  levelOf(run: StageRun): number {
    return this.stages.findIndex(({ stage }) => stage === run.stage);
  }

  checkpointOf(run: StageRun, finished: WindowCheckpoint[]): WindowCheckpoint | undefined {
    return finished[this.#indexes.get(run) ?? Infinity];
  }

  /** A stage's latest finished run that begins no later than a period of the actual scenario. */
  latest(level: number, periodIndex: number, finished: WindowCheckpoint[]): Done | undefined {
    const {
      stage: { runs },
      count,
    } = this.stages[level];
    let first = 0;
    for (let end = runs.length; first < end; ) {
      const middle = (first + end) >> 1;
      if (runs[middle].from * count <= periodIndex && this.checkpointOf(runs[middle], finished)) first = middle + 1;
      else end = middle;
    }
    const checkpoint = first > 0 && this.checkpointOf(runs[first - 1], finished);
    return checkpoint ? { run: runs[first - 1], checkpoint } : undefined;
  }

  doneIn(level: number, finished: WindowCheckpoint[]): Done[] {
    return this.stages[level].stage.runs.flatMap((run) => {
      const checkpoint = this.checkpointOf(run, finished);
      return checkpoint ? { run, checkpoint } : [];
    });
  }
}
