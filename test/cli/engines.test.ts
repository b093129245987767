import { readFileSync } from "node:fs";
import semver from "semver";
import { expect, test } from "vitest";

// This is why package.json pins @fastify/static and light-my-request: their later versions need Node 22.
test("every dependency runs on the oldest Node that the package names", () => {
  const { packages } = JSON.parse(readFileSync(new URL("../../package-lock.json", import.meta.url), "utf8"));
  const oldest = semver.minVersion(packages[""].engines.node);
  const needsLater = (name) => !semver.satisfies(oldest, packages[name].engines?.node ?? "*");
  expect(Object.keys(packages).filter(needsLater)).toEqual([]);
});
