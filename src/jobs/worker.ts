import { EventEmitter, once, setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { Attempt, MAX_LOST_ATTEMPTS } from "./attempt.js";
import type { RunJob } from "./backend.js";
import { hasEnded } from "./job.js";
import type { JobStore } from "./store.js";
import { SolverThread } from "./threads/solver-thread.js";

export interface WorkerOptions {
  concurrency: number;
  solverMemoryMb: number;
}

/** Takes jobs from the queue and gives each a warm solver thread. */
export class JobWorker {
  private readonly threads: SolverThread[];
  private readonly idleThreads: SolverThread[];
  private readonly runs = new Map<string, ReturnType<RunJob>>();
  private readonly events = new EventEmitter().setMaxListeners(0);
  private readonly shutdown = new AbortController();
  private isDraining = false;
  private soloJobId: string | undefined;
  private stopConsuming = async (): Promise<void> => {};

  constructor(
    private readonly store: JobStore,
    private readonly log: Logger,
    { concurrency, solverMemoryMb }: WorkerOptions,
  ) {
    this.threads = Array.from({ length: concurrency }, () => new SolverThread({ memoryMb: solverMemoryMb }));
    this.idleThreads = [...this.threads];
    setMaxListeners(0, this.shutdown.signal);
  }

  async warmUp(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.ready()));
  }

  start(): void {
    this.stopConsuming = this.store.backend.consume((id) => this.runOnce(id), this.threads.length);
  }

  /** Takes no more jobs, and lets the running ones finish until `deadline` aborts. The rest go back to the queue. */
  async stop(deadline: AbortSignal): Promise<void> {
    this.isDraining = true;
    const drained = this.stopConsuming();
    await Promise.race([Promise.allSettled(this.runs.values()), deadline.aborted || once(deadline, "abort")]);
    this.shutdown.abort();
    await Promise.all(this.threads.map((thread) => thread.close()));
    await drained;
  }

  /** After an outage the queue may offer a job that is still running here. */
  private runOnce(id: string): ReturnType<RunJob> {
    const run = this.runs.get(id) ?? this.run(id).finally(() => this.runs.delete(id));
    this.runs.set(id, run);
    return run;
  }

  private async run(id: string): ReturnType<RunJob> {
    const record = await this.store.backend.read(id);
    if (!record || hasEnded(record.job)) return "done";
    const lostAttempts = record.lostAttempts + (record.job.status === "running" ? 1 : 0);
    const thread = await this.takeThread(id, lostAttempts === MAX_LOST_ATTEMPTS - 1 && !record.job.cancelRequested);
    try {
      if (this.isDraining) return "handedBack";
      const log = this.log.child({ jobId: id, requestId: record.requestId });
      return await new Attempt(id, this.store, log, this.shutdown.signal).run(record, thread);
    } finally {
      if (this.soloJobId === id) this.soloJobId = undefined;
      this.idleThreads.push(thread);
      this.events.emit("freed");
    }
  }

  /** A last attempt runs alone, so that a job that kills its worker cannot make its neighbours fail too. */
  private async takeThread(id: string, runsAlone: boolean): Promise<SolverThread> {
    for (;;) {
      if (runsAlone) this.soloJobId ??= id;
      const mayStart = runsAlone
        ? this.soloJobId === id && this.idleThreads.length === this.threads.length
        : this.soloJobId === undefined;
      const thread = mayStart ? this.idleThreads.pop() : undefined;
      if (thread) return thread;
      await once(this.events, "freed");
    }
  }
}
