import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readSettings, SETTING_NAMES } from "../../src/cli/settings.js";
import { useSandbox } from "./support/api.js";

test.each([
  ["PORT", "http"],
  ["PORT", "70000"],
  ["WORKER_CONCURRENCY", "1.5"],
  ["REDIS_URL", "localhost:6379"],
  ["LOG_LEVEL", "loud"],
  ["API_KEYS", "hunter2"],
  ["API_KEYS", "a:hunter2-hunter2"],
  ["API_KEYS", "a:hunter2-hunter2-x,b:hunter2-hunter2-x"],
  ["ALLOWED_HOSTS", "http://uc.example/"],
  ["WEBHOOK_SECRET", "whsk_hunter2"],
  ["WEBHOOK_SECRET", `whsk_${"hunter2".padEnd(86, "A")}==`],
  ["WEBHOOK_SECRET", `whpk_${"hunter2".padEnd(43, "A")}=`],
  ["WEBHOOK_SECRET", "whsec_hunter2!"],
  ["WEBHOOK_ALLOWED_HOSTS", "http://localhost/"],
  ["ALLOW_UNAUTHENTICATED", "maybe"],
  ["HOST", "0.0.0.0"],
  ["HOST", "::"],
])("%s=%s is refused by name, with no secret shown", (name, value) => {
  const read = () => readSettings("serve", { [name]: value });
  expect(read).toThrow(new RegExp(`^${name}: `));
  expect(read).not.toThrow("hunter2");
});

test("keys or an explicit setting allow a host beyond loopback, and empty variables count as unset", () => {
  for (const env of [{ API_KEYS: "a:0123456789abcdef" }, { ALLOW_UNAUTHENTICATED: "true" }]) {
    expect(readSettings("serve", { HOST: "0.0.0.0", PORT: "", ...env })).toMatchObject({ HOST: "0.0.0.0", PORT: 8080 });
  }
});

test("every setting is documented", () => {
  const page = readFileSync(new URL("../../docs/operations.md", import.meta.url), "utf8");
  expect(SETTING_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

const sandbox = useSandbox("test");

test("a start that cannot work ends with a message that names the variable", async () => {
  const { url, env } = await sandbox.stack("embedded");
  const starts = [
    ["worker", {}, /REDIS_URL: Required/],
    ["serve", env, /DATA_DIR .* another gridcommit process/],
    ["serve", { DATA_DIR: sandbox.directory(), PORT: new URL(url).port }, /PORT \d+ cannot be used/],
  ];
  for (const [role, settings, message] of starts) {
    const service = sandbox.launch(role, settings);
    expect(await service.exited).toBe(1);
    expect(service.output).toMatch(message);
  }
});
