import type { Progress, Result } from "../parts/common/result.js";

/** A finished window of a rolling horizon, in a form that can be stored. */
export interface SavedWindow {
  /** Counted from 0. The window replaces any that was handed out before with this index or a later one. */
  index: number;
  /** The solve's time so far. */
  elapsedSeconds: number;
  /** For `solve` alone to read. */
  bytes: Uint8Array;
}

/** How a caller watches and steers a solve. The functions are called on the solving thread, while it is busy. */
export interface SolveControls {
  /** Polled often. Once it is true, the solve ends with the best that it has. */
  shouldStop?: () => boolean;
  onProgress?: (progress: Progress) => void;
  /** Each better verified schedule, so that a caller who has to kill the thread still holds one. */
  onIncumbent?: (result: Result) => void;
  /** The result of a similar scenario: the solve starts from it, and its result compares the two. */
  base?: Result;
  /** Likewise, but only to start from. */
  startFrom?: Result;
  /** Each finished window of a rolling horizon, so that a caller can resume after a crash. */
  onWindow?: (window: SavedWindow) => void;
  /** The windows that an earlier solve of the same scenario and options handed out, in order. Their time counts. */
  resumeFrom?: SavedWindow[];
}
