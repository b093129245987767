import { tidy } from "../core/schedule.js";
import type { SolverReport } from "../parts/common/result.js";

const nowSeconds = (): number => performance.now() / 1000;

/** What must never happen. The search survives each, so it is counted, and a test in which it happens fails. */
type Fault = "boundsAboveCost" | "rejectedSchedules";

/** A solve's deadline and its record of where the time went. */
export class Clock {
  phase = "preparing";
  stoppedBy: SolverReport["stoppedBy"];
  #startedAt = nowSeconds();
  readonly #secondsByPhase: Record<string, number> = {};
  readonly #steps: Record<string, { calls: number; seconds: number; successes: number }> = {};
  #faults?: Record<Fault, number>;
  #phaseStartedAt = this.#startedAt;
  #deadline: number;
  #isCancelled: () => boolean;
  #largestModel = { columns: 0, rows: 0 };

  constructor(
    readonly limitSeconds: number,
    isCancelled = (): boolean => false,
  ) {
    this.#deadline = this.#startedAt + limitSeconds;
    this.#isCancelled = isCancelled;
  }

  get elapsedSeconds(): number {
    return nowSeconds() - this.#startedAt;
  }

  get secondsLeft(): number {
    return Math.max(0, this.#deadline - nowSeconds());
  }

  isUp(): boolean {
    const cause = this.#isCancelled() ? "cancel" : this.secondsLeft === 0 ? "timeLimit" : undefined;
    this.stoppedBy ??= cause;
    return cause !== undefined;
  }

  /** Counts the time of an earlier solve that this one resumes. */
  countAsSpent(seconds: number): void {
    this.#startedAt -= seconds;
    this.#deadline -= seconds;
    this.#secondsByPhase.beforeResuming = seconds;
  }

  /** Runs `work` against a deadline that keeps some time back. */
  keepingBack<Value>(seconds: number, work: () => Value): Value {
    this.#deadline -= seconds;
    try {
      return work();
    } finally {
      this.#deadline += seconds;
    }
  }

  /** Lets the last steps after a cancel run for a short while. */
  windDown(seconds: number): void {
    if (!this.#isCancelled()) return;
    this.#isCancelled = (): boolean => false;
    this.#deadline = Math.min(this.#deadline, nowSeconds() + seconds);
  }

  enter(phase: string): void {
    const now = nowSeconds();
    this.#secondsByPhase[this.phase] = (this.#secondsByPhase[this.phase] ?? 0) + now - this.#phaseStartedAt;
    this.phase = phase;
    this.#phaseStartedAt = now;
  }

  /** Runs a heuristic or a separator, which tells whether it succeeded. Its time includes that of any other that it runs. */
  record(name: string, step: () => boolean): boolean {
    const startedAt = nowSeconds();
    const hasSucceeded = step();
    this.#steps[name] ??= { calls: 0, seconds: 0, successes: 0 };
    const tally = this.#steps[name];
    tally.calls++;
    tally.seconds += nowSeconds() - startedAt;
    tally.successes += Number(hasSucceeded);
    return hasSucceeded;
  }

  noteFault(fault: Fault, detail: string): void {
    if (process.env.GRIDCOMMIT_THROW_ON_FAULT) throw new Error(`A fault in the phase ${this.phase}: ${detail}`);
    this.#faults ??= { boundsAboveCost: 0, rejectedSchedules: 0 };
    this.#faults[fault]++;
  }

  noteModel(columns: number, rows: number): void {
    if (columns + rows > this.#largestModel.columns + this.#largestModel.rows) this.#largestModel = { columns, rows };
  }

  report(method: SolverReport["method"]): SolverReport {
    this.enter(this.phase);
    const phases = Object.entries(this.#secondsByPhase).map(([phase, seconds]) => [phase, tidy(seconds, 4)]);
    const steps = Object.entries(this.#steps).map(([name, step]) => [
      name,
      { ...step, seconds: tidy(step.seconds, 4) },
    ]);
    return {
      method,
      ...(this.stoppedBy && { stoppedBy: this.stoppedBy }),
      ...this.#largestModel,
      seconds: tidy(this.elapsedSeconds, 4),
      secondsByPhase: Object.fromEntries(phases),
      ...(steps.length > 0 && { steps: Object.fromEntries(steps) }),
      ...(this.#faults && { faults: { ...this.#faults } }),
    };
  }
}
