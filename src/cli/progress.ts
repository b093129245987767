import { formatGap, type Money, moneyIn } from "../parts/common/display/wording.js";
import type { Progress } from "../parts/common/result.js";

const REDRAW_MS = 200;
const CLEAR_LINE = "\r\u001b[K";

/** One line that is redrawn in place. It shows only on a terminal. */
export class ProgressLine {
  private readonly startedMs = performance.now();
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly money: Money;
  private progress: Progress = { phase: "starting", totalCost: null, lowerBound: null, gap: null };

  constructor(
    private readonly stream: NodeJS.WriteStream,
    currency?: string,
  ) {
    this.money = moneyIn(currency);
    if (stream.isTTY) this.timer = setInterval(() => this.draw(), REDRAW_MS);
  }

  update(progress: Progress): void {
    this.progress = progress;
  }

  end(): void {
    clearInterval(this.timer);
    if (this.timer) this.stream.write(CLEAR_LINE);
  }

  private draw(): void {
    const { phase, totalCost, lowerBound, gap, windowsDone = 0, windowCount } = this.progress;
    const parts = [
      `${((performance.now() - this.startedMs) / 1000).toFixed(1)} s`,
      windowCount !== undefined && `${windowsDone} of ${windowCount} windows`,
      phase,
      totalCost !== null && `cost ${this.money.format(totalCost)}`,
      lowerBound !== null && `bound ${this.money.format(lowerBound)}`,
      gap !== null && `gap ${formatGap(gap)}`,
    ];
    const text = parts.filter(Boolean).join("  ");
    this.stream.write(CLEAR_LINE + text.slice(0, (this.stream.columns || 80) - 1));
  }
}
