import type { Progress, Result } from "../schedule/result.js";

/** How a caller watches and steers a solve. The functions are called on the solving thread, while it is busy. */
export interface SolveControls {
  /** Polled often. Once it is true, the solve ends with the best that it has. */
  shouldStop?: () => boolean;
  onProgress?: (progress: Progress) => void;
  /** Each better verified schedule, so that a caller who has to kill the thread still holds one. */
  onIncumbent?: (result: Result) => void;
  /** The result of a similar scenario: the solve starts from it, and its result compares the two. */
  base?: Result;
}
