import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { test } from "vitest";

export const sharedDir = fileURLToPath(new URL("../../../shared/", import.meta.url));

export function findProgram(name) {
  return spawnSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).stdout?.trim() || undefined;
}

/** Tells whether `what` is there. If not, it leaves a test that skips with the reason, or fails under CI. */
function need(what, isPresent) {
  if (!isPresent) {
    test(`needs ${what}`, ({ skip }) => {
      if (process.env.CI) throw new Error(`${what} is missing, and CI must run every test`);
      skip(`${what} is missing`);
    });
  }
  return isPresent;
}

export const hasShared = () => need("the data folder ../shared", existsSync(`${sharedDir}pglib-uc`));
export const hasProgram = (name) => need(`${name} on the PATH`, findProgram(name) !== undefined);
