import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { Problem } from "../problem.js";

const IDLE_MS = 10_000;
const LONGEST_TASK_MS = 120_000;

export type TaskReply = { output: unknown } | { problem: ConstructorParameters<typeof Problem> } | { error: unknown };

/** A thread with a capped heap, for one task at a time. It starts when needed and ends when idle. */
export class TaskThread {
  private worker: Worker | undefined;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(private readonly heapMb: number) {}

  async run(task: object): Promise<TaskReply> {
    clearTimeout(this.idleTimer);
    this.worker ??= new Worker(new URL("./task-entry.js", import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: this.heapMb },
    }).on("error", () => {});
    this.worker.postMessage(task);
    try {
      const [reply] = await once(this.worker, "message", { signal: AbortSignal.timeout(LONGEST_TASK_MS) });
      this.idleTimer = setTimeout(() => this.release(), IDLE_MS);
      return reply;
    } catch (error) {
      this.release();
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ERR_WORKER_OUT_OF_MEMORY" && code !== "ABORT_ERR") throw error;
      throw new Problem("tooLarge", "This needs more memory or time than one request may take.");
    }
  }

  /** Ends the thread, which gives its memory back. The next task starts another. */
  release(): void {
    clearTimeout(this.idleTimer);
    void this.worker?.terminate();
    this.worker = undefined;
  }
}
