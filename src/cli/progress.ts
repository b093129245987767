import { formatGap, moneyIn } from "../parts/common/display/wording.js";
import type { Progress } from "../parts/common/result.js";

const REDRAW_MS = 200;
const BAR_WIDTH = 30;

export interface Display<State> {
  initial: State;
  lineOf: (state: State, seconds: number) => string;
  /** What is left after Ctrl-C. */
  kept: string;
}

/** Shows progress on a terminal, and turns the first Ctrl-C into a request to stop. A second one ends the process. */
export async function watched<State, Value>(
  { initial, lineOf, kept }: Display<State>,
  run: (watcher: { signal: AbortSignal; onProgress: (state: State) => void }) => Promise<Value>,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<Value> {
  // To hide the cursor, the library would take over SIGINT.
  const show = stream.isTTY ? (await import("log-update")).createLogUpdate(stream, { showCursor: true }) : undefined;
  const startedMs = performance.now();
  let state = initial;
  const draw = (): void => show?.(lineOf(state, (performance.now() - startedMs) / 1000));
  const timer = show && setInterval(draw, REDRAW_MS);
  const clear = (): void => {
    clearInterval(timer);
    show?.clear();
  };
  const interruption = new AbortController();
  const interrupt = (): void => {
    clear();
    console.error(`Stopping with ${kept} so far. Press Ctrl-C again to quit at once.`);
    interruption.abort();
  };
  const onProgress = (latest: State): void => {
    state = latest;
  };
  process.once("SIGINT", interrupt);
  try {
    return await run({ signal: interruption.signal, onProgress });
  } finally {
    process.off("SIGINT", interrupt);
    clear();
  }
}

export function solveDisplay(currency?: string): Display<Progress> {
  const money = moneyIn(currency);
  return {
    initial: { phase: "starting", totalCost: null, lowerBound: null, gap: null },
    kept: "the best schedule",
    lineOf: ({ phase, totalCost, lowerBound, gap, windowsDone = 0, windowCount }, seconds) =>
      [
        `${seconds.toFixed(1)} s`,
        windowCount !== undefined && `${windowsDone} of ${windowCount} windows`,
        phase,
        totalCost !== null && `cost ${money.format(totalCost)}`,
        lowerBound !== null && `bound ${money.format(lowerBound)}`,
        gap !== null && `gap ${formatGap(gap)}`,
      ]
        .filter(Boolean)
        .join("  "),
  };
}

export function batchDisplay(caseCount: number): Display<number> {
  return {
    initial: 0,
    kept: "the cases",
    lineOf(endedCount, seconds) {
      const share = endedCount / caseCount;
      const bar = "#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
      const left = share > 0 ? `, about ${Math.ceil(seconds / share - seconds)} s left` : "";
      return `[${bar}] ${endedCount} of ${caseCount} cases  ${Math.floor(seconds)} s${left}`;
    },
  };
}
