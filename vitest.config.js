import { dirname, resolve, sep } from "node:path";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const [source, built] = ["src", "dist"].map((folder) => resolve(folder) + sep);

/** Tests import `src`, but run its build, natively. Vitest's own loader makes each use of an import a slow call. */
const useBuild = {
  name: "use-build",
  enforce: "pre",
  resolveId(specifier, importer) {
    const path = importer && resolve(dirname(importer), specifier);
    return path?.startsWith(source) ? built + path.slice(source.length) : null;
  },
};

/** A fresh checkout runs the largest files first. These are small but slow, and would end the run alone. */
const SMALL_BUT_SLOW = /\/(cases|optimum|mixes|faults|long-jobs|manual|soak)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SMALL_BUT_SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  plugins: [useBuild],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/bundle.js",
    server: { deps: { external: [/\/dist\//] } },
    // Files share their worker, so that libraries and HiGHS are loaded and compiled once.
    isolate: false,
    // The service's tests wait much for locks and failovers, so more workers than cores pay.
    maxWorkers: 4,
    sequence: { sequencer: SlowFirst },
    execArgv: ["--min-semi-space-size=16"],
    testTimeout: 240_000,
    hookTimeout: 60_000,
    // The search then throws where it would go on without a bound or a schedule that cannot be right.
    env: { GRIDCOMMIT_THROW_ON_FAULT: "1" },
  },
});
