import { EventEmitter, once, setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { Attempt, MAX_LOST_ATTEMPTS } from "./attempt.js";
import type { ConsumeOptions, RunJob } from "./backend.js";
import { hasEnded } from "./job.js";
import type { JobStore } from "./store.js";
import { SolverThread } from "./threads/solver-thread.js";
import { SharedWork } from "./turns.js";

/** Beyond this, a result that cannot be stored keeps its slot, or a full disk would turn the queue into memory. */
const MOST_UNSTORED_RESULTS = 8;

export interface WorkerOptions extends ConsumeOptions {
  solverMemoryMb: number;
}

/** Takes jobs from the queue and gives each a warm solver thread. */
export class JobWorker {
  private readonly threads: SolverThread[];
  private readonly idleThreads: SolverThread[];
  private readonly runs = new SharedWork<Awaited<ReturnType<RunJob>>>();
  private readonly events = new EventEmitter().setMaxListeners(0);
  private readonly shutdown = new AbortController();
  private readonly unstoredIds = new Set<string>();
  private isDraining = false;
  private soloJobId: string | undefined;
  private stopConsuming = async (): Promise<void> => {};

  constructor(
    private readonly store: JobStore,
    private readonly log: Logger,
    private readonly options: WorkerOptions,
  ) {
    const { concurrency, solverMemoryMb } = options;
    this.threads = Array.from({ length: concurrency }, () => new SolverThread({ memoryMb: solverMemoryMb }));
    this.idleThreads = [...this.threads];
    setMaxListeners(0, this.shutdown.signal);
  }

  async warmUp(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.ready()));
  }

  start(): void {
    // After an outage the queue may offer a job that is still running here.
    const runOnce: RunJob = (id, freeSlot) => this.runs.join(id, () => this.run(id, freeSlot));
    this.stopConsuming = this.store.backend.consume(runOnce, this.options);
  }

  /** Takes no more jobs, and lets the running ones finish until `deadline` aborts. The rest go back to the queue. */
  async stop(deadline: AbortSignal): Promise<void> {
    this.isDraining = true;
    const drained = this.stopConsuming();
    await Promise.race([this.runs.settled(), deadline.aborted || once(deadline, "abort")]);
    this.shutdown.abort();
    await Promise.all(this.threads.map((thread) => thread.close()));
    await Promise.all([drained, this.runs.settled()]);
  }

  private async run(id: string, freeSlot: () => void): ReturnType<RunJob> {
    const record = await this.store.read(id);
    if (!record || hasEnded(record.job)) return "done";
    const lostAttempts = record.lostAttempts + (record.job.status === "running" ? 1 : 0);
    const thread = await this.takeThread(id, lostAttempts === MAX_LOST_ATTEMPTS - 1 && !record.job.cancelRequested);
    const setAside = (): void => {
      if (this.unstoredIds.has(id) || this.unstoredIds.size >= MOST_UNSTORED_RESULTS) return;
      this.unstoredIds.add(id);
      this.returnThread(id, thread);
      freeSlot();
    };
    try {
      if (this.isDraining) return "handedBack";
      const log = this.log.child({ jobId: id, requestId: record.requestId });
      return await new Attempt(id, this.store, log, this.shutdown.signal).run(record, thread, setAside);
    } finally {
      if (!this.unstoredIds.delete(id)) this.returnThread(id, thread);
    }
  }

  private returnThread(id: string, thread: SolverThread): void {
    if (this.soloJobId === id) this.soloJobId = undefined;
    this.idleThreads.push(thread);
    this.events.emit("freed");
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
