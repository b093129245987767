import { type TaskReply, TaskThread } from "./task-thread.js";

/** A task that has run this long is not as small as it looked, and the next no longer waits for it. */
const OVERDUE_MS = 300;

interface Waiting {
  owner: string;
  task: object;
  resolve: (reply: Promise<TaskReply>) => void;
}

interface Running {
  owner: string;
  isOverdue: boolean;
}

/** Runs tasks one at a time, with keys taking turns. Its further threads serve only to get past overdue tasks. */
export class Lane {
  private readonly threads: TaskThread[];
  private readonly running = new Map<TaskThread, Running>();
  private readonly waiting: Waiting[] = [];
  private readonly lastTurns = new Map<string, number>();
  private turnCount = 0;

  constructor(threadCount: number, heapMb: number) {
    this.threads = Array.from({ length: threadCount }, () => new TaskThread(heapMb));
  }

  run(owner: string, task: object): Promise<TaskReply> {
    return new Promise((resolve) => {
      this.waiting.push({ owner, task, resolve });
      this.startNext();
    });
  }

  release(): void {
    for (const thread of this.threads) thread.release();
  }

  private startNext(): void {
    const thread = this.threads.find((candidate) => !this.running.has(candidate));
    if (!thread || [...this.running.values()].some(({ isOverdue }) => !isOverdue)) return;
    const next = this.takeNext();
    if (!next) return;
    const run = { owner: next.owner, isOverdue: false };
    this.running.set(thread, run);
    const timer = setTimeout(() => {
      run.isOverdue = true;
      this.startNext();
    }, OVERDUE_MS);
    next.resolve(
      thread.run(next.task).finally(() => {
        clearTimeout(timer);
        this.running.delete(thread);
        this.startNext();
      }),
    );
  }

  /** The first task of the key whose last turn is longest ago. No key gets the last of several threads too. */
  private takeNext(): Waiting | undefined {
    const runs = [...this.running.values()];
    const mostPerKey = Math.max(1, this.threads.length - 1);
    const turnOf = ({ owner }: Waiting): number => this.lastTurns.get(owner) ?? 0;
    let next: Waiting | undefined;
    for (const candidate of this.waiting) {
      if (next && turnOf(candidate) >= turnOf(next)) continue;
      if (runs.filter(({ owner }) => owner === candidate.owner).length < mostPerKey) next = candidate;
    }
    if (!next) return undefined;
    this.waiting.splice(this.waiting.indexOf(next), 1);
    this.lastTurns.set(next.owner, ++this.turnCount);
    return next;
  }
}
