import { stripVTControlCharacters } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import { batchDisplay, solveDisplay, watched } from "../../src/cli/progress.js";

afterEach(() => vi.useRealTimers());

async function drawnOn(stream, display, state) {
  vi.useFakeTimers();
  const writes = [];
  const run = async ({ onProgress }) => {
    onProgress(state);
    vi.advanceTimersByTime(200);
  };
  await watched(display, run, { ...stream, write: (text) => writes.push(text) });
  vi.advanceTimersByTime(1000);
  return writes;
}

const progress = { phase: "dive", totalCost: 1010, lowerBound: 1000, gap: 0.0099, windowsDone: 1, windowCount: 4 };

test.each([
  [solveDisplay(), progress, "0.2 s  1 of 4 windows  dive  cost $1,010.00  bound $1,000.00  gap 0.99%"],
  [batchDisplay(10), 1, "[###---------------------------] 1 of 10 cases  0 s, about 2 s left"],
])("a terminal gets line %#, which is cleared at the end", async (display, state, line) => {
  const writes = await drawnOn({ isTTY: true, columns: 100 }, display, state);
  expect(stripVTControlCharacters(writes.join(""))).toBe(`${line}\n`);
  expect(writes.join("").split(line)[1]).toContain("\u001b[1A\u001b[2K");
});

test("a pipe gets nothing", async () => {
  expect(await drawnOn({ isTTY: false }, solveDisplay(), progress)).toEqual([]);
});
