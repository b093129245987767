import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { useSandbox } from "./support/api.js";
import { endlessJob } from "./support/scenarios.js";

const cwd = fileURLToPath(new URL("client/", import.meta.url));
const node = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd })).stdout;
const sandbox = useSandbox("test");

test("a client generated from the document submits, waits, cancels and reads errors", async ({ skip }) => {
  skip(!existsSync(`${cwd}node_modules`) && !process.env.CI, "needs: npm ci --prefix test/service/client");
  const { url } = await sandbox.stack("embedded", { API_KEYS: "ann:0123456789abcdef" });
  const [, snippet] = /```ts\n(.*?)```/s.exec(readFileSync(`${cwd}../../../docs/api.md`, "utf8"));
  mkdirSync(`${cwd}generated`, { recursive: true });
  writeFileSync(
    `${cwd}generated/from-docs.ts`,
    snippet.replace("http://127.0.0.1:8080", url).replace("KEY", "0123456789abcdef"),
  );

  const generate = ["../../../openapi/openapi.json", "-o", "generated/gridcommit.d.ts", "--default-non-nullable=false"];
  await node("node_modules/openapi-typescript/bin/cli.js", ...generate);
  expect(await node("node_modules/typescript/bin/tsc").catch((error) => error.stdout)).toBe("");

  const { useService } = await import(`${cwd}generated/dist/user.js`);
  expect(await useService(url, "0123456789abcdef", endlessJob())).toEqual({
    outputMw: [120, 260],
    isListed: true,
    cancelledStatus: "cancelled",
    faultPointers: ["/scenario/units/0/maxMw"],
    goneCode: "notFound",
  });
  expect(await node("generated/dist/generated/from-docs.js")).toBe("optimal 17100 [ 120, 260 ]\n");
});
