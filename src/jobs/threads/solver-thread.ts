import { Worker } from "node:worker_threads";
import { type Fault, InputError } from "../../core/faults.js";
import { emptyResult, type Progress, type Result } from "../../parts/common/result.js";
import { DEFAULT_TIME_LIMIT_SECONDS, type Options } from "../../scenario/options.js";
import { type CaseFigures, NO_FIGURES } from "../../schedule/batch.js";
import type { SavedWindow } from "../../studies/controls.js";
import { DamagedError } from "../record.js";

/** How long a solve may run on after a cancel or its time limit before its thread is killed. */
const GRACE_MS = 3000;
/** A resumed solve must verify and report its saved windows, even if they have used up its time. */
const LEAST_RESUMED_SECONDS = 30;
/** A wasm heap never shrinks, so a thread that holds more than this is replaced. */
const KEPT_HEAP_BYTES = 160 * 2 ** 20;

/** Documents cross as JSON, which may be gzipped, so the calling thread never parses or serialises a large one. */
export interface SolveRequest {
  scenarioJson: string | Uint8Array;
  options: Options;
  baseResultJson?: string | Uint8Array;
  /** A `Study`. */
  studyJson?: string | Uint8Array;
  /** For a case: what it changes in `scenarioJson`, which is its batch's, and any commitment that it must keep. */
  batchCase?: { batchId: string; changesJson: string | Uint8Array; commitmentJson?: string | Uint8Array };
  resumeFrom?: SavedWindow[];
  /** Solves nothing, and only reports the saved windows. */
  isCancelled?: boolean;
}

export type ResultSummary = Pick<Result, "outcome" | "totalCost" | "lowerBound" | "gap">;

export interface Solved {
  resultJson: string;
  summary: ResultSummary;
  /** For a case. */
  figures?: CaseFigures;
}

export type ThreadMessage =
  | { type: "ready" }
  | { type: "progress"; progress: Progress }
  | { type: "incumbent"; resultJson: string; figures?: CaseFigures }
  | { type: "window"; window: SavedWindow }
  | { type: "damaged"; message: string }
  | { type: "solved"; solved: Solved; heapBytes: number }
  | { type: "badInput"; faults: Fault[] };

export interface SolverThreadOptions {
  /** Cap on the thread's JavaScript heap. HiGHS has up to 2 GiB besides. */
  memoryMb?: number;
  /** The module that the thread runs. */
  entry?: URL;
}

export interface SolveWatcher {
  /** Ends the solve early, with the best that it has. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onWindow?: (window: SavedWindow) => void;
}

const MEMORY_SHORTAGES = [
  // This build of HiGHS aborts on any C++ exception and gives no reason. The one that it meets is a failed allocation.
  { sign: /^Aborted\(\)|\bOOM\b|bad_alloc|enlarge memory/, cause: "HiGHS can use 2 GiB at most." },
  { sign: /out of memory|allocation failed/i, cause: "its JavaScript heap (SOLVER_MEMORY_MB) or the machine is full." },
];

export class SolverError extends Error {
  override readonly name = "SolverError";
  readonly code: "outOfMemory" | "solverCrashed";

  constructor(cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    const shortage = MEMORY_SHORTAGES.find(({ sign }) => sign.test(reason));
    const advice = "Solve fewer periods at a time with options.window, or ask for a wider gap.";
    super(shortage ? `The solver ran out of memory: ${shortage.cause} ${advice}` : `The solver crashed: ${reason}`, {
      cause,
    });
    this.code = shortage ? "outOfMemory" : "solverCrashed";
  }
}

interface Thread {
  worker: Worker;
  stopFlag: Int32Array;
  ready: Promise<void>;
}

/** A warm worker thread that solves one scenario at a time, and is replaced when it breaks, overruns or grows. */
export class SolverThread {
  private thread: Thread | undefined;
  private isClosed = false;

  constructor(private readonly options: SolverThreadOptions = {}) {
    this.thread = this.spawn();
  }

  /** Resolves once HiGHS is loaded. A solve waits for this by itself. */
  async ready(): Promise<void> {
    await this.thread?.ready;
  }

  /** Throws an `InputError` for bad input, and a `SolverError` if the thread breaks. */
  async solve(request: SolveRequest, watcher: SolveWatcher = {}): Promise<Solved> {
    if (this.isClosed) throw new SolverError("its thread was closed");
    this.thread ??= this.spawn();
    const thread = this.thread;
    await thread.ready;
    const { solved, isReusable } = await supervise(thread, request, watcher);
    if (!isReusable && !this.isClosed) {
      void thread.worker.terminate();
      this.thread = this.spawn();
    }
    return solved;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.thread?.worker.terminate();
  }

  private spawn(): Thread {
    const stopFlag = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(this.options.entry ?? new URL("./solver-entry.js", import.meta.url), {
      workerData: stopFlag,
      resourceLimits: { maxOldGenerationSizeMb: this.options.memoryMb },
    });
    const ready = new Promise<void>((resolve, reject) => {
      const forget = (cause: unknown): void => {
        if (this.thread?.worker === worker) this.thread = undefined;
        reject(new SolverError(cause));
      };
      worker.once("message", () => resolve());
      worker.on("error", forget).on("exit", () => forget("its thread ended as it started"));
    });
    ready.catch(() => {}); // Whoever needs the thread next reports it.
    return { worker, stopFlag, ready };
  }
}

/** Runs one solve and holds its deadline from outside, since HiGHS may overrun a limit or ignore an interrupt. */
function supervise(
  { worker, stopFlag }: Thread,
  request: SolveRequest,
  { signal, onProgress, onWindow }: SolveWatcher,
): Promise<{ solved: Solved; isReusable: boolean }> {
  const startedMs = performance.now();
  const spentSeconds = request.resumeFrom?.at(-1)?.elapsedSeconds ?? 0;
  const secondsLeft = (request.options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS) - spentSeconds;
  const limitMs = Math.max(secondsLeft, spentSeconds > 0 ? LEAST_RESUMED_SECONDS : 0) * 1000;
  const timers: NodeJS.Timeout[] = [];
  let incumbentJson: string | undefined;
  let figures: CaseFigures | undefined = request.batchCase && { ...NO_FIGURES, outcome: "noSolution" };
  let stopListening = (): void => {};

  return new Promise<{ solved: Solved; isReusable: boolean }>((resolve, reject) => {
    const giveUp = (stoppedBy: "timeLimit" | "cancel"): void => {
      const seconds = Math.round(performance.now() - startedMs + 1000 * spentSeconds) / 1000;
      const solved = { ...salvage(incumbentJson, request.options, stoppedBy, seconds), figures };
      resolve({ solved, isReusable: false });
    };
    const onAbort = (): void => {
      Atomics.store(stopFlag, 0, 1);
      timers.push(setTimeout(giveUp, GRACE_MS, "cancel"));
    };
    const onMessage = (message: ThreadMessage): void => {
      if (message.type === "progress") onProgress?.(message.progress);
      else if (message.type === "window") onWindow?.(message.window);
      else if (message.type === "badInput") reject(new InputError(message.faults));
      else if (message.type === "damaged") reject(new DamagedError(message.message));
      else if (message.type === "incumbent") {
        incumbentJson = message.resultJson;
        figures = message.figures;
      } else if (message.type === "solved") {
        resolve({ solved: message.solved, isReusable: message.heapBytes <= KEPT_HEAP_BYTES });
      }
    };
    const onError = (cause: unknown): void => reject(new SolverError(cause));
    // A shutdown may close the thread before it has obeyed a cancel.
    const onExit = (code: number): void =>
      signal?.aborted ? giveUp("cancel") : onError(`its thread ended with code ${code}`);
    stopListening = () => {
      for (const timer of timers) clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
      worker.off("message", onMessage).off("error", onError).off("exit", onExit);
    };

    Atomics.store(stopFlag, 0, 0);
    if (signal?.aborted) onAbort();
    signal?.addEventListener("abort", onAbort);
    timers.push(setTimeout(giveUp, limitMs + GRACE_MS, "timeLimit"));
    worker.on("message", onMessage).on("error", onError).on("exit", onExit);
    worker.postMessage(request);
  }).finally(() => stopListening());
}

/** The result of a solve whose thread has to be killed: its last verified schedule, if it had one. */
function salvage(
  incumbentJson: string | undefined,
  { method }: Options,
  stoppedBy: "timeLimit" | "cancel",
  seconds: number,
): Solved {
  const blank = { columns: 0, rows: 0, seconds, secondsByPhase: {} };
  const result: Result = incumbentJson
    ? JSON.parse(incumbentJson)
    : emptyResult("noSolution", { method: method === "decomposition" ? method : "direct", ...blank }, []);
  result.solver = { ...result.solver, stoppedBy, seconds };
  result.warnings.push("The solver did not stop when asked and was ended. This is the best that it had reported.");
  return toSolved(result);
}

export function toSolved(result: Result): Solved {
  const { outcome, totalCost, lowerBound, gap } = result;
  return { resultJson: JSON.stringify(result), summary: { outcome, totalCost, lowerBound, gap } };
}
