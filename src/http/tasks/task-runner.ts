import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { type MemoryBudget, SMALL_BYTES } from "../memory-budget.js";
import { Problem } from "../problem.js";
import { performTask, type TaskInput, type TaskName, type TaskOutput } from "./tasks.js";

const IDLE_MS = 10_000;
const LONGEST_TASK_MS = 120_000;
const HEAP_FOR_EACH_BODY_BYTE = 16;
const SMALLEST_HEAP_MB = 512;
const LIGHT_TASKS: TaskName[] = ["readJob", "fingerprint"];
const GZIP_FIRST_BYTE = 0x1f;

export type TaskReply = { output: unknown } | { problem: ConstructorParameters<typeof Problem> } | { error: unknown };

/** Keeps heavy work off the thread that answers requests: one task at a time, on a thread with a capped heap. */
export class TaskRunner {
  private worker: Worker | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(private readonly budget: MemoryBudget) {}

  /** `payloads` are the large parts of `input`. */
  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    payloads: Uint8Array[],
  ): Promise<TaskOutput<Name>> {
    const bytes = payloads.reduce((total, payload) => total + payload.length, 0);
    // A small body is checked in a few milliseconds, which is less than waiting for the thread might take.
    const isLight = LIGHT_TASKS.includes(name) && bytes <= SMALL_BYTES && payloads[0][0] !== GZIP_FIRST_BYTE;
    if (isLight) return performTask(name, input);
    const reply = await this.budget.lend((take) => {
      take(bytes);
      const turn = this.lastTurn.then(() => this.runOnThread({ name, input }));
      this.lastTurn = turn.then(
        () => {},
        () => {},
      );
      return turn;
    });
    if ("output" in reply) return reply.output as TaskOutput<Name>;
    throw "problem" in reply ? new Problem(...reply.problem) : reply.error;
  }

  /** Ends the thread, which gives its memory back. The next task starts another. */
  release(): void {
    clearTimeout(this.idleTimer);
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private async runOnThread(task: object): Promise<TaskReply> {
    clearTimeout(this.idleTimer);
    const heapMb = Math.max(SMALLEST_HEAP_MB, (HEAP_FOR_EACH_BODY_BYTE * this.budget.maxBodyBytes) / 2 ** 20);
    this.worker ??= new Worker(new URL("./task-entry.js", import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: heapMb },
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
}
