import { afterEach, expect, test, vi } from "vitest";
import { ProgressLine } from "../../src/cli/progress.js";

afterEach(() => vi.useRealTimers());

function drawnOn(stream) {
  vi.useFakeTimers();
  const writes = [];
  const line = new ProgressLine({ ...stream, write: (text) => writes.push(text) });
  line.update({ phase: "dive", totalCost: 1010, lowerBound: 1000, gap: 0.0099, windowsDone: 1, windowCount: 4 });
  vi.advanceTimersByTime(200);
  line.end();
  vi.advanceTimersByTime(1000);
  return writes;
}

test("a terminal gets one line, which is cleared at the end", () => {
  expect(drawnOn({ isTTY: true, columns: 100 })).toEqual([
    "\r\u001b[K0.2 s  1 of 4 windows  dive  cost $1,010.00  bound $1,000.00  gap 0.99%",
    "\r\u001b[K",
  ]);
});

test("a pipe gets nothing", () => {
  expect(drawnOn({ isTTY: false })).toEqual([]);
});
