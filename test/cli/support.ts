import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { MAIN, SHORT_LIVED } from "../service/support/processes.js";

export const root = fileURLToPath(new URL("../../", import.meta.url));
export const example = (name) => `${root}examples/${name}`;

/** Runs a program to its end. */
export function run(program, args, { input = "", env = {}, cwd = root, onSpawn = (_child) => {} } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { PATH: process.env.PATH, ...env }, maxBuffer: 2 ** 26, timeout: 100_000 };
    const child = execFile(program, args, options, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
    onSpawn(child);
  });
}

export const gridcommit = (args, options?) => run(process.execPath, [...SHORT_LIVED, MAIN, ...args], options);
