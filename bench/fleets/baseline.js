import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { exportMps } from "../../dist/index.js";

/** HiGHS can overrun its time limit by minutes. */
const GRACE_SECONDS = 20;

/** Native HiGHS, on one thread, on the MILP that `gridcommit export` writes. */
export class Baseline {
  constructor(command) {
    this.command = command;
    this.version = /HiGHS version \S+/.exec(spawnSync(command, ["--version"], { encoding: "utf8" }).stdout ?? "")?.[0];
  }

  async solve(scenario, gap, capSeconds) {
    return this.solveMps(await exportMps(scenario), gap, capSeconds);
  }

  solveMps(mps, gap, capSeconds) {
    const folder = mkdtempSync(join(tmpdir(), "gridcommit-bench-"));
    try {
      writeFileSync(join(folder, "model.mps"), mps);
      writeFileSync(join(folder, "options.txt"), `threads=1\nmip_rel_gap=${gap}\ntime_limit=${capSeconds}\n`);
      const startedMs = performance.now();
      const { stdout, signal, status } = spawnSync(this.command, ["--options_file", "options.txt", "model.mps"], {
        cwd: folder,
        encoding: "utf8",
        timeout: Math.round((capSeconds + GRACE_SECONDS) * 1000),
        maxBuffer: 2 ** 28,
      });
      const seconds = (performance.now() - startedMs) / 1000;
      const isCapped = !/^\s*(Status|Model status\s+:)\s+Optimal/m.test(stdout);
      if (isCapped && seconds < capSeconds) throw new Error(`HiGHS ended with ${signal ?? status}:\n${stdout}`);
      // Both the progress lines and the final report give the gap as a percentage, after the two bounds.
      const gaps = [...stdout.matchAll(/^(?:\s*Gap|.*%\s+\S+\s+\S+)\s+([\d.]+)%/gm)];
      return { seconds: Math.min(seconds, capSeconds), isCapped, gap: gaps.length > 0 ? gaps.at(-1)[1] / 100 : null };
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}
