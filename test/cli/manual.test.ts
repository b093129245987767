import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { MAIN, Sandbox, SHORT_LIVED } from "../service/support/processes.js";
import { root, run } from "./support.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const pages = readdirSync(`${root}docs`, { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const textOf = (page) => readFileSync(join(root, page), "utf8");
const withSingleSpaces = (text) => text.replace(/\s+/g, " ").trim();

/** Stands in for npx, which would not find the command outside the checkout. */
const NPX = `npx() { shift; "$NODE" ${SHORT_LIVED.join(" ")} "$MAIN" "$@"; }\n`;

test.each(readdirSync(`${root}docs/guides`))("the commands of the guide %s print what it shows", async (name) => {
  const cwd = sandbox.directory();
  symlinkSync(`${root}examples`, join(cwd, "examples"));
  const env = { NODE: process.execPath, MAIN };
  const steps = [...textOf(`docs/guides/${name}`).matchAll(/```sh\n(.*?)```(?:\s+```text\n(.*?)```)?/gs)];
  expect(steps.length).toBeGreaterThan(1);
  for (const [, commands, shown = ""] of steps) {
    const { code, stdout, stderr } = await run("sh", ["-ec", NPX + commands], { cwd, env });
    expect(code, commands + stderr).toBe(0);
    for (const line of shown.split("\n")) expect(withSingleSpaces(stdout)).toContain(withSingleSpaces(line));
    for (const [, file] of commands.matchAll(/--(?:csv|xlsx|html|mps) (\w\S+)/g))
      expect(statSync(join(cwd, file)).size).toBeGreaterThan(0);
  }
});

test("the README's table has every page", () => {
  const table = textOf("README.md").split("## Manual")[1];
  expect(pages.filter((page) => !table.includes(`(${page})`))).toEqual([]);
});

test("every link within the manual leads to a file and a heading", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = ["README.md", "CHANGELOG.md", ...pages].flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      const leadsThere = existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor));
      return leadsThere ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});
