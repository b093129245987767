import type { FastifyRequest } from "fastify";
import { plainSizeOf } from "../../jobs/documents.js";
import { ownerOf } from "../access.js";
import { SMALL_BYTES } from "../memory-budget.js";
import { HttpProblem } from "../problem.js";
import { Lane } from "./lane.js";
import { TooHeavyError } from "./read-job.js";
import { performTask, type TaskInput, type TaskName, type TaskOutput } from "./tasks.js";

const HEAP_FOR_EACH_BODY_BYTE = 16;
const SMALLEST_HEAP_MB = 512;
const QUICK_LANE_BYTES = 256 * 1024;
const GZIP_FIRST_BYTE = 0x1f;
/** These are as quick as their input is small, or else throw a `TooHeavyError` before they begin on it. */
const LIGHT_TASKS: TaskName[] = ["readJob", "readBatch", "checkCases", "fingerprint"];

/** Keeps heavy work off the thread that answers requests, and small tasks from waiting behind large ones. */
export class TaskRunner {
  private readonly quickLane: Lane;
  private readonly slowLane: Lane;

  constructor(maxBodyBytes: number) {
    const heapMb = Math.max(SMALLEST_HEAP_MB, (HEAP_FOR_EACH_BODY_BYTE * maxBodyBytes) / 2 ** 20);
    this.quickLane = new Lane(2, heapMb);
    this.slowLane = new Lane(1, heapMb);
  }

  /** `payloads` are the large parts of `input`. The request's loan must hold them already. */
  async run<Name extends TaskName>(
    request: FastifyRequest,
    name: Name,
    input: TaskInput<Name>,
    payloads: Uint8Array[],
    /** How many times over the task goes through them. */
    passes = 1,
  ): Promise<TaskOutput<Name>> {
    // A gzipped body's stated size is only a hint. If it lies, the lane goes round the task.
    const bytes = passes * payloads.reduce((total, part) => total + Math.max(part.length, plainSizeOf(part)), 0);
    const hasPackedBody = "body" in input && input.body[0] === GZIP_FIRST_BYTE;
    // A small body is checked in a few milliseconds, which is less than waiting for the thread might take.
    if (LIGHT_TASKS.includes(name) && bytes <= SMALL_BYTES && !hasPackedBody) {
      try {
        return await performTask(name, { ...input, mustBeQuick: true });
      } catch (error) {
        if (!(error instanceof TooHeavyError)) throw error;
      }
    }
    const lane = bytes <= QUICK_LANE_BYTES ? this.quickLane : this.slowLane;
    const reply = await lane.run(ownerOf(request), { name, input });
    if ("output" in reply) return reply.output as TaskOutput<Name>;
    throw new HttpProblem(...reply.problem);
  }

  async close(): Promise<void> {
    await Promise.all([this.quickLane.close(), this.slowLane.close()]);
  }
}
