import { Piscina } from "piscina";
import { FairQueue, type QueuePlace } from "../../jobs/fair-queue.js";
import { Holdings } from "../../jobs/shares.js";
import { HttpProblem } from "../problem.js";
import type { Task, TaskReply } from "./task-entry.js";

/** A task that has run this long is not as small as it looked, and the next no longer waits for it. */
const OVERDUE_MS = 100;
const IDLE_MS = 10_000;
const LONGEST_TASK_MS = 120_000;
const THREAD_COUNT = 4;

/**
 * Runs tasks one at a time, with keys taking turns. Its further threads serve only to get past overdue tasks. Threads
 * start when needed, and end when idle, which gives their memory back.
 */
export class Lane {
  private readonly pool: Piscina<Task, TaskReply>;
  private readonly waiting = new FairQueue<QueuePlace & { start: () => void }>();
  private readonly running = new Holdings();
  private taskCount = 0;
  private timelyTask: Task | undefined;

  constructor(
    private readonly threadsPerKey: number,
    heapMb: number,
  ) {
    this.pool = new Piscina({
      filename: new URL("./task-entry.js", import.meta.url).href,
      minThreads: 0,
      maxThreads: THREAD_COUNT,
      idleTimeout: IDLE_MS,
      resourceLimits: { maxOldGenerationSizeMb: heapMb },
      // Otherwise an idle thread is blocked, and collects no garbage.
      atomics: "disabled",
    });
    // A thread that dies under a task fails that task. One that dies idle is only replaced.
    this.pool.on("error", () => {});
  }

  async run(owner: string, task: Task): Promise<TaskReply> {
    await new Promise<void>((resolve) => {
      const start = (): void => {
        this.running.add(owner, 1);
        this.timelyTask = task;
        resolve();
      };
      this.waiting.add({ owner, rank: String(this.taskCount++).padStart(16, "0"), start });
      this.startNext();
    });
    const makeWay = (): void => {
      if (this.timelyTask === task) this.timelyTask = undefined;
      this.startNext();
    };
    const timer = setTimeout(makeWay, OVERDUE_MS);
    try {
      const transferList = "port" in task.input ? [task.input.port] : [];
      return await this.pool.run(task, { transferList, signal: AbortSignal.timeout(LONGEST_TASK_MS) });
    } catch (error) {
      const { code, name } = error as NodeJS.ErrnoException;
      if (code !== "ERR_WORKER_OUT_OF_MEMORY" && name !== "AbortError") throw error;
      throw new HttpProblem("tooLarge", "This needs more memory or time than one request may take.");
    } finally {
      clearTimeout(timer);
      this.running.add(owner, -1);
      makeWay();
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private startNext(): void {
    if (this.timelyTask || this.running.total >= THREAD_COUNT) return;
    this.waiting.take(({ owner }) => this.running.of(owner) < this.threadsPerKey)?.start();
  }
}
