import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** HiGHS can overrun its time limit by minutes. */
const GRACE_SECONDS = 10;

/**
 * A script that reads UnitCommitment.jl's benchmark files on its own. `peer FILE SECONDS GAP` solves one as the field
 * usually does, on native HiGHS, and `check FILE RESULT` recomputes a result's rules, N-1 flows and cost.
 */
export class Peer {
  constructor(python, script) {
    this.python = python;
    this.script = script;
    this.isUsable = spawnSync(python, ["-c", "import highspy, scipy"]).status === 0;
  }

  /** The baseline for one file. Its time leaves out reading the file and working out the outage factors. */
  on(path) {
    return {
      solve: (_, gap, capSeconds) => {
        const timeout = Math.round(1000 * (capSeconds + GRACE_SECONDS));
        const { stdout, stderr, signal, status } = this.#run(["peer", path, `${capSeconds}`, `${gap}`], timeout);
        if (signal) return { seconds: capSeconds, isCapped: true, gap: null };
        if (status !== 0) throw new Error(`The baseline failed:\n${stderr}`);
        const report = JSON.parse(stdout.replace(/-?Infinity|NaN/g, "null"));
        const isCapped = report.seconds >= capSeconds - 0.1;
        return { seconds: Math.min(report.seconds, capSeconds), isCapped, gap: report.gap ?? null };
      },
    };
  }

  check(path, result) {
    const folder = mkdtempSync(join(tmpdir(), "gridcommit-bench-"));
    try {
      writeFileSync(join(folder, "result.json"), JSON.stringify(result));
      const { stdout, stderr, status } = this.#run(["check", path, join(folder, "result.json")]);
      if (status !== 0) throw new Error(`${path} fails the independent check: ${stdout}${stderr}`);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  #run(args, timeout) {
    return spawnSync(this.python, [this.script, ...args], { encoding: "utf8", timeout });
  }
}
