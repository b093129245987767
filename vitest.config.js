import { defineConfig } from "vitest/config";

export default defineConfig({
  // Files share their worker, so that libraries and HiGHS are loaded and compiled once.
  // The service's tests mostly wait for locks and failovers, so more workers than cores pay.
  test: {
    isolate: false,
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: 4,
    // The search then throws where it would go on without a bound or a schedule that cannot be right.
    env: { GRIDCOMMIT_THROW_ON_FAULT: "1" },
  },
});
