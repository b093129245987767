// Runs all tests, as two groups side by side. With arguments, it hands them to Vitest instead.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { getPriority, setPriority } from "node:os";

const testsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".test.ts"))
    .map((name) => `${folder}/${name}`);
const vitest = (args, output) =>
  spawn(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { stdio: ["ignore", output, output] });
const hasPassed = async (child) => (await once(child, "close"))[0] === 0;

async function runGroups() {
  const starting = [
    ...["test/service", "test/cli"].flatMap(testsIn),
    "test/formats/browser.test.ts",
    "test/studies/adequacy.test.ts",
  ];
  // Tests that start processes mostly wait, so several run at once, on what the others leave of the cores.
  const lightCompiling = ["--execArgv=--liftoff-only", "--execArgv=--interrupt-budget=2000000"];
  const waiting = vitest([...starting, "--maxWorkers=5", ...lightCompiling], "pipe");
  setPriority(waiting.pid, Math.min(19, getPriority() + 9));
  const output = [];
  for (const stream of [waiting.stdout, waiting.stderr]) stream.on("data", (bytes) => output.push(bytes));
  // The others compute, in one worker: a second would spend a minute on optimising the same code again.
  const computing = vitest([...starting.map((file) => `--exclude=${file}`), "--maxWorkers=1"], "inherit");
  const results = await Promise.all([waiting, computing].map(hasPassed));
  process.stdout.write(Buffer.concat(output));
  return results.every(Boolean);
}

const args = process.argv.slice(2);
process.exitCode = (await (args.length > 0 ? hasPassed(vitest(args, "inherit")) : runGroups())) ? 0 : 1;
