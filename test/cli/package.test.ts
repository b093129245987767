import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { Sandbox } from "../service/support/processes.js";
import { root, run } from "./support.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

/** Lays the package out as npm would, with only its listed files and dependencies, and with no registry. */
function install() {
  const project = sandbox.directory();
  const { files, dependencies, bin } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
  const home = join(project, "node_modules/gridcommit");
  for (const path of [...files, "package.json"]) cpSync(root + path, join(home, path), { recursive: true });
  for (const name of Object.keys(dependencies)) {
    const link = join(project, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(`${root}node_modules/${name}`, link);
  }
  return { project, home, command: join(home, bin.gridcommit) };
}

test("the installed command solves its own example", async () => {
  const { project, home, command } = install();
  const args = [command, "solve", join(home, "examples/course.dat"), "--html", "-"];
  expect(await run(process.execPath, args, { cwd: project })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Optimal"),
  });
});

test("the examples in docs/library.md compile with strict types, and run", async () => {
  const { project } = install();
  const blocks = readFileSync(`${root}docs/library.md`, "utf8").matchAll(/```ts\n(.*?)```/gs);
  const code = [...blocks].map(([, block]) => block).join("");
  const wrong = "// @ts-expect-error\nexport const wrong: Scenario = { units: [{ id: 1 }] };";
  writeFileSync(join(project, "use.mts"), code + wrong);
  const tsc = `${root}node_modules/.bin/tsc`;
  const compiled = await run(tsc, ["--strict", "--module", "nodenext", "--skipLibCheck", "use.mts"], { cwd: project });
  expect(compiled).toMatchObject({ code: 0, stdout: "" });
  expect((await run(process.execPath, ["use.mjs"], { cwd: project })).stdout).toBe(
    "optimal 13700\n3500 [ 3500, 3500 ]\n",
  );
});
