const REDRAW_MS = 200;
const BAR_WIDTH = 30;
const CLEAR_LINE = "\r\u001b[K";

/** How many cases have ended, redrawn in place. It shows only on a terminal. */
export class ProgressBar {
  private readonly startedMs = performance.now();
  private readonly timer: NodeJS.Timeout | undefined;
  private endedCount = 0;

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly caseCount: number,
  ) {
    if (stream.isTTY) this.timer = setInterval(() => this.draw(), REDRAW_MS);
  }

  update(endedCount: number): void {
    this.endedCount = endedCount;
  }

  end(): void {
    clearInterval(this.timer);
    if (this.timer) this.stream.write(CLEAR_LINE);
  }

  private draw(): void {
    const share = this.endedCount / this.caseCount;
    const seconds = (performance.now() - this.startedMs) / 1000;
    const bar = "#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
    const left = share > 0 ? `, about ${Math.ceil(seconds / share - seconds)} s left` : "";
    const text = `[${bar}] ${this.endedCount} of ${this.caseCount} cases  ${Math.floor(seconds)} s${left}`;
    this.stream.write(CLEAR_LINE + text.slice(0, (this.stream.columns || 80) - 1));
  }
}
